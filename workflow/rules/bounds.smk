from ssc_gomp.study.experiments.bounds.plan import batches, jobs

SIMULATIONS = batches(or_exit(jobs, config["bounds"]))
bounds_figures = ["bounds_observed", "bounds_sweeps", "bounds_assumption", "bounds_stopping"]
bounds_figures += ["bounds_proof_steps", "bounds_on_time", "bounds_worst"]


rule monte_carlo:
    """The bounds' events, at the settings with one number of points."""
    input:
        COMPILED,
    output:
        "<jobs>/bounds/{batch}.json",
    log:
        "<logs>/bounds/{batch}.log",
    benchmark:
        "<logs>/bounds/{batch}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **needs(450, minutes=30),
    params:
        **stamped("monte_carlo", settings=lambda w: SIMULATIONS[w.batch], seed=plan.seed),
    script:
        "../scripts/monte_carlo.py"


rule bounds_results:
    """Each bound beside its observed rate."""
    input:
        counts=expand(rules.monte_carlo.output, batch=SIMULATIONS),
    output:
        outcome=outcome("bounds"),
        tables=shown(
            "bounds",
            tables("bounds", "bounds_stopping", "bounds_proof_steps", "bounds_even_split")
            + tables("bounds_comparison", "bounds_practical", "bounds_assumption"),
        ),
        figures=shown("bounds", figures(*bounds_figures)),
    log:
        "<logs>/bounds/results.log",
    benchmark:
        "<logs>/bounds/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("bounds_results", style=plan.look(), config=pick(config, "seed", "bounds")),
    script:
        "../scripts/bounds_results.py"


rule bounds:
    """The Monte Carlo check of the paper's theorems and lemmas."""
    input:
        everything("bounds"),

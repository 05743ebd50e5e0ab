# The Monte Carlo check of the theorems and lemmas.

from ssc_gomp.study.experiments.bounds import plan

BOUNDS_JOBS = or_exit(plan.jobs, config["bounds"])
BOUNDS_BATCHES = plan.batches(BOUNDS_JOBS)


use rule job as monte_carlo with:
    """Their events at the settings with one number of points."""
    input:
        COMPILED,
    output:
        "<jobs>/bounds/{batch}.json",
    log:
        "<logs>/bounds/{batch}.log",
    priority: 2
    resources:
        **needs(450, minutes=30),
    params:
        call=call("experiments.bounds.trials.run_batch"),
        settings=lambda wildcards: BOUNDS_BATCHES[wildcards.batch],
        seed=SEED,


FIGURES["bounds"] = [
    "bounds_observed",
    "bounds_sweeps",
    "bounds_assumption",
    "bounds_stopping",
    "bounds_proof_steps",
    "bounds_on_time",
    "bounds_worst",
]


use rule job as bounds_results with:
    """Each bound beside its observed rate."""
    input:
        counts=expand(rules.monte_carlo.output, batch=BOUNDS_BATCHES),
    output:
        outcome=outcome("bounds"),
        tables=tables("bounds", "bounds_stopping", "bounds_proof_steps", "bounds_even_split")
        + tables("bounds_comparison", "bounds_practical", "bounds_assumption"),
        drawings=drawings("bounds"),
    log:
        "<logs>/bounds/results.log",
    params:
        call=call("experiments.bounds.results.conclude"),
        config=pick(config, "seed", "bounds"),

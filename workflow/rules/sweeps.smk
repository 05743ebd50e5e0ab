rule sweep_trials:
    """The paper's variants, or one other method, along one sweep."""
    input:
        COMPILED,
    output:
        "<jobs>/sweeps/{team}/{dataset}.csv",
    log:
        "<logs>/sweeps/{team}/{dataset}.log",
    benchmark:
        "<logs>/sweeps/{team}/{dataset}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(900, minutes=120),
    params:
        **stamped(
            "sweep_trials",
            data=lambda w: [plan.sweeps()[w.dataset]],
            methods=lambda w: (
                plan.named_variants() if w.team == VARIANTS else plan.methods(w.team)
            ),
            seed=plan.seed,
        ),
    script:
        "../scripts/trials.py"


rule sweeps_results:
    """Each sweep's table and figure."""
    input:
        rows=expand(
            rules.sweep_trials.output,
            team=[VARIANTS, *config["sweeps"]["use"]],
            dataset=plan.sweeps(),
        ),
    output:
        outcome=outcome("sweeps"),
        tables=shown("sweeps", tables(*plan.sweeps())),
        figures=shown("sweeps", figures(*plan.sweeps())),
    log:
        "<logs>/sweeps/results.log",
    benchmark:
        "<logs>/sweeps/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "sweeps_results",
            plans=plan.sweeps(),
            entries=plan.entries(config["sweeps"]["use"]),
            style=plan.look(plan.variant_labels() | plan.entries(config["sweeps"]["use"])),
            seed=plan.seed,
        ),
    script:
        "../scripts/sweeps_results.py"


rule sweeps:
    """Scores along any parameter of the data, and phase diagrams along two."""
    input:
        everything("sweeps"),

rule timing_trials:
    """Every variant in turn, while no other job runs on this machine."""
    input:
        COMPILED,
        stored=labelled(*plan.real),
    output:
        "<jobs>/timing.csv",
    log:
        "<logs>/timing/trials.log",
    benchmark:
        "<logs>/timing/trials.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600, minutes=20, alone=True),
    params:
        **stamped(
            "timing_trials",
            data=plan.timed(),
            methods=plan.methods(VARIANTS),
            repeats=config["timing"]["repeats"],
            seed=plan.seed,
        ),
    script:
        "../scripts/timing_trials.py"


rule timing_results:
    """The tables and verdicts on the cost of a fit."""
    input:
        rows=rules.timing_trials.output[0],
    output:
        outcome=outcome("timing"),
        tables=shown("timing", tables("timing", "timing_summary")),
        figures=shown("timing", figures("running_time")),
    log:
        "<logs>/timing/results.log",
    benchmark:
        "<logs>/timing/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "timing_results",
            style=plan.look(),
            config={"seed": plan.seed, "grid": plan.grid("timing")},
        ),
    script:
        "../scripts/timing_results.py"


rule timing:
    """What a fit costs against p."""
    input:
        everything("timing"),

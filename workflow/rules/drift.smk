rule drift_trials:
    """Each construction, with the residual free and turned by an oracle."""
    input:
        COMPILED,
    output:
        "<jobs>/drift.csv",
    log:
        "<logs>/drift/trials.log",
    benchmark:
        "<logs>/drift/trials.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "drift_trials",
            data=plan.drifting(),
            methods=plan.methods(VARIANTS, ["genie"]),
            seed=plan.seed,
        ),
    script:
        "../scripts/drift_trials.py"


rule drift_results:
    """The tables and verdicts on the residual's drift."""
    input:
        rows=rules.drift_trials.output,
    output:
        outcome=outcome("drift"),
        tables=shown("drift", tables("drift", "drift_leads")),
        figures=shown("drift", figures("drift", "drift_leads")),
    log:
        "<logs>/drift/results.log",
    benchmark:
        "<logs>/drift/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "drift_results",
            style=plan.look(),
            config={"seed": plan.seed, "synthetic": plan.grid("synthetic")},
        ),
    script:
        "../scripts/drift_results.py"


rule drift:
    """Why GOMP finds more true neighbours where it does."""
    input:
        everything("drift"),

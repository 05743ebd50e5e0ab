rule readings_trials:
    """The variants, or one other method, on one construction under every other reading."""
    input:
        COMPILED,
    output:
        "<jobs>/plain/{team}/{construction}.csv",
    log:
        "<logs>/readings/{team}/{construction}.log",
    benchmark:
        "<logs>/readings/{team}/{construction}.tsv"
    wildcard_constraints:
        construction="|".join(plan.constructions),
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **needs(450, minutes=120),
    params:
        **stamped(
            "readings_trials",
            data=lambda w: [plan.readings(w.construction)],
            methods=lambda w: plan.under_readings(w.team),
            seed=plan.seed,
        ),
    script:
        "../scripts/trials.py"


rule readings_results:
    """The tables and verdicts on Figs. 2-6."""
    input:
        rows=rows("plain", plan.constructions),
    output:
        outcome=outcome("readings"),
        tables=shown("readings", tables("readings", "readings_fit")),
        figures=shown(
            "readings", figures("readings_close", "readings_map", "readings_fit", "readings_rules")
        ),
    log:
        "<logs>/readings/results.log",
    benchmark:
        "<logs>/readings/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600),
    params:
        **stamped(
            "readings_results",
            style=plan.look(),
            config={
                "seed": plan.seed,
                "synthetic": plan.grid("synthetic"),
                "own": plan.own("synthetic"),
            },
        ),
    script:
        "../scripts/readings_results.py"


rule readings:
    """The claims on Figs. 2-6, under each choice that the paper leaves open."""
    input:
        everything("readings"),

synthetic_figures = expand(
    "fig0{view}{model}",
    view=["2_tnr_genie", "3_ccr_genie", "4_tnr_ratio", "5_ccr_ratio", "6_anrn_ratio"],
    model=plan.models,
)


rule synthetic_trials:
    """The paper's variants, or one other method, on one panel of the grid."""
    input:
        COMPILED,
        stored=lambda w: draws(w.panel),
    output:
        "<jobs>/synthetic/{team}/{panel}.csv",
    log:
        "<logs>/synthetic/{team}/{panel}.log",
    benchmark:
        "<logs>/synthetic/{team}/{panel}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(550, minutes=60),
    params:
        **stamped(
            "synthetic_trials",
            data=lambda w: [plan.panels()[w.panel]],
            methods=lambda w: plan.methods(w.team),
            seed=plan.seed,
        ),
    script:
        "../scripts/trials.py"


rule synthetic_results:
    """Figs. 2-6. The verdicts on them come from the readings."""
    input:
        rows=grid_rows(plan.teams("synthetic")),
    output:
        outcome=outcome("synthetic"),
        figures=shown("synthetic", figures(*synthetic_figures)),
    log:
        "<logs>/synthetic/results.log",
    benchmark:
        "<logs>/synthetic/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600),
    params:
        **stamped(
            "synthetic_results",
            style=plan.look(),
            config={
                "seed": plan.seed,
                "synthetic": plan.grid("synthetic"),
                "models": plan.models,
                "own": plan.own("synthetic"),
            },
        ),
    script:
        "../scripts/synthetic_results.py"


rule synthetic:
    """Figs. 2-6: OMP against GOMP on the synthetic grid."""
    input:
        everything("synthetic"),

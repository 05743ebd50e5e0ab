rule controls_trials:
    """The plain trials of one construction or real data set, with equal numbers of neighbours."""
    input:
        COMPILED,
        stored=lambda w: labelled(w.dataset) if w.dataset in plan.real else [],
        plain="<jobs>/plain/{team}/{dataset}.csv",
    output:
        "<jobs>/controls/{team}/{dataset}.csv",
    log:
        "<logs>/controls/{team}/{dataset}.log",
    benchmark:
        "<logs>/controls/{team}/{dataset}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(900, minutes=120),
    params:
        **stamped(
            "controls_trials",
            data=lambda w: [plan.data_of(w.dataset)],
            methods=lambda w: plan.methods(w.team),
            options=config["controls"],
            seed=plan.seed,
        ),
    script:
        "../scripts/controls_trials.py"


rule controls_results:
    """The controls' tables and verdicts, and the advice on p and the rule."""
    input:
        rows=rows("controls", plan.constructions + plan.real),
        plain=rows("plain", plan.constructions + plan.real),
    output:
        outcome=outcome("controls"),
        tables=shown(
            "controls", tables("controls", "controls_gains", "controls_depth", "controls_choices")
        ),
        figures=shown(
            "controls", figures("controls_neighbors", "controls_gains", "controls_on_time")
        ),
    log:
        "<logs>/controls/results.log",
    benchmark:
        "<logs>/controls/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(700),
    params:
        **stamped(
            "controls_results",
            style=plan.look(),
            config=pick(config, "seed", "controls")
            | {"grid": plan.readings(config["synthetic"]["construction"]), "own": plan.own()},
        ),
    script:
        "../scripts/controls_results.py"


rule controls:
    """The comparisons again, with as many neighbours for every method."""
    input:
        everything("controls"),

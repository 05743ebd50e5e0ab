# The readings' grid, the faces and the digits again, with as many neighbours for every p.


use rule job as controls with:
    """Every variant on one construction."""
    input:
        COMPILED,
        plain=rules.readings.output[0],
    output:
        "<jobs>/controls/grid/{construction}.csv",
    log:
        "<logs>/controls/grid/{construction}.log",
    priority: 1
    resources:
        **needs(450, minutes=30),
    params:
        call=call("experiments.controls.trials.on_grid"),
        ps=VARIANTS["p"],
        plan=config["controls"],
        grid=READINGS_GRID,
        seed=SEED,


use rule job as controls_real with:
    """Every variant on the random sets of people or digits."""
    input:
        COMPILED,
        data=LABELLED,
        plain=rules.real.output[0],
    output:
        "<jobs>/controls/real/{dataset}.csv",
    log:
        "<logs>/controls/real/{dataset}.log",
    priority: 2
    resources:
        **needs(600, minutes=30),
    params:
        call=call("experiments.controls.trials.on_subsets"),
        ps=VARIANTS["p"],
        plan=config["controls"],
        protocol=lambda wildcards: pick(config[wildcards.dataset], *PROTOCOL),
        seed=SEED,


use rule job as controls_results with:
    """Tables, figures, verdicts and advice."""
    input:
        rows=expand(rules.controls.output, construction=READINGS["construction"])
        + expand(rules.controls_real.output, dataset=PROTOCOL_SETS),
        plain=READINGS_ROWS + REAL_ROWS,
    output:
        outcome=outcome("controls"),
        tables=tables("controls", "controls_gains", "controls_depth", "controls_choices"),
        figures=figures("controls_neighbors", "controls_gains", "controls_on_time"),
    log:
        "<logs>/controls/results.log",
    resources:
        **needs(700),
    params:
        call=call("experiments.controls.results.conclude"),
        config=pick(config, "seed", "controls") | {"grid": READINGS_GRID},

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


CONTROLS_ROWS = expand(rules.controls.output, construction=READINGS["construction"])
CONTROLS_ROWS += expand(rules.controls_real.output, dataset=PROTOCOL_SETS)
FIGURES["controls"] = ["controls_neighbors", "controls_gains", "controls_on_time"]


use rule job as controls_results with:
    """Tables, verdicts and advice."""
    input:
        rows=lambda wildcards: CONTROLS_ROWS + own_rows("controls"),
        plain=lambda wildcards: READINGS_ROWS + REAL_ROWS + own_rows("readings", "faces"),
    output:
        outcome=outcome("controls"),
        tables=tables("controls", "controls_gains", "controls_depth", "controls_choices"),
        drawings=drawings("controls"),
    log:
        "<logs>/controls/results.log",
    resources:
        **needs(700),
    params:
        call=call("experiments.controls.results.conclude"),
        config=pick(config, "seed", "controls") | {"grid": READINGS_GRID, "own": OWN},

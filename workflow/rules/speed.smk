# The speed benchmark, which is not part of the default run.


use rule job as measure_speed with:
    """Take every core, so that nothing else runs meanwhile."""
    input:
        COMPILED,
        faces=[LABELLED.format(dataset="yaleb")] if "yaleb" in SOURCES else [],
    output:
        tables=tables("speed", "speed_targets", "speed_machine"),
    log:
        "<logs>/speed/measure.log",
    threads: all_cores
    resources:
        **needs(3000, minutes=60, alone=True),
    params:
        call=call("experiments.speed.trials.benchmark"),
        settings=config["speed"],
        seed=SEED,


use rule job as speed_results with:
    """The figure."""
    input:
        measured=rules.measure_speed.output,
    output:
        outcome=outcome("speed"),
        figures=figures("speed"),
    log:
        "<logs>/speed/results.log",
    params:
        call=call("experiments.speed.results.conclude"),
        style=LOOK,
        config=pick(config, "seed"),


rule speed:
    """Time and memory beside other solvers."""
    input:
        receipt("speed"),
        rules.measure_speed.output,
        rules.speed_results.output,

# The automatic method on very many points, which is not part of the default run.


use rule job as measure_scale with:
    """Take every core, so that nothing else runs meanwhile."""
    input:
        COMPILED,
        [file for source in config["scale"]["images"] for file in source_files(source)],
    output:
        tables=tables("scale", "scale_targets", "scale_machine"),
    log:
        "<logs>/scale/measure.log",
    threads: all_cores
    resources:
        **needs(6000, minutes=60, alone=True),
    params:
        call=call("experiments.scale.trials.benchmark"),
        settings=config["scale"],
        seed=SEED,


use rule job as scale_results with:
    """The runs for MLflow."""
    input:
        measured=rules.measure_scale.output,
    output:
        outcome=outcome("scale"),
    log:
        "<logs>/scale/results.log",
    params:
        call=call("experiments.scale.results.conclude"),
        config=pick(config, "seed"),


rule scale:
    """Time, memory and accuracy on up to ten million points, beside k-means."""
    input:
        receipt("scale"),
        rules.measure_scale.output,

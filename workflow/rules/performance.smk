# Time and memory. Neither target is part of the default run.

TIMED = {name: PROTOCOLS.files(name) for name in ("hopkins155", "mnist")}


rule measure_speed:
    """The measurements of `speed`, on every core while nothing else runs."""
    input:
        COMPILED,
        files_of(*TIMED["hopkins155"], *TIMED["mnist"], *config["speed"]["images"]),
        stored=labelled("yaleb") if "yaleb" in plan.real else [],
    output:
        tables=shown("speed", tables("speed", "speed_targets", "speed_machine")),
    log:
        "<logs>/speed/measure.log",
    benchmark:
        "<logs>/speed/measure.tsv"
    conda:
        ENVIRONMENT
    threads: all_cores
    resources:
        **needs(6000, minutes=120, alone=True),
    params:
        **stamped("measure_speed", settings=config["speed"] | {"files": TIMED}, seed=plan.seed),
    script:
        "../scripts/measure_speed.py"


rule speed_results:
    """The figure of `speed`."""
    input:
        measured=rules.measure_speed.output,
    output:
        outcome=outcome("speed"),
        figures=shown("speed", figures("speed")),
    log:
        "<logs>/speed/results.log",
    benchmark:
        "<logs>/speed/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("speed_results", seed=plan.seed, style=plan.look()),
    script:
        "../scripts/performance_results.py"


rule speed:
    """Time and memory beside other solvers."""
    input:
        everything("speed"),
        rules.measure_speed.output,


rule measure_scale:
    """The measurements of `scale`, on every core while nothing else runs."""
    input:
        COMPILED,
        files_of(*config["scale"]["images"]),
    output:
        tables=shown("scale", tables("scale", "scale_targets", "scale_machine")),
    log:
        "<logs>/scale/measure.log",
    benchmark:
        "<logs>/scale/measure.tsv"
    conda:
        ENVIRONMENT
    threads: all_cores
    resources:
        **needs(6000, minutes=60, alone=True),
    params:
        **stamped("measure_scale", settings=config["scale"], seed=plan.seed),
    script:
        "../scripts/measure_scale.py"


rule scale_results:
    """The runs of `scale` for MLflow."""
    input:
        measured=rules.measure_scale.output,
    output:
        outcome=outcome("scale"),
    log:
        "<logs>/scale/results.log",
    benchmark:
        "<logs>/scale/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("scale_results", seed=plan.seed),
    script:
        "../scripts/performance_results.py"


rule scale:
    """Time, memory and accuracy on up to ten million points, beside k-means."""
    input:
        everything("scale"),
        rules.measure_scale.output,

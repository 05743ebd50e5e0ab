# The speed benchmark.


rule speed:
    """Time and memory beside other solvers."""
    input:
        receipt("speed"),


rule measure_speed:
    """Take every core, so that nothing else runs meanwhile."""
    input:
        compiled=ancient(COMPILED),
        faces=[labelled("yaleb")] if "yaleb" in SOURCES else [],
    output:
        tables("speed", "speed_targets", "speed_machine"),
    log:
        "<logs>/measure_speed.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 4096  # Snakemake lowers this to --cores
    resources:
        mem_mb=3000,
        runtime=60,
    params:
        settings=config["speed"],
        seed=SEED,
        code=code.digest(*code.ESTIMATORS, "study/speed"),
    script:
        "../scripts/measure_speed.py"


use rule draw_synthetic as draw_speed with:
    input:
        tables("speed"),
    output:
        multiext("results/figures/speed", ".png", ".pdf"),
    log:
        "<logs>/draw_speed.log",


use rule track as track_speed with:
    input:
        rules.measure_speed.output,
        rules.draw_speed.output,
    output:
        receipt("speed"),
    log:
        "<logs>/track_speed.log",
    params:
        target="speed",

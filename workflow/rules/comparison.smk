# The automatic method against the field's methods, and against its own parts.


rule compare:
    """One method on one group of data sets."""
    input:
        compiled=ancient(COMPILED),
        data=group_data,
    output:
        "<jobs>/comparison/{group}/{method}.csv",
    log:
        "<logs>/comparison/{group}/{method}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        heavy_jobs=1,
        runtime=120,
    params:
        method=method_entry,
        plan=group_plan,
        code=method_code,
    script:
        "../scripts/compare.py"


rule ablate_automatic:
    """The automatic method without each of its parts, on one group of data sets."""
    input:
        compiled=ancient(COMPILED),
        data=group_data,
    output:
        "<jobs>/automatic/{group}.csv",
    log:
        "<logs>/automatic/{group}.log",
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=700,
        heavy_jobs=1,
        runtime=60,
    params:
        plan={"seed": SEED, "trials": min(COMPARISON["trials"], COMPARISON["ablation_trials"])},
        code=code.digest(*code.COMPARISON),
    script:
        "../scripts/ablate_automatic.py"


rule slow_baselines:
    """The comparison again in results/slow_baselines/, with the methods marked slow."""
    input:
        receipt("slow_baselines"),


rule aggregate_slow:
    """Means and intervals of all the methods."""
    input:
        comparison_rows(slow=True),
    output:
        "results/slow_baselines/comparison.csv",
    log:
        "<logs>/aggregate_slow.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        code=code.digest("study/tables.py", "study/intervals.py"),
    script:
        "../scripts/aggregate_slow.py"


use rule draw_synthetic as draw_slow with:
    input:
        rules.aggregate_slow.output,
    output:
        expand(
            "results/slow_baselines/comparison_{stem}.{format}",
            stem=["scores", "time"],
            format=["png", "pdf"],
        ),
    log:
        "<logs>/draw_slow.log",


use rule track as track_slow with:
    input:
        rules.aggregate_slow.output,
        rules.draw_slow.output,
    output:
        receipt("slow_baselines"),
    log:
        "<logs>/track_slow.log",
    params:
        target="slow_baselines",

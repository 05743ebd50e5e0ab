# The automatic method on the suites' data: without each of its parts, and with unknown entries.


rule ablation_trials:
    """Whole and without each part, on one batch of data sets."""
    input:
        COMPILED,
        lambda w: suite_files(w.suite, w.batch),
        stored=lambda w: labelled(*SUITES[w.suite].stored(w.batch)),
    output:
        "<jobs>/ablation/{suite}_{batch}.csv",
    log:
        "<logs>/ablation/{suite}_{batch}.log",
    benchmark:
        "<logs>/ablation/{suite}_{batch}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(1200, minutes=120),
    params:
        **stamped(
            "ablation_trials",
            data=lambda w: SUITES[w.suite].data(w.batch),
            trials=lambda w: config[w.suite].get("ablation_trials") or 1,
            seed=plan.seed,
        ),
    script:
        "../scripts/ablation_trials.py"


rule comparison_ablation_results:
    """The tables of the ablation on the comparison's data."""
    input:
        rows=lambda w: expand(
            rules.ablation_trials.output, suite="comparison", batch=suite_batches("comparison")
        ),
    output:
        outcome=outcome("comparison_ablation"),
        tables=shown(
            "comparison_ablation",
            tables(
                "comparison_ablation", "comparison_ablation_summary", "comparison_ablation_fits"
            ),
        ),
        figures=shown("comparison_ablation", figures("automatic_ablation")),
    log:
        "<logs>/ablation/comparison.log",
    benchmark:
        "<logs>/ablation/comparison.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "comparison_ablation_results",
            suite=pick(SUITES["comparison"].summary(), "name", "settings", "datasets", "held_out"),
            seed=plan.seed,
            style=plan.look({}),
        ),
    script:
        "../scripts/ablation_results.py"


rule comparison_ablation:
    """What each part of the automatic method is worth on the comparison's data."""
    input:
        everything("comparison_ablation"),


rule benchmark_ablation_results:
    """The tables of the ablation on the benchmark's data."""
    input:
        rows=lambda w: expand(
            rules.ablation_trials.output, suite="benchmark", batch=suite_batches("benchmark")
        ),
    output:
        outcome=outcome("benchmark_ablation"),
        tables=shown(
            "benchmark_ablation",
            tables("benchmark_ablation", "benchmark_ablation_summary", "benchmark_ablation_fits"),
        ),
    log:
        "<logs>/ablation/benchmark.log",
    benchmark:
        "<logs>/ablation/benchmark.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "benchmark_ablation_results",
            suite=pick(SUITES["benchmark"].summary(), "name", "settings", "datasets", "held_out"),
            seed=plan.seed,
        ),
    script:
        "../scripts/ablation_results.py"


rule benchmark_ablation:
    """What each part of the automatic method is worth on the benchmark's data."""
    input:
        everything("benchmark_ablation"),


rule holes_trials:
    """Every way to fill in unknown entries, on one batch of data sets."""
    input:
        COMPILED,
        lambda w: suite_files("holes", w.batch),
    output:
        "<jobs>/holes/{batch}.csv",
    log:
        "<logs>/holes/{batch}.log",
    benchmark:
        "<logs>/holes/{batch}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(2000, minutes=120),
    params:
        **stamped(
            "holes_trials",
            data=lambda w: SUITES["holes"].data(w.batch),
            tracks=[name for name, entry in SUITES["holes"].facts.items() if entry.get("tracks")],
            seed=plan.seed,
        ),
    script:
        "../scripts/holes_trials.py"


rule benchmark_holes_results:
    """The tables of the trials with unknown entries."""
    input:
        rows=lambda w: expand(rules.holes_trials.output, batch=suite_batches("holes")),
    output:
        outcome=outcome("benchmark_holes"),
        tables=shown("benchmark_holes", tables("benchmark_holes", "benchmark_holes_summary")),
    log:
        "<logs>/benchmark_holes.log",
    benchmark:
        "<logs>/benchmark_holes.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("benchmark_holes_results", seed=plan.seed),
    script:
        "../scripts/holes_results.py"


rule benchmark_holes:
    """The benchmark's data sets with unknown entries."""
    input:
        everything("benchmark_holes"),

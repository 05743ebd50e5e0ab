# Methods × data sets. The comparison is part of the default run, and the benchmark is not.

from ssc_gomp.study.suite import plan as suites

SUITES = {
    "comparison": suites.comparison(plan),
    "benchmark": or_exit(suites.benchmark, plan),
    "holes": suites.benchmark(plan, gaps=True),
}
benchmark_tables = expand(
    "benchmark{end}", end=["", "_fits", "_differences", "_ranks", "_summary", "_doubts", "_kinds"]
)
benchmark_figures = expand("benchmark_{end}", end=["ranks", "kinds", "time", "time_by_set"])


rule suite_trials:
    """One method, or those that share an embedding, on one batch of data sets."""
    input:
        COMPILED,
        lambda w: suite_files(w.suite, w.batch),
        stored=lambda w: labelled(*SUITES[w.suite].stored(w.batch)),
    output:
        "<jobs>/{suite}/{team}/{batch}.csv",
    log:
        "<logs>/{suite}/{team}/{batch}.log",
    benchmark:
        "<logs>/{suite}/{team}/{batch}.tsv"
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        **needs(2000, minutes=240),
    params:
        **stamped(
            "suite_trials",
            data=lambda w: SUITES[w.suite].data(w.batch),
            methods=lambda w: SUITES[w.suite].methods(w.team),
            seed=plan.seed,
        ),
    script:
        "../scripts/suite_trials.py"


rule comparison_results:
    """The comparison's tables and figures."""
    input:
        rows=suite_rows("comparison", needed=False),
        variants=grid_rows([VARIANTS], "") if "synthetic" in SUITES["comparison"].sets else [],
    output:
        outcome=outcome("comparison"),
        tables=shown("comparison", tables("comparison", "comparison_differences", "automatic_grid")),
        figures=shown(
            "comparison", figures("comparison_scores", "comparison_time", "automatic_grid")
        ),
    log:
        "<logs>/comparison/results.log",
    benchmark:
        "<logs>/comparison/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(700),
    params:
        **stamped("comparison_results", **suite_settings("comparison", "comparison")),
    script:
        "../scripts/suite_results.py"


rule comparison:
    """The methods of comparison.use, with the true number of clusters."""
    input:
        everything("comparison"),


rule slow_baselines_results:
    """The comparison's tables and figures, with the slow methods."""
    input:
        rows=lambda w: suite_rows("comparison", slow=True),
    output:
        outcome=outcome("slow_baselines"),
        tables=shown(
            "slow_baselines",
            tables("comparison", "comparison_differences", folder="results/slow_baselines"),
        ),
        figures=shown(
            "slow_baselines",
            figures("comparison_scores", "comparison_time", folder="results/slow_baselines"),
        ),
    log:
        "<logs>/slow_baselines/results.log",
    benchmark:
        "<logs>/slow_baselines/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(700),
    params:
        **stamped(
            "slow_baselines_results", **suite_settings("comparison", "slow_baselines", slow=True)
        ),
    script:
        "../scripts/suite_results.py"


rule slow_baselines:
    """The comparison again in results/slow_baselines/, with the methods of comparison.slow."""
    input:
        everything("slow_baselines"),


rule benchmark_results:
    """The benchmark's tables, figures and page."""
    input:
        package_files("report/style.css", "suite/benchmark.html.j2"),
        rows=lambda w: suite_rows("benchmark"),
    output:
        outcome=outcome("benchmark"),
        report="results/benchmark.html",
        tables=shown("benchmark", tables(*benchmark_tables)),
        figures=shown("benchmark", figures(*benchmark_figures)),
    log:
        "<logs>/benchmark/results.log",
    benchmark:
        "<logs>/benchmark/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(700),
    params:
        **stamped("benchmark_results", **suite_settings("benchmark", "benchmark")),
    script:
        "../scripts/suite_results.py"


rule benchmark:
    """The methods of benchmark.use on every real data set that is present."""
    input:
        everything("benchmark"),


rule benchmark_slow_results:
    """The benchmark's tables, figures and page, with the slow methods."""
    input:
        package_files("report/style.css", "suite/benchmark.html.j2"),
        rows=lambda w: suite_rows("benchmark", slow=True),
    output:
        outcome=outcome("benchmark_slow"),
        report="results/benchmark_slow/benchmark.html",
        tables=shown("benchmark_slow", tables(*benchmark_tables, folder="results/benchmark_slow")),
        figures=shown(
            "benchmark_slow", figures(*benchmark_figures, folder="results/benchmark_slow")
        ),
    log:
        "<logs>/benchmark_slow/results.log",
    benchmark:
        "<logs>/benchmark_slow/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(700),
    params:
        **stamped(
            "benchmark_slow_results", **suite_settings("benchmark", "benchmark_slow", slow=True)
        ),
    script:
        "../scripts/suite_results.py"


rule benchmark_slow:
    """The benchmark again in results/benchmark_slow/, with the methods of benchmark.slow."""
    input:
        everything("benchmark_slow"),


rule download_benchmark:
    """Fetch the benchmark's data."""
    log:
        "<logs>/download_benchmark.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **pick(config["benchmark"], "folder", "sources"),
        datasets=lambda w: SUITES["holes"].facts,
    script:
        "../scripts/download_benchmark.py"

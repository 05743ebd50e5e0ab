# Every method on every real data set. It is not part of the default run.

from ssc_gomp.study.experiments.benchmark import plan as benchmark_plan

BENCHMARK = benchmark_plan.with_corpus(config["benchmark"])
SETS = benchmark_plan.find_sets(BENCHMARK, SOURCES)
BATCHES = benchmark_plan.batches(SETS.present, BENCHMARK["datasets"])
WITH_GAPS = benchmark_plan.with_corpus(config["benchmark"], gaps=True)
HOLED = benchmark_plan.find_sets(WITH_GAPS, SOURCES).present
HOLED_BATCHES = benchmark_plan.batches(HOLED, WITH_GAPS["datasets"])
UNINSTALLED = benchmark_plan.uninstalled(BENCHMARK["methods"])
ENTRANTS = {name: one for name, one in BENCHMARK["methods"].items() if name not in UNINSTALLED}
SLOW_ENTRANTS = [name for name, entry in ENTRANTS.items() if entry.get("slow")]
TEAMS = benchmark_plan.by_embedding(ENTRANTS)
SAMPLING = {"max_points": BENCHMARK["max_points"], "seed": SEED}
HELD_OUT = {
    name: benchmark_plan.held_out(BENCHMARK["datasets"][name], one["members"])
    for name, one in SETS.present.items()
}
BENCHMARK_PAGE = [STYLE, Path(benchmark_plan.__file__).with_name("benchmark.html.j2")]
BENCHMARK_TABLES = [
    f"benchmark{end}" for end in ("", "_fits", "_ranks", "_summary", "_doubts", "_kinds")
]
BENCHMARK_FIGURES = [f"benchmark_{end}" for end in ("ranks", "kinds", "time", "time_by_set")]


use rule job as benchmark_method with:
    """One method on one data set, or on the sets of one kind."""
    input:
        COMPILED,
        lambda wildcards: set_files(*BATCHES[wildcards.dataset]),
    output:
        "<jobs>/benchmark/methods/{method}/{dataset}.csv",
    log:
        "<logs>/benchmark/methods/{method}/{dataset}.log",
    priority: 1
    resources:
        **needs(2000, minutes=120),
    params:
        call=lambda wildcards: benchmark_call(pick(ENTRANTS, wildcards.method)),
        methods=lambda wildcards: pick(ENTRANTS, wildcards.method),
        sets=lambda wildcards: pick(SETS.present, *BATCHES[wildcards.dataset]),
        plan=SAMPLING,


use rule benchmark_method as benchmark_embedding with:
    """The methods that share an embedding, on all the sets: UMAP compiles anew in each job."""
    input:
        COMPILED,
        lambda wildcards: set_files(*SETS.present),
    output:
        "<jobs>/benchmark/embeddings/{method}.csv",
    log:
        "<logs>/benchmark/embeddings/{method}.log",
    priority: 2
    params:
        call=lambda wildcards: benchmark_call(TEAMS[wildcards.method]),
        methods=lambda wildcards: TEAMS[wildcards.method],
        sets=SETS.present,


use rule job as benchmark_results with:
    """Tables, figures and the page."""
    input:
        BENCHMARK_PAGE,
        rows=lambda wildcards: benchmark_rows(ENTRANTS.keys() - SLOW_ENTRANTS),
    output:
        outcome=outcome("benchmark"),
        report="results/benchmark.html",
        tables=tables(*BENCHMARK_TABLES),
        figures=figures(*BENCHMARK_FIGURES),
    log:
        "<logs>/benchmark/results.log",
    params:
        call=call("experiments.benchmark.results.conclude"),
        config=pick(config, "name", "seed") | {"benchmark": BENCHMARK},
        held_out=HELD_OUT,
        left_out={"absent": SETS.absent, "uninstalled": UNINSTALLED, "slow": SLOW_ENTRANTS},
        experiment="benchmark",
        style=LOOK,


rule benchmark:
    """Every method that is not marked slow on every set that is present."""
    input:
        receipt("benchmark"),
        rules.benchmark_results.output,


use rule benchmark_results as benchmark_slow_results with:
    """The same, with the methods marked slow."""
    input:
        BENCHMARK_PAGE,
        rows=lambda wildcards: benchmark_rows(ENTRANTS),
    output:
        outcome=outcome("benchmark_slow"),
        report="results/benchmark_slow/benchmark.html",
        tables=tables(*BENCHMARK_TABLES, folder="results/benchmark_slow"),
        figures=figures(*BENCHMARK_FIGURES, folder="results/benchmark_slow"),
    log:
        "<logs>/benchmark/slow_results.log",
    params:
        left_out={"absent": SETS.absent, "uninstalled": UNINSTALLED, "slow": []},
        experiment="benchmark_slow",


rule benchmark_slow:
    """The benchmark again in results/benchmark_slow/, with the methods marked slow."""
    input:
        receipt("benchmark_slow"),
        rules.benchmark_slow_results.output,


use rule job as benchmark_ablate with:
    """The automatic method without each of its parts, on one data set."""
    input:
        COMPILED,
        lambda wildcards: set_files(*BATCHES[wildcards.dataset]),
    output:
        "<jobs>/benchmark/ablation/{dataset}.csv",
    log:
        "<logs>/benchmark/ablation/{dataset}.log",
    priority: 1
    resources:
        **needs(1200, minutes=120),
    params:
        call=call("experiments.benchmark.ablation.ablate"),
        sets=lambda wildcards: pick(SETS.present, *BATCHES[wildcards.dataset]),
        plan=SAMPLING,


use rule job as benchmark_ablation_results with:
    """Its tables."""
    input:
        rows=lambda wildcards: expand(rules.benchmark_ablate.output, dataset=present_sets()),
    output:
        outcome=outcome("benchmark_ablation"),
        tables=tables("benchmark_ablation", "benchmark_ablation_summary"),
    log:
        "<logs>/benchmark/ablation_results.log",
    params:
        call=call("experiments.benchmark.ablation_results.conclude"),
        config={"seed": SEED, "benchmark": BENCHMARK},
        held_out=HELD_OUT,


rule benchmark_ablation:
    """What each part of the automatic method is worth on the benchmark."""
    input:
        receipt("benchmark_ablation"),
        rules.benchmark_ablation_results.output,


use rule job as benchmark_hide with:
    """Every way to fill in unknown entries, on one data set or kind."""
    input:
        COMPILED,
        lambda wildcards: set_files(*HOLED_BATCHES[wildcards.dataset]),
    output:
        "<jobs>/benchmark/holes/{dataset}.csv",
    log:
        "<logs>/benchmark/holes/{dataset}.log",
    resources:
        **needs(2000, minutes=120),
    params:
        call=call("experiments.benchmark.holes.run"),
        sets=lambda wildcards: pick(HOLED, *HOLED_BATCHES[wildcards.dataset]),
        plan=SAMPLING | {"max_points": min(1000, SAMPLING["max_points"])},
        tracks=[name for name in HOLED if WITH_GAPS["datasets"][name].get("tracks")],


use rule job as benchmark_holes_results with:
    """Its tables."""
    input:
        rows=lambda wildcards: present_sets()
        and expand(rules.benchmark_hide.output, dataset=HOLED_BATCHES),
    output:
        outcome=outcome("benchmark_holes"),
        tables=tables("benchmark_holes", "benchmark_holes_summary"),
    log:
        "<logs>/benchmark/holes_results.log",
    params:
        call=call("experiments.benchmark.holes_results.conclude"),
        seed=SEED,


rule benchmark_holes:
    """The benchmark's sets with unknown entries."""
    input:
        receipt("benchmark_holes"),
        rules.benchmark_holes_results.output,


use rule job as download_benchmark with:
    """Fetch the data. It declares no output, so no other target can set it off."""
    log:
        "<logs>/download_benchmark.log",
    localrule: True
    params:
        **pick(WITH_GAPS, "folder", "datasets", "sources"),
        call=call("experiments.benchmark.download.download"),

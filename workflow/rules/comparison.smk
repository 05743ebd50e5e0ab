# The automatic method against the field's methods, and against its own parts.


COMPARISON = config["comparison"]
METHODS = COMPARISON["methods"]
BUILT_IN = [name for name in COMPARISON["groups"] if name != "yaleb" or name in SOURCES]
OWN_SETS = [name for name in COMPARISON["datasets"] if name in SOURCES]
# A method has one job for the built-in data, and one for each other set. No set's name starts so.
GROUPS = {"_built_in": BUILT_IN} if BUILT_IN else {}
GROUPS |= {name: [name] for name in OWN_SETS}
GROUP_DATA = {name: [LABELLED.format(dataset=name)] for name in SOURCES}
GROUP_DATA |= {"synthetic": DRAWS, "families": []}
PLAN = {"seed": SEED, "trials": COMPARISON["trials"]}
COMPARED_SIGMA = [s for s in GRID["sigma"] if s not in COMPARISON["skip_sigma"]] or GRID["sigma"]
GRID_PLAN = PLAN | {"trials": COMPARISON["grid_trials"], "sigma": COMPARED_SIGMA}


wildcard_constraints:
    group=r"[\w-]+",
    method=r"[\w-]+",


use rule job as compare with:
    """One method on the built-in data, or on one other set."""
    input:
        COMPILED,
        lambda wildcards: [path for name in GROUPS[wildcards.group] for path in GROUP_DATA[name]],
    output:
        "<jobs>/comparison/{group}/{method}.csv",
    log:
        "<logs>/comparison/{group}/{method}.log",
    priority: 2
    resources:
        **needs(900, minutes=240),
    params:
        call=call("experiments.comparison.trials.compare"),
        entry=lambda wildcards: METHODS[wildcards.method],
        groups=lambda wildcards: {
            name: (
                [path.replace("<jobs>", JOBS) for path in GROUP_DATA[name]],
                GRID_PLAN if name == "synthetic" else PLAN,
            )
            for name in GROUPS[wildcards.group]
        },


use rule job as ablate_automatic with:
    """The automatic method without each of its parts, on one group of data sets."""
    input:
        COMPILED,
        data=lambda wildcards: GROUP_DATA[wildcards.group],
    output:
        "<jobs>/automatic/{group}.csv",
    log:
        "<logs>/automatic/{group}.log",
    priority: 1
    resources:
        **needs(700, minutes=60),
    params:
        call=call("experiments.comparison.ablation.ablate"),
        plan=PLAN | {"trials": min(COMPARISON["trials"], COMPARISON["ablation_trials"])},


FAST_METHODS = [name for name, entry in METHODS.items() if not entry.get("slow")]
COMPARISON_ROWS = expand(rules.compare.output, group=GROUPS, method=FAST_METHODS)
if COMPARISON["ablation_trials"] and "auto" in METHODS:
    COMPARISON_ROWS += expand(
        rules.ablate_automatic.output,
        group=[name for name in BUILT_IN + OWN_SETS if name != "synthetic"],
    )


FIGURES["comparison"] = [
    "comparison_scores",
    "comparison_time",
    "automatic_grid",
    "automatic_ablation",
]


use rule job as comparison_results with:
    """Tables."""
    input:
        rows=COMPARISON_ROWS + expand(rules.synthetic.output, levels=SIGMAS, model=""),
    output:
        outcome=outcome("comparison"),
        tables=tables("comparison", "automatic_grid"),
        drawings=drawings("comparison"),
    log:
        "<logs>/comparison/results.log",
    params:
        call=call("experiments.comparison.results.conclude"),
        config=pick(config, "seed", "comparison"),


use rule comparison_results as slow_baselines_results with:
    """The same, with the methods marked slow."""
    input:
        rows=expand(rules.compare.output, group=GROUPS, method=METHODS),
    output:
        outcome=outcome("slow_baselines"),
        tables=tables("comparison", folder="results/slow_baselines"),
        figures=figures("comparison_scores", "comparison_time", folder="results/slow_baselines"),
    log:
        "<logs>/comparison/slow_results.log",
    params:
        call=call("experiments.comparison.results.conclude_slow"),
        style=LOOK,


rule slow_baselines:
    """The comparison again in results/slow_baselines/, with the methods marked slow."""
    input:
        receipt("slow_baselines"),
        rules.slow_baselines_results.output,

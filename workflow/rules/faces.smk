# Figs. 7-11 on the faces, and the same protocol on the digits.


PROTOCOL = ("subspace_dim", "n_clusters", "trials", "whole_set_trials")
ABLATED_COUNTS = [L for L in config["yaleb"]["n_clusters"] if L in config["yaleb"]["ablation"]]
VIEWS = ("singular_values", "tnr_genie", "anrn_ratio", "tnr_ratio", "ccr")
FACES_FIGURES = [f"fig{number:02}_{view}" for number, view in enumerate(VIEWS, start=7)]


use rule job as real with:
    """Every variant on random sets of people or digits."""
    input:
        COMPILED,
        data=LABELLED,
    output:
        "<jobs>/real/{dataset}.csv",
    log:
        "<logs>/real/{dataset}.log",
    priority: 2
    resources:
        **needs(600, minutes=20),
    params:
        call=call("experiments.faces.trials.on_subsets"),
        ps=VARIANTS["p"],
        stops=VARIANTS["stop"],
        protocol=lambda wildcards: pick(config[wildcards.dataset], *PROTOCOL),
        seed=SEED,


use rule job as ablation with:
    """The same sets of people, with one of our decisions changed at a time."""
    input:
        COMPILED,
        data=LABELLED.format(dataset="yaleb"),
    output:
        "<jobs>/ablation.csv",
    log:
        "<logs>/ablation.log",
    priority: 1
    resources:
        **needs(600, minutes=30),
    params:
        call=call("experiments.faces.trials.ablate"),
        protocol=pick(config["yaleb"], *PROTOCOL) | {"n_clusters": ABLATED_COUNTS},
        ps=VARIANTS["p"],
        stops=VARIANTS["stop"],
        seed=SEED,


use rule job as singular_values with:
    """Fig. 7."""
    input:
        COMPILED,
        data=expand(LABELLED, dataset=PROTOCOL_SETS),
    output:
        "results/tables/singular_values.csv",
    log:
        "<logs>/singular_values.log",
    params:
        call=call("experiments.faces.spectra.singular_values"),
        seed=SEED,


REAL_ROWS = expand(rules.real.output, dataset=PROTOCOL_SETS)
FACES_ROWS = [*REAL_ROWS]
if "yaleb" in SOURCES and ABLATED_COUNTS:
    FACES_ROWS += rules.ablation.output


FIGURES["faces"] = [
    *[*FACES_FIGURES, "faces_ablation"] * ("yaleb" in SOURCES),
    *(f"digits_{view}" for view in VIEWS),
]


use rule job as faces_results with:
    """Verdicts."""
    input:
        rows=lambda wildcards: FACES_ROWS + own_rows("faces"),
        spectra=rules.singular_values.output,
    output:
        outcome=outcome("faces"),
        drawings=drawings("faces"),
    log:
        "<logs>/real/results.log",
    params:
        call=call("experiments.faces.results.conclude"),
        config={name: pick(config[name], "subspace_dim") for name in ("yaleb", "digits")}
        | {"seed": SEED, "own": OWN},

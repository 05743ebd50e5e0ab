# Figs. 2-6.


# A job for each noise level, or for several where one would be done sooner than it starts.
SHARED = max(1, 900 // (GRID["trials"] * len(DRAWS)))
SIGMAS = {
    "_".join(dict.fromkeys(numbers([own[0], own[-1]]))): own
    for own in (GRID["sigma"][at : at + SHARED] for at in range(0, len(GRID["sigma"]), SHARED))
}


use rule job as synthetic with:
    """Every variant at these noise levels, on every panel of one model's grid."""
    input:
        COMPILED,
        draws=expand(rules.draws.output, **PANELS, allow_missing=True),
    output:
        r"<jobs>/synthetic/sigma{levels,[\d.e+-]+(_[\d.e+-]+)?}{model}.csv",
    log:
        "<logs>/synthetic/sigma{levels}{model}.log",
    priority: 2
    params:
        call=call("experiments.synthetic.trials.on_grid"),
        sigmas=lambda wildcards: SIGMAS[wildcards.levels],
        ps=VARIANTS["p"],
        stops=VARIANTS["stop"],
        sizes=lambda wildcards: MODELS[wildcards.model],
        named=["ambient_dim", "subspace_dim"] * (len(MODELS) > 1),
        seed=SEED,


SYNTHETIC_ROWS = expand(rules.synthetic.output, levels=SIGMAS, model=MODELS)
FIGURES["synthetic"] = expand(
    "fig0{view}{model}",
    view=["2_tnr_genie", "3_ccr_genie", "4_tnr_ratio", "5_ccr_ratio", "6_anrn_ratio"],
    model=MODELS,
)


use rule job as synthetic_results with:
    """MLflow runs, and what the figures need. The verdicts on them come from the readings."""
    input:
        rows=lambda wildcards: SYNTHETIC_ROWS + own_rows("synthetic"),
    output:
        outcome=outcome("synthetic"),
        drawings=drawings("synthetic"),
    log:
        "<logs>/synthetic/results.log",
    params:
        call=call("experiments.synthetic.results.conclude"),
        config={"seed": SEED, "synthetic": GRID, "models": MODELS, "own": OWN},

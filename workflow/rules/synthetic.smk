# Figs. 2-6.


use rule job as synthetic with:
    """Every variant at one noise level, on every panel of the grid."""
    input:
        COMPILED,
        draws=DRAWS,
    output:
        "<jobs>/synthetic/sigma{sigma}.csv",
    log:
        "<logs>/synthetic/sigma{sigma}.log",
    priority: 2
    params:
        call=call("experiments.synthetic.trials.on_grid"),
        ps=VARIANTS["p"],
        stops=VARIANTS["stop"],
        subspace_dim=GRID["subspace_dim"],
        seed=SEED,


SYNTHETIC_ROWS = expand(rules.synthetic.output, sigma=numbers(GRID["sigma"]))


use rule job as synthetic_results with:
    """Figures. The verdicts on them come from the readings."""
    input:
        rows=SYNTHETIC_ROWS,
    output:
        outcome=outcome("synthetic"),
        figures=figures("fig02_tnr_genie", "fig03_ccr_genie")
        + figures("fig04_tnr_ratio", "fig05_ccr_ratio", "fig06_anrn_ratio"),
    log:
        "<logs>/synthetic/results.log",
    params:
        call=call("experiments.synthetic.results.conclude"),
        config=pick(config, "seed", "synthetic"),

# The synthetic claims under each choice that the paper leaves open, and the noise rule.


READINGS = config["readings"]
READINGS_GRID = GRID | {
    "phi": sorted({*GRID["phi"], *READINGS["extra_phi"]}),
    "sigma": sorted({*GRID["sigma"]} - {*READINGS["skip_sigma"]} or GRID["sigma"]),
    "trials": min(GRID["trials"], READINGS["trials"]),
}


use rule job as readings with:
    """Every p on one construction, under every rule and every other reading."""
    input:
        COMPILED,
    output:
        "<jobs>/readings/{construction}.csv",
    log:
        "<logs>/readings/{construction}.log",
    priority: 2
    resources:
        **needs(450, minutes=30),
    params:
        call=call("experiments.readings.trials.under_readings"),
        ps=VARIANTS["p"],
        stops=sorted({*VARIANTS["stop"], "noise"}),
        grid=READINGS_GRID,
        seed=SEED,


READINGS_ROWS = expand(rules.readings.output, construction=READINGS["construction"])


FIGURES["readings"] = ["readings_close", "readings_map", "readings_fit", "readings_rules"]


use rule job as readings_results with:
    """Tables and verdicts."""
    input:
        rows=READINGS_ROWS,
        own=lambda wildcards: own_rows("readings"),
    output:
        outcome=outcome("readings"),
        tables=tables("readings", "readings_fit"),
        drawings=drawings("readings"),
    log:
        "<logs>/readings/results.log",
    resources:
        **needs(600),
    params:
        call=call("experiments.readings.results.conclude"),
        config={"seed": SEED, "synthetic": GRID, "own": OWN},

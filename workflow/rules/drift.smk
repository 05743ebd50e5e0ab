# Why GOMP wins where it does.


use rule job as drift with:
    """One construction, with the residual free and turned by an oracle."""
    input:
        COMPILED,
    output:
        "<jobs>/drift/{construction}.csv",
    log:
        "<logs>/drift/{construction}.log",
    params:
        call=call("experiments.drift.trials.with_and_without_drift"),
        ps=VARIANTS["p"],
        grid=GRID
        | config["drift"]
        | {"phi": max(GRID["phi"]), "trials": min(GRID["trials"], config["drift"]["trials"])},
        seed=SEED,


FIGURES["drift"] = ["drift", "drift_leads"]


use rule job as drift_results with:
    """Tables and verdicts."""
    input:
        rows=expand(rules.drift.output, construction=config["readings"]["construction"]),
    output:
        outcome=outcome("drift"),
        tables=tables("drift", "drift_leads"),
        drawings=drawings("drift"),
    log:
        "<logs>/drift/results.log",
    params:
        call=call("experiments.drift.results.conclude"),
        config={"seed": SEED, "synthetic": GRID},

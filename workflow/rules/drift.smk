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


use rule job as drift_results with:
    """Tables, figures and verdicts."""
    input:
        rows=expand(rules.drift.output, construction=config["readings"]["construction"]),
    output:
        outcome=outcome("drift"),
        tables=tables("drift", "drift_leads"),
        figures=figures("drift", "drift_leads"),
    log:
        "<logs>/drift/results.log",
    params:
        call=call("experiments.drift.results.conclude"),
        config=pick(config, "seed", "synthetic"),

# Fig. 1.


use rule job as deviation with:
    """The trials of one p."""
    input:
        COMPILED,
    output:
        "<jobs>/deviation/p{p}.csv",
    log:
        "<logs>/deviation/p{p}.log",
    params:
        call=call("experiments.deviation.trials.deviation"),
        model={key: value for key, value in config["deviation"].items() if key != "p"},
        seed=SEED,


FIGURES["deviation"] = ["fig01_deviation"]


use rule job as deviation_results with:
    """Tables and verdicts."""
    input:
        rows=expand(rules.deviation.output, p=config["deviation"]["p"]),
    output:
        outcome=outcome("deviation"),
        tables=tables("deviation", "deviation_summary"),
        drawings=drawings("deviation"),
    log:
        "<logs>/deviation/results.log",
    params:
        call=call("experiments.deviation.results.conclude"),
        config=pick(config, "seed", "deviation"),

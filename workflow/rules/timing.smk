# What a fit costs against p.


use rule job as timing with:
    """Every variant in turn, while no other job runs on this machine."""
    input:
        COMPILED,
        draws=DRAWS,
        data=expand(LABELLED, dataset=PROTOCOL_SETS),
    output:
        "<jobs>/timing.csv",
    log:
        "<logs>/timing/trials.log",
    resources:
        **needs(600, minutes=20, alone=True),
    params:
        **config["timing"],
        call=call("experiments.timing.trials.time_variants"),
        ps=VARIANTS["p"],
        stops=VARIANTS["stop"],
        sigmas=GRID["sigma"],
        dims={name: config[name]["subspace_dim"] for name in PROTOCOL_SETS}
        | {"synthetic": GRID["subspace_dim"]},
        classes={name: max(config[name]["n_clusters"]) for name in PROTOCOL_SETS},
        seed=SEED,


FIGURES["timing"] = ["running_time"]


use rule job as timing_results with:
    """Tables and verdicts."""
    input:
        rows=rules.timing.output[0],
    output:
        outcome=outcome("timing"),
        tables=tables("timing", "timing_summary"),
        drawings=drawings("timing"),
    log:
        "<logs>/timing/results.log",
    params:
        call=call("experiments.timing.results.conclude"),
        config=pick(config, "seed"),

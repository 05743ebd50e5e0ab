FIGURES["deviation"] = ["fig01_deviation"]


rule deviation_trials:
    """The trials of Fig. 1."""
    input:
        COMPILED,
    output:
        "<jobs>/deviation.csv",
    log:
        "<logs>/deviation/trials.log",
    benchmark:
        "<logs>/deviation/trials.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "deviation_trials",
            data=[config["deviation"] | {"kind": "deviation"}],
            methods=plan.methods(VARIANTS, ["genie"], config["deviation"]["p"]),
            seed=plan.seed,
        ),
    script:
        "../scripts/deviation_trials.py"


rule deviation_results:
    """The tables and verdicts of Fig. 1."""
    input:
        rows=rules.deviation_trials.output,
    output:
        outcome=outcome("deviation"),
        tables=shown("deviation", tables("deviation", "deviation_summary")),
        drawings=drawings("deviation"),
    log:
        "<logs>/deviation/results.log",
    benchmark:
        "<logs>/deviation/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("deviation_results", config=pick(config, "seed", "deviation")),
    script:
        "../scripts/deviation_results.py"


rule deviation:
    """Fig. 1: how far the residual turns from the true subspace."""
    input:
        everything("deviation"),

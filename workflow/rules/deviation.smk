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
    """Fig. 1, with its tables and verdicts."""
    input:
        rows=rules.deviation_trials.output,
    output:
        outcome=outcome("deviation"),
        tables=shown("deviation", tables("deviation", "deviation_summary")),
        figures=shown("deviation", figures("fig01_deviation")),
    log:
        "<logs>/deviation/results.log",
    benchmark:
        "<logs>/deviation/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("deviation_results", style=plan.look(), config=pick(config, "seed", "deviation")),
    script:
        "../scripts/deviation_results.py"


rule deviation:
    """Fig. 1: how far the residual turns from the true subspace."""
    input:
        everything("deviation"),

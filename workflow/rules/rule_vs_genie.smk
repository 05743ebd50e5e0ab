paired_panels = plan.panels("") if plan.paired_models else {}
paired_models = pick(plan.models, "", *plan.paired_models)
rule_vs_genie_figures = expand(
    "rule_vs_genie{view}{model}", view=["", "_iterations"], model=paired_models
)


rule rule_vs_genie_controls:
    """Test why the rule beats the genie, in the settings where it does."""
    input:
        COMPILED,
        rows=paired_rows,
        stored=draws(*paired_panels) + labelled(*plan.paired_sets),
    output:
        "<jobs>/rule_vs_genie.csv",
    log:
        "<logs>/rule_vs_genie/controls.log",
    benchmark:
        "<logs>/rule_vs_genie/controls.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600, minutes=20),
    params:
        **stamped(
            "rule_vs_genie_controls",
            data=[*paired_panels.values(), *map(plan.subsets, plan.paired_sets)],
            sizes=plan.models[""],
            dims=plan.dimensions(),
            seed=plan.seed,
        ),
    script:
        "../scripts/rule_vs_genie_controls.py"


rule rule_vs_genie_results:
    """The rule's paired differences from the genie, and their verdicts."""
    input:
        rows=paired_rows,
        controlled=rules.rule_vs_genie_controls.output[0],
    output:
        outcome=outcome("rule_vs_genie"),
        tables=shown("rule_vs_genie", tables("rule_vs_genie", "rule_vs_genie_controls")),
        figures=shown("rule_vs_genie", figures(*rule_vs_genie_figures)),
    log:
        "<logs>/rule_vs_genie/results.log",
    benchmark:
        "<logs>/rule_vs_genie/results.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600),
    params:
        **stamped(
            "rule_vs_genie_results",
            style=plan.look(),
            config=pick(config["synthetic"], "construction")
            | {"seed": plan.seed, "models": paired_models, "dims": plan.dimensions()},
        ),
    script:
        "../scripts/rule_vs_genie_results.py"


rule rule_vs_genie:
    """What the stopping rule costs against a genie that knows the dimension."""
    input:
        everything("rule_vs_genie"),

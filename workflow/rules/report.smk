# What spans the experiments: the tables of all trials, the report, and MLflow.

chosen = set(plan.experiments)
scored = {
    "synthetic": rules.synthetic_results.input.rows,
    "faces": rules.faces_results.input.rows,
    "comparison": suite_rows("comparison", needed=False),
}
# The trials of the methods under `use`, and those that they are paired with.
paired = (
    grid_rows(plan.teams("synthetic")) if "synthetic" in chosen and plan.own("synthetic") else []
)
for experiment, names in (("readings", plan.constructions), ("faces", plan.real)):
    names = [name for name in names if plan.teams(name) != [VARIANTS]]
    paired += rows("plain", names) if chosen & {experiment, "controls"} else []
    paired += rows("controls", names) if "controls" in chosen else []
latex = ["claims", *sorted(chosen & {*scored, "controls", "rule_vs_genie"})]
latex += ["choices"] if "controls" in chosen else []
latex += ["differences"] if paired else []


rule aggregate:
    """Every scored trial in one table, with means and intervals."""
    input:
        rows=[path for name in plan.experiments for path in scored.get(name, [])],
    output:
        tables=shown("all trials", tables("runs", "summary", "ablation", "ablation_summary")),
    log:
        "<logs>/aggregate.log",
    benchmark:
        "<logs>/aggregate.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(600),
    params:
        **stamped("aggregate"),
    script:
        "../scripts/aggregate.py"


if paired:

    rule differences:
        """The paired differences of the methods under `use`."""
        input:
            rows=paired,
        output:
            tables=shown("your methods", tables("differences", "differences_summary")),
        log:
            "<logs>/differences.log",
        benchmark:
            "<logs>/differences.tsv"
        conda:
            ENVIRONMENT
        resources:
            **needs(700),
        params:
            **stamped("differences", fixed=config["controls"]["fixed"]),
        script:
            "../scripts/differences.py"


rule report:
    """The verdicts and figures on one page, and the tables for LaTeX."""
    input:
        package_files("report/report.html.j2", "report/columns.yaml", "report/style.css"),
        outcomes=[outcome(name) for name in plan.experiments],
        files=[
            *(path for name in plan.experiments for path in published(name)),
            *rules.aggregate.output,
            *(rules.singular_values.output if "faces" in chosen else []),
            *(rules.differences.output if paired else []),
        ],
    output:
        outcome=outcome("report"),
        report=report("results/report.html", category="report"),
        tables=shown("report", tables("claims", "claim_cells", "claim_steps")),
        glossary=report("results/tables/columns.csv", category="report"),
        latex=expand("results/tex/{name}.tex", name=latex),
        config_copy="results/tables/config.yaml",
        versions_copy="results/tables/versions.yaml",
    log:
        "<logs>/report.log",
    benchmark:
        "<logs>/report.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped(
            "report",
            config={key: value for key, value in config.items() if key != "benchmark"},
            own_methods=plan.own(),
        ),
    script:
        "../scripts/report.py"


rule track:
    """Log one outcome to MLflow. It never runs on a worker."""
    input:
        outcome=outcome("{experiment}"),
    output:
        receipt=receipt("{experiment}"),
    log:
        "<logs>/track/{experiment}.log",
    benchmark:
        "<logs>/track/{experiment}.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **needs(450, minutes=30),
        mlflow_writers=1,
    params:
        **stamped("track", lambda receipt: not receipts.holds(receipt), study=config["name"]),
    script:
        "../scripts/track.py"

# What spans the experiments: the tables of all scored fits, the report, and MLflow.


CONCLUDED = [getattr(rules, f"{name}_results").output for name in CHOSEN]
SCORED = {"synthetic": SYNTHETIC_ROWS, "faces": FACES_ROWS, "comparison": COMPARISON_ROWS}
SCORED = {name: rows + own_rows(name) for name, rows in SCORED.items() if name in CHOSEN}
LATEX = ["claims", *SCORED, *["controls", "choices"] * ("controls" in CHOSEN)]
LATEX += ["differences"] * bool(DIFFERENCES) + ["rule_vs_genie"] * ("rule_vs_genie" in CHOSEN)

DRAWN = {f"{name}_figures": (name, stems) for name, stems in FIGURES.items()}
# The grid's take longest, and a quick try waits for them.
DRAWN["synthetic_figures"] = ("synthetic", FIGURES["synthetic"][::2])
DRAWN["synthetic_figures_2"] = ("synthetic", FIGURES["synthetic"][1::2])

for title, (experiment, stems) in DRAWN.items():

    rule:
        name:
            title
        input:
            drawings=drawings(experiment),
        output:
            figures=figures(*stems),
        log:
            f"<logs>/figures/{title}.log",
        priority: 4
        conda:
            str(ROOT / "environment.yml")
        resources:
            **needs(450),
        params:
            call=call("analysis.outcome.redraw"),
            style=LOOK,
        script:
            "../scripts/job.py"


use rule job as aggregate with:
    """Every scored fit in one table, with means and intervals."""
    input:
        rows=[path for rows in SCORED.values() for path in rows],
    output:
        tables=tables("runs", "summary", "ablation", "ablation_summary"),
    log:
        "<logs>/aggregate.log",
    params:
        call=call("analysis.scores.aggregate"),


use rule job as report with:
    """The verdicts and figures on one page."""
    input:
        Path(report_package.__file__).with_name("report.html.j2"),
        Path(report_package.__file__).with_name("columns.yaml"),
        STYLE,
        outcomes=[output.outcome for output in CONCLUDED],
        files=[
            *(
                path
                for output in CONCLUDED
                for path in output
                if path not in (output.outcome, output.get("drawings"))
            ),
            *figures(*(stem for name in CHOSEN for stem in FIGURES.get(name, []))),
            *rules.aggregate.output,
            *(rules.singular_values.output if "faces" in CHOSEN else []),
            *DIFFERENCES,
        ],
    output:
        outcome=outcome("report"),
        report="results/report.html",
        tables=tables("claims", "claim_cells", "claim_steps"),
        glossary=tables("columns")[0],
        latex=expand("results/tex/{name}.tex", name=LATEX),
        config_copy="results/tables/config.yaml",
        versions_copy="results/tables/versions.yaml",
    log:
        "<logs>/report.log",
    params:
        call=call("report.results.conclude"),
        config={key: value for key, value in config.items() if key != "benchmark"},


use rule job as track with:
    """Log one outcome to MLflow. It never runs on a worker."""
    input:
        outcome=outcome("{experiment}"),
    output:
        receipt=receipt("{experiment}"),
    log:
        "<logs>/track/{experiment}.log",
    localrule: True
    resources:
        **needs(450, minutes=30),
        mlflow_writers=1,
    params:
        call=call("tracking.sync.track"),
        name=config["name"],
        seed=SEED,

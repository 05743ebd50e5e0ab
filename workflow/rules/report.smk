# What spans the experiments: the tables of all scored fits, the report, and MLflow.


CONCLUDED = [getattr(rules, f"{name}_results").output for name in EXPERIMENTS]


use rule job as aggregate with:
    """Every scored fit in one table, with means and intervals."""
    input:
        rows=SYNTHETIC_ROWS + FACES_ROWS + COMPARISON_ROWS,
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
        STYLE,
        outcomes=[output.outcome for output in CONCLUDED],
        files=[path for output in CONCLUDED for path in output if path != output.outcome]
        + [*rules.aggregate.output, *rules.singular_values.output],
    output:
        outcome=outcome("report"),
        report="results/report.html",
        tables=tables("claims", "claim_cells"),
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

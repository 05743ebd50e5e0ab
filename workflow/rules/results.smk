# From the rows of the jobs to tables, figures, the report and MLflow.


ALL_TABLES = tables(
    *catalogue.TRIAL_TABLES, *plan.TABLES, "singular_values", "claims", "claim_cells"
)


rule aggregate:
    """Every trial in one table, with means and intervals."""
    input:
        trials=trial_rows(),
        deviation=expand("<jobs>/deviation/p{p}.csv", p=config["deviation"]["p"]),
        timing="<jobs>/timing.csv",
    output:
        tables(*catalogue.TRIAL_TABLES),
    log:
        "<logs>/aggregate.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        code=code.digest("study/tables.py", "study/intervals.py"),
    script:
        "../scripts/aggregate.py"


rule aggregate_bounds:
    """Each bound beside its observed rate."""
    input:
        expand("<jobs>/bounds/{setting}.json", setting=BOUNDS_JOBS),
    output:
        tables(*plan.TABLES),
    log:
        "<logs>/aggregate_bounds.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        section=config["bounds"],
        code=code.digest(*code.BOUNDS),
    script:
        "../scripts/aggregate_bounds.py"


rule claims:
    """A verdict on each claim of the paper."""
    input:
        tables(*catalogue.TRIAL_TABLES, *plan.TABLES, "singular_values"),
    output:
        tables("claims", "claim_cells"),
    log:
        "<logs>/claims.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        subspace_dim=GRID["subspace_dim"],
        code=code.digest("study/claims", "study/intervals.py"),
    script:
        "../scripts/claims.py"


rule draw_synthetic:
    """A group of figures, from tables alone."""
    input:
        tables("summary", "deviation_summary", "timing_summary"),
    output:
        figures("synthetic"),
    log:
        "<logs>/draw_synthetic.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        code=code.digest("study/figures"),
    script:
        "../scripts/draw.py"


use rule draw_synthetic as draw_yaleb with:
    input:
        tables("summary", "singular_values", "ablation_summary"),
    output:
        figures("yaleb"),
    log:
        "<logs>/draw_yaleb.log",


use rule draw_synthetic as draw_digits with:
    input:
        tables("summary", "singular_values"),
    output:
        figures("digits"),
    log:
        "<logs>/draw_digits.log",


use rule draw_synthetic as draw_bounds with:
    input:
        tables(*plan.TABLES),
    output:
        figures("bounds"),
    log:
        "<logs>/draw_bounds.log",


use rule draw_synthetic as draw_comparison with:
    input:
        tables("comparison", "automatic_grid", "runs", "ablation"),
    output:
        figures("comparison"),
    log:
        "<logs>/draw_comparison.log",


rule report:
    """The verdicts and figures on one page."""
    input:
        tables=tables("claims", "comparison", "runs"),
        figures=figures(*FIGURE_GROUPS, formats=["png"]),
        template=ROOT / "workflow/report/report.html.j2",
    output:
        "results/report.html",
    log:
        "<logs>/report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=400,
        runtime=10,
    params:
        config=config,
        code=code.digest("study/report.py"),
    script:
        "../scripts/report.py"


rule track:
    """Log everything to MLflow. Like the other logging rules, it never runs on a worker."""
    input:
        ALL_TABLES,
        figures(*FIGURE_GROUPS),
        "results/report.html",
    output:
        receipt("study"),
    log:
        "<logs>/track.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=800,
        runtime=30,
        mlflow_writers=1,
    params:
        target="study",
        code=code.digest("study/logbook.py"),
    script:
        "../scripts/track.py"

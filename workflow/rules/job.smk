# The other rules inherit these lines.


rule job:
    """The pattern of the other rules, and no target. ssc_gomp.study.runtime.job explains it."""
    log:
        "<logs>/job.log",
    # Long trials have less: 2 if they have many runs to log, which should overlap with other work.
    priority: 3
    conda:
        str(ROOT / "environment.yml")  # a record; jobs run in Snakemake's own environment
    threads: 1
    resources:
        **needs(450),
    script:
        "../scripts/job.py"

# The other rules inherit these lines.


rule job:
    """The pattern of the other rules, and no target. ssc_gomp.study.runtime.job explains it."""
    log:
        "<logs>/job.log",
    # Long trials have less: 2 if they are the longest, or if more work waits for them.
    priority: 3
    conda:
        str(ROOT / "environment.yml")  # a record; jobs run in Snakemake's own environment
    threads: 1
    resources:
        **needs(450),
    script:
        "../scripts/job.py"

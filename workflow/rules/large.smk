# One large data set, clustered by scatter and gather.


LARGE = config["large"]


rule large:
    """Cluster the data set that `large.path` names."""
    input:
        large_target,


rule large_prepare:
    """The distinct unit rows, in a file that the shards map into memory."""
    input:
        source_files(LARGE),
        compiled=ancient(COMPILED),
    output:
        points="<jobs>/large/points",
        rows="<jobs>/large/rows.npz",
    log:
        "<logs>/large/prepare.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_for(5),
        runtime=60,
    params:
        source=pick(LARGE, "path", "read"),
        code=code.digest("io", "distinct.py", "study/large.py"),
    script:
        "../scripts/large_prepare.py"


rule large_shard:
    """One range of rows against all the points."""
    input:
        rules.large_prepare.output.points,
    output:
        "<jobs>/large/shard{shard}.npz",
    log:
        "<logs>/large/shard{shard}.log",
    conda:
        ENVIRONMENT
    threads: LARGE["threads"]
    resources:
        mem_mb=memory_for(2),
        runtime=large_minutes,
    params:
        shards=LARGE["shards"],
        settings=LARGE["params"],
        code=code.digest("pursuit", "study/large.py"),
    script:
        "../scripts/large_shard.py"


rule large_gather:
    """Join the shards and partition the graph."""
    input:
        **rules.large_prepare.output,
        shards=expand(rules.large_shard.output, shard=range(LARGE["shards"])),
    output:
        labels="results/large/labels.csv",
        weights="results/large/weights.npz",
    log:
        "<logs>/large/gather.log",
    conda:
        ENVIRONMENT
    threads: LARGE["threads"]
    resources:
        mem_mb=memory_for(5),
        runtime=240,
    params:
        n_clusters=LARGE["n_clusters"],
        seed=SEED,
        code=code.digest(*code.CORE, "study/large.py"),
    script:
        "../scripts/large_gather.py"

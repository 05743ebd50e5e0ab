# One large data set, clustered by scatter and gather.

shards, device = config["large"]["shards"], config["large"]["device"]
# A generous guess of a shard's minutes, over the square of the file's megabytes: float32 points in
# R^100, ten iterations, and 30 GFLOP/s a thread.
pace = 2500**2 * 2000 / 30e9 / 60 / shards


rule large_prepare:
    """The large data set's distinct unit rows, in a file that the shards map into memory."""
    input:
        COMPILED,
        lambda w: files_of(config["large"])
        or sys.exit("Name the data set as large.path in the config."),
    output:
        points_path="<jobs>/large/points",
        index_path="<jobs>/large/rows.npz",
    log:
        "<logs>/large/prepare.log",
    benchmark:
        "<logs>/large/prepare.tsv"
    conda:
        ENVIRONMENT
    resources:
        **needs(450, minutes=60, copies=5),
    params:
        **stamped("large_prepare", source=pick(config["large"], "path", "read")),
    script:
        "../scripts/large_prepare.py"


rule large_shard:
    """One range of rows against all the points."""
    input:
        **rules.large_prepare.output,
    output:
        out="<jobs>/large/shard{shard}.npz",
    log:
        "<logs>/large/shard{shard}.log",
    benchmark:
        "<logs>/large/shard{shard}.tsv"
    conda:
        ENVIRONMENT
    threads: config["large"]["threads"]
    resources:
        **needs(450, copies=2, minutes=lambda mb, threads: 15 + pace * mb**2 / threads),
        **({"gpu": 1} if device and device.partition(":")[0] != "cpu" else {}),
    params:
        **stamped(
            "large_shard",
            shard=lambda w: int(w.shard),
            shards=shards,
            settings=config["large"]["params"],
            device=device,
        ),
    script:
        "../scripts/large_shard.py"


rule large_gather:
    """Join the large data set's shards and partition the graph."""
    input:
        **rules.large_prepare.output,
        shard_paths=expand(rules.large_shard.output, shard=range(shards)),
    output:
        labels_path="results/large/labels.csv",
        weights_path="results/large/weights.npz",
    log:
        "<logs>/large/gather.log",
    benchmark:
        "<logs>/large/gather.tsv"
    conda:
        ENVIRONMENT
    threads: config["large"]["threads"]
    resources:
        **needs(450, minutes=240, copies=5),
    params:
        **stamped("large_gather", n_clusters=config["large"]["n_clusters"], seed=plan.seed),
    script:
        "../scripts/large_gather.py"


rule large:
    """Cluster the data set that large.path names."""
    input:
        rules.large_gather.output,

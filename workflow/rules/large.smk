# One large data set, clustered by scatter and gather.


LARGE = config["large"]
LARGE_LABELS = ["results/large/labels.csv"] if LARGE["path"] else []
# A generous guess of a shard's minutes, over the square of the file's megabytes: float32 points in
# R^100, ten iterations, and 30 GFLOP/s a thread.
PACE = 2500**2 * 2000 / 30e9 / 60 / LARGE["shards"]


rule large:
    """Cluster the data set that `large.path` names."""
    input:
        lambda wildcards: LARGE_LABELS or sys.exit("Name the data set as large.path in the config."),


use rule job as large_prepare with:
    """The distinct unit rows, in a file that the shards map into memory."""
    input:
        source_files(LARGE),
        COMPILED,
    output:
        points_path="<jobs>/large/points",
        index_path="<jobs>/large/rows.npz",
    log:
        "<logs>/large/prepare.log",
    resources:
        **needs(450, minutes=60, copies=5),
    params:
        call=call("large.prepare"),
        source=pick(LARGE, "path", "read"),


use rule job as large_shard with:
    """One range of rows against all the points."""
    input:
        **rules.large_prepare.output,
    output:
        out=r"<jobs>/large/shard{shard,\d+}.npz",
    log:
        "<logs>/large/shard{shard}.log",
    threads: LARGE["threads"]
    resources:
        **needs(450, copies=2, minutes=lambda mb, threads: 15 + PACE * mb**2 / threads),
    params:
        call=call("large.run_shard"),
        shards=LARGE["shards"],
        settings=LARGE["params"],


use rule job as large_gather with:
    """Join the shards and partition the graph."""
    input:
        **rules.large_prepare.output,
        shard_paths=expand(rules.large_shard.output, shard=range(LARGE["shards"])),
    output:
        labels_path="results/large/labels.csv",
        weights_path="results/large/weights.npz",
    log:
        "<logs>/large/gather.log",
    threads: LARGE["threads"]
    resources:
        **needs(450, minutes=240, copies=5),
    params:
        call=call("large.gather"),
        n_clusters=LARGE["n_clusters"],
        seed=SEED,

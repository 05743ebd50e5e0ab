# Data sets, and the compiled code that every trial loads.

# Every job comes after one that has this input, so all run again if Snakemake's records are lost.
RECORDS = internals.unprefixed(folder.records())
COMPILED = expand("results/jobs/compiled_{step}.json", step=["pursuit", "spectral", "repair"])


rule compile:
    """Fill the cache of compiled code once, before many jobs would do so together."""
    input:
        RECORDS,
    output:
        "results/jobs/compiled_{step}.json",
    log:
        "<logs>/compile_{step}.log",
    benchmark:
        "<logs>/compile_{step}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("compile", step=lambda w: w.step),
    script:
        "../scripts/compile.py"


rule draws:
    """The data of one panel of the synthetic grid, for every level of noise."""
    input:
        RECORDS,
    output:
        path="<jobs>/draws/{panel}.npz",
    log:
        "<logs>/draws/{panel}.log",
    benchmark:
        "<logs>/draws/{panel}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **stamped("draws", grid=lambda w: plan.panels()[w.panel] | {"sigma": []}, seed=plan.seed),
    script:
        "../scripts/draws.py"


rule labelled_data:
    """The faces, the digits, or a data set of your own."""
    input:
        RECORDS,
        lambda w: files_of(source_of(w)),
    output:
        path="<jobs>/data/{dataset}.npz",
    log:
        "<logs>/data/{dataset}.log",
    benchmark:
        "<logs>/data/{dataset}.tsv"
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        **needs(450, minutes=20, copies=4),
    params:
        **stamped("labelled_data", dataset=lambda w: w.dataset, source=source_of),
    script:
        "../scripts/labelled_data.py"


# A download declares no output, so no other target can set it off.
rule download_yaleb:
    """Fetch the Extended Yale B faces."""
    log:
        "<logs>/download_yaleb.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        **needs(450),
    params:
        **pick(config["yaleb"], "url", "sha256"),
        target=config["yaleb"]["path"] or "resources/CroppedYale.zip",
    script:
        "../scripts/download_yaleb.py"

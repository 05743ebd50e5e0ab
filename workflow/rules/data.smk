# Data sets, and the compiled code that every trial loads.


rule compile:
    """Fill the cache of compiled code once, before many jobs would do so together."""
    output:
        touch("results/jobs/compiled_{step}"),
    log:
        "<logs>/compile_{step}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=500,
        runtime=10,
    params:
        code=code.digest(*code.CORE),
    script:
        "../scripts/compile.py"


rule draws:
    """The trials of one panel of the synthetic grid."""
    output:
        "<jobs>/draws/rho{rho}_phi{phi}.npz",
    log:
        "<logs>/draws/rho{rho}_phi{phi}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=10,
    params:
        model=pick(GRID, "n_clusters", "ambient_dim", "subspace_dim", "trials"),
        seed=SEED,
        code=code.digest("datasets/subspaces.py", "study/data.py", "study/seeds.py"),
    script:
        "../scripts/draws.py"


rule labelled_data:
    """The faces, the digits, or a data set of your own."""
    input:
        dataset_files,
    output:
        labelled("{dataset}"),
    log:
        "<logs>/data/{dataset}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory_for(4),
        runtime=20,
    params:
        source=dataset_source,
        code=code.digest("datasets/faces.py", "io", "study/data.py"),
    script:
        "../scripts/labelled_data.py"


rule download_yaleb:
    """Fetch the faces. It declares no output, so no other target can set it off."""
    log:
        "<logs>/download_yaleb.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=30,
    params:
        **pick(config["yaleb"], "url", "sha256"),
        path=config["yaleb"]["path"] or "resources/CroppedYale.zip",
    script:
        "../scripts/download_yaleb.py"

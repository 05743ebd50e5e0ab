# Data sets, and the compiled code that every trial loads.


# Not `ancient`: when a job reruns, Snakemake does not look for changes in the jobs that follow it.
COMPILED = [f"results/jobs/compiled_{step}" for step in ("pursuit", "spectral", "repair")]
MODELS = models(config["synthetic"])
GRID = config["synthetic"] | MODELS[""]
PANELS = {"rho": numbers(GRID["rho"]), "phi": numbers(GRID["phi"])}
DRAWS = expand("<jobs>/draws/rho{rho}_phi{phi}.npz", **PANELS)
# The labelled data sets that are there, and those that follow the paper's protocol.
SOURCES = {
    name: source
    for name, source in {"yaleb": config["yaleb"], **config["comparison"]["datasets"]}.items()
    if source["path"] and Path(source["path"]).exists()
} | {"digits": {}}
PROTOCOL_SETS = [name for name in ("yaleb", "digits") if name in SOURCES]
LABELLED = "<jobs>/data/{dataset}.npz"


use rule job as compile with:
    """Fill the cache of compiled code once, before many jobs would do so together."""
    output:
        touch("results/jobs/compiled_{step}"),
    log:
        "<logs>/compile_{step}.log",
    params:
        call=call("runtime.kernels.compile_step"),


use rule job as draws with:
    """The trials of one panel of the synthetic grid."""
    output:
        path="<jobs>/draws/rho{rho}_phi{phi}{model}.npz",
    log:
        "<logs>/draws/rho{rho}_phi{phi}{model}.log",
    params:
        call=call("data.grid.write_draws"),
        model=lambda wildcards: MODELS[wildcards.model] | pick(GRID, "construction", "trials"),
        seed=SEED,


use rule job as labelled_data with:
    """The faces, the digits, or a data set of your own."""
    input:
        lambda wildcards: source_files(SOURCES[wildcards.dataset]),
    output:
        path=LABELLED,
    log:
        "<logs>/data/{dataset}.log",
    resources:
        **needs(450, minutes=20, copies=4),
    params:
        call=call("data.sources.store"),
        source=lambda wildcards: pick(SOURCES[wildcards.dataset], "path", "labels", "read"),


use rule job as download_yaleb with:
    """Fetch the faces. It declares no output, so no other target can set it off."""
    log:
        "<logs>/download_yaleb.log",
    localrule: True
    params:
        **pick(config["yaleb"], "url", "sha256"),
        call=call("data.download.download_yaleb"),
        target=config["yaleb"]["path"] or "resources/CroppedYale.zip",

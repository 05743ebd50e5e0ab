# The checked config, and the names of files that several stages share.

import hashlib
import sys

from snakemake.exceptions import WorkflowError

from ssc_gomp.study import catalogue, code, guards
from ssc_gomp.study.bounds import plan
from ssc_gomp.study.config import complete

try:
    config.update(complete(config, ROOT, downloading="download_yaleb" in sys.argv))
    BOUNDS_JOBS = plan.jobs(config["bounds"])
except ValueError as error:
    sys.exit(str(error))

# Recorded with each result. Jobs run in the environment that Snakemake itself runs in.
ENVIRONMENT = str(ROOT / "environment.yml")
COMPILED = expand("results/jobs/compiled_{step}", step=["pursuit", "spectral"])
SEED = config["seed"]
VARIANTS = config["variants"]
GRID = config["synthetic"]
COMPARISON = config["comparison"]
ABLATED_COUNTS = [L for L in config["yaleb"]["n_clusters"] if L in config["yaleb"]["ablation"]]

# The labelled data sets that are there, and those that follow the paper's protocol.
SOURCES = {
    name: source
    for name, source in {"yaleb": config["yaleb"], **COMPARISON["datasets"]}.items()
    if source["path"] and Path(source["path"]).exists()
} | {"digits": {}}
PROTOCOL_SETS = [name for name in ("yaleb", "digits") if name in SOURCES]
FIGURE_GROUPS = [name for name in catalogue.FIGURES if name != "yaleb" or name in SOURCES]


pathvars:
    jobs=f"results/jobs/{config['name']}",
    logs=f"logs/{config['name']}",


wildcard_constraints:
    p=r"\d+",
    stop="genie|ratio",
    rho=r"[\d.e-]+",
    phi=r"[\d.e+]+",
    sigma=r"[\d.e+-]+",
    dataset=r"[\w-]+",
    group=r"[\w-]+",
    method=r"[\w-]+",
    shard=r"\d+",


def numbers(values):
    """One spelling for each value, so that 1 and 1.0 name the same file."""
    return [repr(float(value)).removesuffix(".0") for value in values]


def pick(section, *keys):
    return {key: section[key] for key in keys if key in section}


def tables(*names):
    return [f"results/tables/{name}.csv" for name in names]


def figures(*groups, formats=("png", "pdf")):
    stems = [stem for group in groups for stem in catalogue.FIGURES[group]]
    return expand("results/figures/{stem}.{format}", stem=stems, format=formats)


def receipt(target):
    """The file that says a target is in the MLflow store. Each store has its own."""
    store = hashlib.sha256(guards.tracking_uri().encode()).hexdigest()[:8]
    return f"results/jobs/mlflow/{store}/{target}.json"


def labelled(name):
    return f"<jobs>/data/{name}.npz"


def draws():
    return expand(
        "<jobs>/draws/rho{rho}_phi{phi}.npz",
        rho=numbers(GRID["rho"]),
        phi=numbers(GRID["phi"]),
    )


def source_files(source):
    """The files behind a data set. A folder counts by its contents, which its date does not."""
    paths = [Path(source[key]) for key in ("path", "labels") if source.get(key)]
    return sorted(
        str(file)
        for path in paths
        for file in (path.rglob("*") if path.is_dir() else [path])
        if file.is_file()
    )


def dataset_files(wildcards):
    return source_files(SOURCES[wildcards.dataset])


def dataset_source(wildcards):
    return pick(SOURCES[wildcards.dataset], "path", "labels", "read")


def protocol(wildcards):
    section = config[wildcards.dataset]
    return pick(section, "subspace_dim", "n_clusters", "trials", "whole_set_trials")


def ablation_protocol():
    kept = pick(config["yaleb"], "subspace_dim", "trials", "whole_set_trials")
    return kept | {"n_clusters": ABLATED_COUNTS}


def timing_plan():
    dims = {name: config[name]["subspace_dim"] for name in ["synthetic", *PROTOCOL_SETS]}
    largest = {name: max(config[name]["n_clusters"]) for name in PROTOCOL_SETS}
    plan = {"ps": VARIANTS["p"], "stops": VARIANTS["stop"], "sigmas": GRID["sigma"]}
    return plan | config["timing"] | {"dims": dims, "classes": largest, "seed": SEED}


def comparison_groups():
    built_in = [name for name in COMPARISON["groups"] if name != "yaleb" or name in SOURCES]
    return built_in + [name for name in COMPARISON["datasets"] if name in SOURCES]


def group_data(wildcards):
    if wildcards.group == "synthetic":
        return draws()
    return [] if wildcards.group == "families" else [labelled(wildcards.group)]


def group_plan(wildcards):
    if wildcards.group == "synthetic":
        return {"seed": SEED, "trials": COMPARISON["grid_trials"], "sigma": GRID["sigma"]}
    return {"seed": SEED, "trials": COMPARISON["trials"]}


def method_entry(wildcards):
    return COMPARISON["methods"][wildcards.method]


def method_code(wildcards):
    own = method_entry(wildcards)["estimator"].endswith("AutoSubspaceClustering")
    return code.digest(*(name for name in code.COMPARISON if own or name != "auto"))


def comparison_rows(slow):
    methods = COMPARISON["methods"].items()
    return expand(
        "<jobs>/comparison/{group}/{method}.csv",
        group=comparison_groups(),
        method=[name for name, entry in methods if slow or not entry.get("slow")],
    )


def trial_rows():
    rows = expand(
        "<jobs>/synthetic/sigma{sigma}/p{p}_{stop}.csv",
        sigma=numbers(GRID["sigma"]),
        **VARIANTS,
    )
    rows += expand("<jobs>/real/{dataset}/p{p}_{stop}.csv", dataset=PROTOCOL_SETS, **VARIANTS)
    if "yaleb" in SOURCES and ABLATED_COUNTS:
        rows += expand("<jobs>/ablation/p{p}.csv", p=VARIANTS["p"])
    if COMPARISON["ablation_trials"] and COMPARISON["methods"].get("auto"):
        groups = [name for name in comparison_groups() if name != "synthetic"]
        rows += expand("<jobs>/automatic/{group}.csv", group=groups)
    return rows + comparison_rows(slow=False)


def bounds_parameters(wildcards):
    return BOUNDS_JOBS[wildcards.setting]


def large_outputs():
    return ["results/large/labels.csv"] if config["large"]["path"] else []


def large_target(wildcards):
    if not large_outputs():
        raise WorkflowError("Name the data set as large.path in the config.")
    return large_outputs()


def large_minutes(wildcards, input, threads):
    """A generous guess from the file's size: float32 points in R^100, ten iterations."""
    points = input.size_mb * 2500
    flops = 2 * points**2 * 100 * 10 / config["large"]["shards"]
    return 15 + round(flops / (3e10 * threads) / 60)


def memory_for(copies):
    """A resource: the interpreter, and this many copies of the job's input."""
    return lambda wildcards, input: 450 + round(copies * input.size_mb)


# Snakemake's default limit of 100 job starts a second never binds here. But with any limit, each
# finished job starts another endless one-second timer, and together they take a tenth of a core.
RATE = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
if RATE and RATE.max_jobs >= 100 * RATE.timespan:
    workflow.scheduling_settings.max_jobs_per_timespan = None

if workflow.is_main_process:
    for target in ("study", "speed", "slow_baselines"):
        guards.drop_stale_receipt(receipt(target))

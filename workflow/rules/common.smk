# What every rule shares.

import os

from ssc_gomp.study import report as report_package
from ssc_gomp.study.tracking import receipts

SEED = config["seed"]
JOBS = f"results/jobs/{config['name']}"
VARIANTS = config["variants"]
OWN = VARIANTS["own"]
# What the figures' look depends on. Each method keeps one look in all of them.
LOOK = config["figures"] | {
    "ps": sorted(VARIANTS["p"]),
    "own": {name: entry.get("label", name) for name, entry in OWN.items()},
}
FIGURES = {}  # by experiment: those that the report's rules draw from its `drawings`
STYLE = Path(report_package.__file__).with_name("style.css")
# On a cluster, two processes of Snakemake run beside a job and count towards its memory.
SNAKEMAKE_MB = 300
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
# By default glibc returns each large array to the system, and the next trial faults it in again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))


pathvars:
    jobs=JOBS,
    logs=f"logs/{config['name']}",


wildcard_constraints:
    p=r"\d+",
    rho=r"[\d.e-]+",
    phi=r"[\d.e+]+",
    sigma=r"[\d.e+-]+",
    model=r"(_n\d+_d\d+_L\d+)?",
    dataset=r"[\w-]+",


# They hold whatever the profile is, unless --resources gives one of them another value.
LIMITS = {
    "mlflow_writers": 1,
    "heavy_jobs": 4,  # of 600 MB or more at once, which keeps --cores 8 within 4 GB
    "machine": 10_000,  # holds one job more than there are cores, or one job that measures time
}
for resource, limit in LIMITS.items():
    if resource not in workflow.global_resources:
        workflow.register_resource(resource, limit)

# To keep to its default of 100 new jobs a second, Snakemake leaves a timer behind each job that wakes
# the scheduler every second. That takes a tenth of the study's time, and we never come near the rate.
rate = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
if rate and rate.max_jobs >= 100 * rate.timespan:
    workflow.scheduling_settings.max_jobs_per_timespan = None


resource_scopes:  # so a cluster is not held to them
    heavy_jobs="local",
    machine="local",


def call(function, *_):
    """A function of ssc_gomp.study."""
    return f"ssc_gomp.study.{function}"


def needs(mb, minutes=10, copies=0, alone=False):
    """A job's resources: `mb`, and `copies` of its input. Each retry asks for twice as much.

    `minutes` may be a function of the input's megabytes and the threads.
    """

    def memory(wildcards, input, attempt):
        stored = round(copies * input.size_mb) if copies else 0
        return (SNAKEMAKE_MB + mb + stored) * 2 ** (attempt - 1)

    def runtime(wildcards, input, threads, attempt):
        first = round(minutes(input.size_mb, threads)) if callable(minutes) else minutes
        return first * 2 ** (attempt - 1)

    shares = {"heavy_jobs": int(mb >= 600), "machine": LIMITS["machine"] // (CORES + 1)}
    if alone:
        shares |= {"machine": LIMITS["machine"], "slurm_extra": "--exclusive"}
    return {"mem_mb": memory, "runtime": runtime, **shares}


def all_cores(wildcards):
    """Snakemake lowers this to --cores. On a cluster, --set-threads asks for more."""
    return CORES if workflow.local_exec else 2


def numbers(values):
    """One spelling for each value, so that 1 and 1.0 name the same file."""
    return [repr(float(value)).removesuffix(".0") for value in values]


def pick(section, *keys):
    return {key: section[key] for key in keys if key in section}


def source_files(source):
    """The files behind a data set. A folder counts by its contents, which its date does not."""
    paths = [Path(source[key]) for key in ("path", "labels") if source.get(key)]
    for path in [path for path in paths if "matrix.mtx" in path.name]:  # the reader looks beside it
        stem = path.name.partition("matrix.mtx")[0]
        paths += [path.with_name(f"{stem}barcodes.tsv{ending}") for ending in ("", ".gz")]
    files = (file for path in paths for file in (path.rglob("*") if path.is_dir() else [path]))
    return sorted(str(file) for file in files if file.is_file())


def tables(*names, folder="results/tables"):
    return [f"{folder}/{name}.csv" for name in names]


def figures(*stems, folder="results/figures"):
    return [f"{folder}/{stem}.{format}" for stem in stems for format in ("png", "pdf")]


def outcome(name):
    """What an experiment hands to the report and to MLflow."""
    return f"results/jobs/outcomes/{name}.json"


def drawings(name):
    """What an experiment's figures are drawn from."""
    return f"<jobs>/drawings/{name}.pickle"


def receipt(name):
    """The file that says an outcome is in the MLflow store."""
    return f"{receipts.folder()}/{config['name']}/{name}.json"


def entry_of(wildcards):
    """An own method's, without its label, which changes no trial."""
    return {wildcards.method: pick(OWN[wildcards.method], "function", "params")}


def own_rows(*experiments):
    """The own methods' trials in these experiments."""
    kinds, sets = {"construction": READINGS["construction"]}, {"dataset": PROTOCOL_SETS}
    jobs = {
        "synthetic": [(rules.own_synthetic, {"model": MODELS})],
        "readings": [(rules.own_readings, kinds)],
        "faces": [(rules.own_real, sets)],
        "controls": [(rules.own_controls, kinds), (rules.own_controls_real, sets)],
    }
    return [
        path
        for name in experiments
        for job, wildcards in jobs.get(name, [])
        for path in expand(job.output, method=OWN, **wildcards)
    ]


def present_sets(methods=None):
    """The benchmark's sets. A run that needs them ends here if there is nothing to run."""
    if reason := benchmark_plan.obstacle(SETS, methods):
        sys.exit(reason)
    return list(BATCHES)


def set_files(*names):
    sources = (source for name in names for source in HOLED[name]["members"].values())
    return [file for source in sources for file in source_files(source)]


def benchmark_call(methods):
    """Only the automatic method's jobs import it, so an edit to it reruns no other's."""
    part = "automatic" if list(methods) == ["auto"] else "trials"
    return call(f"experiments.benchmark.{part}.run")


def benchmark_rows(methods):
    names = present_sets(methods)
    plain = sorted(name for name in methods if "embedding" not in ENTRANTS[name])
    teams = [name for name in TEAMS if name in methods]
    alone = expand(rules.benchmark_method.output, method=plain, dataset=names)
    return alone + expand(rules.benchmark_embedding.output, method=teams)

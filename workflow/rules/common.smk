# What every rule shares.

import os

from ssc_gomp.study import report as report_package
from ssc_gomp.study.runtime import code
from ssc_gomp.study.tracking import receipts

SEED = config["seed"]
VARIANTS = config["variants"]
STYLE = Path(report_package.__file__).with_name("style.css")
# On a cluster, two processes of Snakemake run beside a job and count towards its memory.
SNAKEMAKE_MB = 300
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


pathvars:
    jobs=f"results/jobs/{config['name']}",
    logs=f"logs/{config['name']}",


wildcard_constraints:
    p=r"\d+",
    stop="[a-z]+",
    rho=r"[\d.e-]+",
    phi=r"[\d.e+]+",
    sigma=r"[\d.e+-]+",
    dataset=r"[\w-]+",


def call(function, *more):
    """A function of ssc_gomp.study, and a digest of all that it and `more` import."""
    name = f"ssc_gomp.study.{function}"
    return f"{name} {code.digest(name, *more)}"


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

    # The default profile limits the last two.
    shares = {"heavy_jobs": int(mb >= 600), "machine": 10_000 if alone else 10_000 // (CORES + 1)}
    return {"mem_mb": memory, "runtime": runtime, **shares}


def numbers(values):
    """One spelling for each value, so that 1 and 1.0 name the same file."""
    return [repr(float(value)).removesuffix(".0") for value in values]


def pick(section, *keys):
    return {key: section[key] for key in keys if key in section}


def source_files(source):
    """The files behind a data set. A folder counts by its contents, which its date does not."""
    paths = [Path(source[key]) for key in ("path", "labels") if source.get(key)]
    files = (file for path in paths for file in (path.rglob("*") if path.is_dir() else [path]))
    return sorted(str(file) for file in files if file.is_file())


def tables(*names, folder="results/tables"):
    return [f"{folder}/{name}.csv" for name in names]


def figures(*stems, folder="results/figures"):
    return [f"{folder}/{stem}.{format}" for stem in stems for format in ("png", "pdf")]


def outcome(name):
    """What an experiment hands to the report and to MLflow."""
    return f"results/jobs/outcomes/{name}.json"


def receipt(name):
    """The file that says an outcome is in the MLflow store."""
    return f"{receipts.folder()}/{config['name']}/{name}.json"


def present_sets(methods=None):
    """The benchmark's sets. A run that needs them ends here if there is nothing to run."""
    if reason := benchmark_plan.obstacle(SETS, methods):
        sys.exit(reason)
    return list(SETS.present)


def set_files(*names):
    sources = (source for name in names for source in SETS.present[name]["members"].values())
    return [file for source in sources for file in source_files(source)]


def benchmark_call(methods):
    """Only the automatic method's jobs import it, so an edit to it reruns no other's."""
    paths = [path for entry in methods.values() for path in benchmark_plan.estimators(entry)]
    if list(methods) == ["auto"]:
        return call("experiments.benchmark.automatic.run", *paths)
    return call("experiments.benchmark.trials.run", *paths)


def benchmark_rows(methods):
    names = present_sets(methods)
    plain = sorted(name for name in methods if "embedding" not in ENTRANTS[name])
    teams = [name for name in TEAMS if name in methods]
    alone = expand(rules.benchmark_method.output, method=plain, dataset=names)
    return alone + expand(rules.benchmark_embedding.output, method=teams)

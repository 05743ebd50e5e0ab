# What every rule shares.

import os

from joblib import cpu_count

from ssc_gomp.study.plan import VARIANTS, pick
from ssc_gomp.study.runtime.contents import source_files
from ssc_gomp.study.tracking import receipts

ENVIRONMENT = "../envs/study.yaml"
LIMITS = {
    "mlflow_writers": 1,
    "heavy_jobs": 4,  # of 600 MB or more at once, which keeps --cores 8 within 4 GB
    "machine": 10_000,  # holds one job more than there are cores, or one job that measures time
}
internals.set_limits(workflow, LIMITS)
# By default glibc returns each large array to the system, and the next trial faults it in again.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))
code.share_checkout()


pathvars:
    jobs=f"results/jobs/{config['name']}",
    logs=f"logs/{config['name']}",


wildcard_constraints:
    team=r"[\w-]+",  # a method, or those that share a job
    dataset=r"[\w-]+",
    suite="comparison|benchmark",


resource_scopes:  # so a cluster is not held to them
    heavy_jobs="local",
    machine="local",


def stamped(name, is_void=lambda output: False, **params):
    """The rule's parameters, and one that reruns a stale job. See ssc_gomp.study.runtime.stamps."""

    def stamp(wildcards):
        output = str(getattr(rules, name).output[0]).format(**wildcards)
        own = {key: one(wildcards) if callable(one) else one for key, one in params.items()}
        return stamps.parameter(output, own, is_void(output))

    return params | {"stamp": stamp}


def needs(mb, minutes=10, copies=0, alone=False):
    """A job's resources: `mb`, and `copies` of its input. Each retry asks for twice as much.

    `minutes` may be a function of the input's megabytes and the threads.
    """

    def memory(wildcards, input, attempt):
        stored = round(copies * input.size_mb) if copies else 0
        # On a cluster, two processes of Snakemake run beside a job and count towards its memory.
        return (300 + mb + stored) * 2 ** (attempt - 1)

    def runtime(wildcards, input, threads, attempt):
        first = round(minutes(input.size_mb, threads)) if callable(minutes) else minutes
        return first * 2 ** (attempt - 1)

    shares = {"heavy_jobs": int(mb >= 600), "machine": LIMITS["machine"] // (cpu_count() + 1)}
    if alone:
        shares |= {"machine": LIMITS["machine"], "slurm_extra": "--exclusive"}
    return {"mem_mb": memory, "runtime": runtime, **shares}


def tables(*names, folder="results/tables"):
    return [f"{folder}/{name}.csv" for name in names]


def figures(*stems, folder="results/figures"):
    return [f"{folder}/{stem}.{format}" for stem in stems for format in ("png", "pdf")]


def shown(category, paths):
    """Outputs for `snakemake --report`. A figure is there once, as PNG."""
    return [path if path.endswith(".pdf") else report(path, category=category) for path in paths]


def outcome(name):
    """What an experiment hands to the report and to MLflow."""
    return f"results/jobs/outcomes/{name}.json"


def receipt(name):
    """The file that says an outcome is in the MLflow store."""
    return f"{receipts.folder()}/{config['name']}/{name}.json"


def everything(name):
    """A target names all of its files, so that any that is deleted is made again."""
    return [*getattr(rules, f"{name}_results").output, receipt(name)]


def files_of(*sources):
    return internals.unprefixed(*(file for source in sources for file in source_files(source)))


def draws(*panels):
    return expand("<jobs>/draws/{panel}.npz", panel=panels)


def labelled(*names):
    return expand("<jobs>/data/{dataset}.npz", dataset=names)


def grid_rows(teams, model=None):
    return expand("<jobs>/synthetic/{team}/{panel}.csv", team=teams, panel=plan.panels(model))


def rows(kind, names, variants_only=False):
    """The "plain" or "controls" trials on each of these constructions or real data sets."""
    return [
        f"<jobs>/{kind}/{team}/{name}.csv"
        for name in names
        for team in ([VARIANTS] if variants_only else plan.teams(name))
    ]


def paired_rows(wildcards):
    if not {"genie", "ratio"} <= set(plan.stops):
        sys.exit("rule_vs_genie needs both genie and ratio under variants.stop.")
    on_grid = grid_rows([VARIANTS]) if plan.paired_models else []
    return on_grid + rows("plain", plan.paired_sets, variants_only=True)


def suite_rows(name, slow=False, needed=True):
    """The jobs of a suite. A run that needs them ends here if there is nothing to run."""
    if needed and (reason := SUITES[name].obstacle(slow)):
        sys.exit(reason)
    return [f"<jobs>/{name}/{team}/{batch}.csv" for team, batch in SUITES[name].jobs(slow)]


def suite_files(name, batch):
    """The files that a batch reads for itself."""
    return internals.unprefixed(*SUITES[name].files(batch))


def suite_batches(name):
    if reason := SUITES[name].obstacle(with_methods=False):
        sys.exit(reason)
    return list(SUITES[name].batches)


def suite_settings(name, experiment, slow=False):
    """The parameters of a rule that concludes a suite."""
    suite = SUITES[name]
    settings = {"suite": suite.summary(slow), "experiment": experiment, "seed": plan.seed}
    if name == "benchmark":  # its page shows these
        settings["config"] = pick(config, "name", "seed", "methods", "benchmark")
    return settings | {"style": plan.look(suite.entries(slow))}


def package_files(*names):
    return [str(Path(receipts.__file__).parents[1] / name) for name in names]


def all_cores(wildcards):
    """Snakemake lowers this to --cores. On a cluster, --set-threads asks for more."""
    return cpu_count() if workflow.local_exec else 2


def published(name):
    """An experiment's tables and figures."""
    return [path for path in everything(name) if path.endswith((".csv", ".png", ".pdf"))]


def protocol_rows(wildcards):
    if not PROTOCOLS.data:
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in PROTOCOLS.absent.items())
        sys.exit(f"None of the protocols' data is present:{reasons}")
    return ["<jobs>/protocols/{}/{}/{}.csv".format(*job) for job in PROTOCOLS.jobs(with_tuning)]


def source_of(wildcards):
    return (plan.sources | PROTOCOLS.sources)[wildcards.dataset]

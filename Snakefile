# The study. `snakemake --cores 8` runs all of it; docs/study.md has the other targets.

import sys
from pathlib import Path

from snakemake.utils import min_version

from ssc_gomp.study.experiments.faces import NO_FACES
from ssc_gomp.study.runtime import code, credentials, due, lock, preflight, slurm
from ssc_gomp.study.runtime.config import chosen, complete, models
from ssc_gomp.study.runtime.configfile import or_exit, readable

min_version("9.27")

# Each has a file in workflow/rules and a folder in ssc_gomp.study.experiments.
EXPERIMENTS = [
    "deviation",
    "timing",
    "synthetic",
    "readings",
    "drift",
    "faces",
    "controls",
    "bounds",
    "comparison",
]

ROOT = Path(workflow.basedir)
OWN_CONFIG = Path("config/config.yaml")


configfile: or_exit(readable, OWN_CONFIG if OWN_CONFIG.exists() else ROOT / OWN_CONFIG)


config.update(
    or_exit(complete, config, ROOT, "download_yaleb" in sys.argv, workflow.is_main_process)
)
sys.argv[:] = map(credentials.scrub, sys.argv)  # Snakemake logs its command line
CHOSEN = or_exit(chosen, config, EXPERIMENTS)
code.find_own_modules()
due.rerun_stale_jobs()
if not workflow.is_main_process:
    lock.refuse_orphan()

for part in [
    "common",
    "job",
    "data",
    *EXPERIMENTS,
    "rule_vs_genie",
    "own",
    "speed",
    "scale",
    "benchmark",
    "large",
    "report",
]:

    include: f"workflow/rules/{part}.smk"


rule all:
    default_target: True
    input:
        "results/report.html",
        [receipt(name) for name in [*CHOSEN, "report"]],
        LARGE_LABELS,


onstart:
    lock.lock_folder()
    preflight.check_methods(workflow.dag.needrun_jobs(), GRID, SEED)
    slurm.retry_preempted_jobs()


onsuccess:
    if not workflow.touch:
        due.refuse_stale_results(workflow.dag.jobs)
    if "faces" in CHOSEN and "yaleb" not in SOURCES and Path("results/report.html").exists():
        logger.warning(NO_FACES)

# The study. `snakemake --cores 8` runs all of it; docs/study.md has the other targets.

from pathlib import Path

from snakemake.utils import min_version

from ssc_gomp.study import catalogue, guards

min_version("9.27")

ROOT = Path(workflow.basedir)
OWN_CONFIG = Path("config/config.yaml")


configfile: guards.readable_config(OWN_CONFIG if OWN_CONFIG.exists() else ROOT / OWN_CONFIG)


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/trials.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/speed.smk"
include: "workflow/rules/large.smk"


rule all:
    default_target: True
    input:
        "results/report.html",
        receipt("study"),
        large_outputs(),


onstart:
    guards.lock_folder()


onsuccess:
    if "yaleb" not in SOURCES and Path("results/report.html").exists():
        logger.warning(catalogue.NO_FACES)

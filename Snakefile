# The study. `snakemake --cores 8` runs all of it, and `--list-target-rules` shows what else one may call.

import sys
from pathlib import Path

from snakemake.utils import min_version

from ssc_gomp.study.experiments.faces import NO_FACES
from ssc_gomp.study.plan import Plan
from ssc_gomp.study.runtime import code, credentials, folder, internals, preflight, stamps
from ssc_gomp.study.runtime.config import complete, read_yaml
from ssc_gomp.study.runtime.configfile import or_exit, readable
from ssc_gomp.study.runtime.launch import workflow_root

min_version("9.27")

# Each has a file in workflow/rules and a target of its name. This is the report's order.
EXPERIMENTS = [
    "rule_vs_genie",
    "deviation",
    "timing",
    "synthetic",
    "readings",
    "drift",
    "faces",
    "controls",
    "bounds",
    "comparison",
    "sweeps",
]
invocation, base = internals.Invocation.of(workflow), Path("config/config.yaml")
base = or_exit(readable, base if base.exists() else workflow_root() / base)


configfile: base


config = or_exit(
    complete,
    config,
    options=invocation.options,
    base=read_yaml(base),
    downloading="download_yaleb" in sys.argv,
    tell=invocation.is_main,
)
sys.argv[:] = map(credentials.scrub, sys.argv)  # Snakemake logs its command line
code.find_own_modules()
plan = or_exit(Plan, config, EXPERIMENTS)


include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/deviation.smk"
include: "workflow/rules/timing.smk"
include: "workflow/rules/synthetic.smk"
include: "workflow/rules/readings.smk"
include: "workflow/rules/drift.smk"
include: "workflow/rules/faces.smk"
include: "workflow/rules/controls.smk"
include: "workflow/rules/rule_vs_genie.smk"
include: "workflow/rules/bounds.smk"
include: "workflow/rules/suite.smk"
include: "workflow/rules/automatic.smk"
include: "workflow/rules/sweeps.smk"
include: "workflow/rules/protocols.smk"
include: "workflow/rules/performance.smk"
include: "workflow/rules/large.smk"
include: "workflow/rules/report.smk"


rule all:
    """The study: the config's experiments, the report, and their runs in MLflow."""
    default_target: True
    input:
        rules.report.input,
        rules.report.output,
        [receipt(name) for name in [*plan.experiments, "report"]],
        rules.large_gather.output if config["large"]["path"] else [],


if invocation.is_main:
    stamps.begin_run()
    if not invocation.is_dry:
        folder.keep_foreign_files(internals.fixed_outputs(workflow))
else:
    folder.refuse_orphan()


onstart:
    folder.lock()
    preflight.check_methods(internals.due_methods(workflow), plan)
    internals.retry_preempted_jobs()


onsuccess:
    if not workflow.touch:
        stamps.refuse_stale_results()
    if "yaleb" not in plan.sources and stamps.was_asked(outcome("faces")):
        logger.warning(NO_FACES)

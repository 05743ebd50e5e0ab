"""All that the workflow takes from Snakemake beyond its documented interface.

pyproject.toml caps its version for this, and tests/study/test_internals.py fails if a part goes.
"""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

from snakemake.io import flag
from snakemake.path_modifier import PATH_MODIFIER_FLAG


class Invocation(NamedTuple):
    is_main: bool  # or else Snakemake has called itself for a job
    is_dry: bool
    options: dict[str, Any]  # those of --config

    @classmethod
    def of(cls, workflow: Any) -> "Invocation":
        options = dict(workflow.config_settings.config or {})
        return cls(workflow.is_main_process, workflow.output_settings.dryrun, options)


def unprefixed(*paths: str) -> list[Any]:
    """Inputs that stay where they are when the workflow is a module with a `prefix`."""
    return [flag(path, PATH_MODIFIER_FLAG) for path in paths]


def fixed_outputs(workflow: Any) -> list[str]:
    """Those of the study's rules that have no wildcards."""
    ours = (rule for rule in workflow.rules if rule.params.get("stamp"))
    return [str(path) for rule in ours if not rule.has_wildcards() for path in rule.output]


def due_methods(workflow: Any) -> list[Mapping[str, Any]]:
    return [one for job in workflow.dag.needrun_jobs() for one in job.params.get("methods", [])]


def set_limits(workflow: Any, limits: Mapping[str, int]) -> None:
    """Unlike a profile's, these resources hold beside a user's own `--resources` or profile."""
    for resource, limit in limits.items():
        if resource not in workflow.global_resources:
            workflow.register_resource(resource, limit)
    # To keep to its default of 100 new jobs a second, Snakemake leaves a timer behind each job that
    # wakes the scheduler every second. That takes a tenth of the study's time, and no flag ends it.
    rate = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
    if rate and rate.max_jobs >= 100 * rate.timespan:
        workflow.scheduling_settings.max_jobs_per_timespan = None


def retry_preempted_jobs() -> None:
    """Let a job that Slurm has preempted for good count as failed, so that Snakemake retries it.

    The executor takes PREEMPTED to mean that Slurm will start the job again. On a cluster that
    cancels such jobs it would wait for ever, and it has no setting for that.
    """
    executor: Any = sys.modules.get("snakemake_executor_plugin_slurm")
    if not hasattr(executor, "query_job_status"):
        return
    query = executor.query_job_status

    async def query_and_correct(*arguments: Any) -> tuple[Any, Any]:
        states, seconds = await query(*arguments)
        for job, state in (states or {}).items():
            if state == "PREEMPTED" and not _is_queued(job):
                states[job] = "FAILED"
        return states, seconds

    executor.query_job_status = query_and_correct


def _is_queued(job: str) -> bool:
    """True as well if Slurm does not answer."""
    asked = subprocess.run(["squeue", "--noheader", "--jobs", job], capture_output=True, text=True)
    return "Invalid job id" not in asked.stderr if asked.returncode else bool(asked.stdout.strip())

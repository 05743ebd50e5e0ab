"""Let a job that Slurm has preempted for good count as failed, so that Snakemake retries it.

The executor takes PREEMPTED to mean that Slurm will start the job again. On a cluster that cancels
such jobs it would wait for ever, and it has no setting for that.
"""

import subprocess
import sys
from typing import Any


def retry_preempted_jobs() -> None:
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

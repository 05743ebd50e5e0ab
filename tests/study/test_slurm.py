import asyncio
import os
import sys
from types import SimpleNamespace

from ssc_gomp.study.runtime.slurm import retry_preempted_jobs

SQUEUE = """#!/bin/sh
case $3 in
    requeued) echo "$3 PD";;
    forgotten) echo "slurm_load_jobs error: Invalid job id specified" >&2; exit 1;;
    unanswered) echo "Socket timed out" >&2; exit 1;;
esac
"""


def test_a_preempted_job_fails_only_once_it_has_left_the_queue(tmp_path, monkeypatch):
    (tmp_path / "squeue").write_text(SQUEUE)
    (tmp_path / "squeue").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    states = dict.fromkeys(["requeued", "unanswered", "cancelled", "forgotten"], "PREEMPTED")

    async def query(command, logger):
        return states | {"done": "COMPLETED"}, 0.1

    executor = SimpleNamespace(query_job_status=query)
    monkeypatch.setitem(sys.modules, "snakemake_executor_plugin_slurm", executor)
    retry_preempted_jobs()
    found = asyncio.run(executor.query_job_status("sacct", None))[0]
    assert list(found.values()) == ["PREEMPTED", "PREEMPTED", "FAILED", "FAILED", "COMPLETED"]

"""What we take from Snakemake beyond its documented interface is still there."""

import asyncio
import os
import sys
from pathlib import Path
from types import SimpleNamespace

from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, OutputSettings, ResourceSettings

from ssc_gomp.study.runtime import internals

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
    internals.retry_preempted_jobs()
    found = asyncio.run(executor.query_job_status("sacct", None))[0]
    assert list(found.values()) == ["PREEMPTED", "PREEMPTED", "FAILED", "FAILED", "COMPLETED"]


def test_a_workflow_has_the_parts_that_we_read_and_set(tmp_path):
    (tmp_path / "inner.smk").write_text(
        "from ssc_gomp.study.runtime.internals import unprefixed\n"
        "rule a:\n    input: unprefixed('x'), 'y'\n    output: 'z'\n    params: stamp=1\n"
    )
    (tmp_path / "Snakefile").write_text(
        "module m:\n    snakefile: 'inner.smk'\n    prefix: 'p'\nuse rule * from m as m_*\n"
        "rule theirs:\n    output: 'other'\n"
    )
    with SnakemakeApi(OutputSettings(dryrun=True)) as api:
        workflow = api.workflow(
            ResourceSettings(cores=1, resources={"b": 5}),
            ConfigSettings(config={"seed": 3}),
            snakefile=Path(tmp_path / "Snakefile"),
        )._workflow
        assert internals.Invocation.of(workflow) == (True, True, {"seed": 3})
        assert internals.fixed_outputs(workflow) == ["p/z"]
        assert list(workflow.get_rule("m_a").input) == ["x", "p/y"]
        internals.set_limits(workflow, {"a": 1, "b": 1})
        assert "5" in str(workflow.global_resources["b"]) and "a" in workflow.global_resources

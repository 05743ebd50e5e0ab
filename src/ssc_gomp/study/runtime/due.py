"""Hold Snakemake's jobs to their stamps, before a run and after it."""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from snakemake.dag import DAG
from snakemake.logging import logger

from ..tracking import receipts
from . import code, contents, stamps
from .job import Job


def _changes(jobs: Iterable[Any]) -> Iterator[tuple[Any, str]]:
    digest = cache(contents.of_file)
    code.locate.cache_clear()
    code.library_version.cache_clear()
    for job in jobs:
        if "call" in job.rule.params.keys():  # noqa: SIM118  a named list, not a dict
            own = Job.of(job)
            if change := stamps.change(own.settings, own.outputs, digest):
                yield job, change


def rerun_stale_jobs() -> None:
    """Make a job due if its stamp or its receipt no longer holds. Nothing is deleted for that.

    Snakemake has no hook for this, so it joins the step that finds the outputs of killed jobs.
    """
    find_incomplete = DAG.check_incomplete

    async def find_stale(dag: Any) -> None:
        await find_incomplete(dag)
        if not dag.workflow.is_main_process:
            return
        logged = [job for job in dag.jobs if job.output.get("receipt")]
        stale = {job: "MLflow's store" for job in logged if receipts.is_stale(job.output.receipt)}
        stale |= dict(_changes(dag.jobs))
        dag.forcefiles.update(file for job in stale for file in job.output)
        for change, count in Counter(stale.values()).most_common(10):
            logger.info(f"{count} of the jobs must run again, for a change in {change}.")

    DAG.check_incomplete = find_stale


def refuse_stale_results(jobs: Iterable[Any]) -> None:
    """Fail a run during which something that it used has changed."""
    if changes := sorted({change for _, change in _changes(jobs)}):
        sys.exit(
            f"While the study ran there was a change in {', '.join(changes[:5])}, so some results "
            "are out of date. Run it again: only the jobs that are affected will be repeated."
        )

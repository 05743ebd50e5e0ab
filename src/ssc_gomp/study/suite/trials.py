"""The suite's rows for one case: those of a trial, with what they say of the number of clusters."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from .. import trial
from ..data.cases import Case
from ..methods import Fit, Method
from ..runtime.rows import Row


def fits(case: Case, methods: Sequence[Method]) -> Iterator[Row]:
    """The benchmark has cases that hide the count. In the comparison, a second fit estimates it."""
    has_conditions = "condition" in case.setting
    for method in methods:
        estimates = method.entry.get("estimate_count")
        if case.hides_count and not estimates:
            continue
        row = trial.run(method, case, examine=_doubts if has_conditions else None)
        row["n_points"] = len(case.labels)
        if has_conditions:
            row["count"] = row["clusters_found"]
        elif estimates:
            count = trial.run(method, replace(case, hides_count=True))["clusters_found"]
            row |= {"count": count, "count_right": int(count == case.count)}
        yield row


def _doubts(fit: Fit) -> Row:
    """Only the automatic method's jobs import it, so an edit to it reruns no other's."""
    if not type(fit.model).__module__.startswith("ssc_gomp.auto"):
        return {}
    from ssc_gomp.auto import doubts

    reasons = doubts(fit.case.X, fit.model)
    return {"doubted": int(bool(reasons)), "doubts": " ".join(reasons)}

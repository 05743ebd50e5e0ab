"""Trials of the automatic method, with the doubt check's verdict on each fit."""

from collections.abc import Iterator, Mapping
from typing import Any

from ssc_gomp._utils.checks import Matrix
from ssc_gomp.auto import doubts
from ssc_gomp.study.runtime.rows import Row

from . import trials


def run(
    methods: Mapping[str, Any], sets: Mapping[str, Any], plan: Mapping[str, Any]
) -> Iterator[Row]:
    return trials.run(methods, sets, plan, _doubts)


def _doubts(X: Matrix, model: Any) -> Row:
    reasons = doubts(X, model)
    return {"doubted": int(bool(reasons)), "doubts": " ".join(reasons)}

"""Trials of the automatic method with a part switched off."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from ssc_gomp.auto.ablation import ABLATIONS, ablated
from ssc_gomp.study.runtime.rows import Row

from .trials import cases_of, score


def ablate(data: Sequence[str], group: str, plan: Mapping[str, Any]) -> Iterator[Row]:
    cases = list(cases_of(group, data, plan))
    for number, name in enumerate(ABLATIONS):
        columns = {"part": "automatic", "method": "auto", "treatment": name}
        yield from score(cases, partial(ablated, name), {"rehearsed": number > 0}, **columns)

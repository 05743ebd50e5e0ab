"""Trials of the automatic method: whole, and with each part switched off."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from ssc_gomp.auto import AutoSubspaceClustering
from ssc_gomp.auto.ablation import ABLATIONS, ablated
from ssc_gomp.study.clusterers import Factory
from ssc_gomp.study.runtime.rows import Row

from .fits import Contender
from .samples import samples

WHOLE = "whole"


def ablate(sets: Mapping[str, Any], plan: Mapping[str, Any]) -> Iterator[Row]:
    """The first trial of each set."""
    factories: dict[str, Factory] = {
        WHOLE: lambda count, seed: AutoSubspaceClustering(count, random_state=seed),
        **{name: partial(ablated, name) for name in ABLATIONS},
    }
    contenders = [Contender({"treatment": name}, make, True) for name, make in factories.items()]
    for case in samples({name: one | {"trials": 1} for name, one in sets.items()}, **plan):
        for contender in contenders:
            yield from contender.rows(case)

"""From a plan of some data, which is a plain dict, to its cases. `kind` says how it is made.

grid       the paper's model, at each of the lists `rho`, `phi` and `sigma`
deviation  the model of Fig. 1
families   synthetic data that departs from that model
subsets    random sets of the classes of a labelled data set
whole      all of a labelled data set
samples    shuffled rows of a labelled data set, or of each of its `members`
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import labelled
from .cases import Case
from .families import family_cases
from .grid import deviation_cases, grid_cases


def cases(data: Mapping[str, Any], seed: int, stored: Sequence[str] = ()) -> Iterator[Case]:
    """`stored` has the files of the data's own jobs. Without them, the data is made again."""
    for case in _of_kind(data, seed, stored):
        setting = data.get("columns", {}) | case.setting
        yield replace(case, setting=setting, subspace_dim=data["subspace_dim"])


def _of_kind(data: Mapping[str, Any], seed: int, stored: Sequence[str]) -> Iterator[Case]:
    kind, name = data["kind"], data.get("name", "")
    path = next((path for path in stored if Path(path).stem == name), None)
    if kind == "grid":
        yield from grid_cases(data, seed, path)
    elif kind == "deviation":
        yield from deviation_cases(data, seed)
    elif kind == "families":
        yield from family_cases(data["trials"], seed)
    elif kind == "samples":
        for member, source in data["members"].items():
            yield from labelled.samples(_whole(name, source, None), data, seed, member)
    else:
        draw = {"subsets": labelled.subsets, "whole": labelled.repeats}[kind]
        yield from draw(_whole(name, data["source"], path), data, seed)


def _whole(name: str, source: Mapping[str, Any], path: str | None) -> Case:
    if path:
        return Case({}, *labelled.read_labelled(path))
    from .sources import load  # only a job that reads users' files depends on the readers

    return Case({}, *load(name, source))

"""From a plan of some data, which is a plain dict, to its cases. `kind` says how it is made.

grid       the paper's model, at each of the lists `rho`, `phi` and `sigma`
deviation  the model of Fig. 1
families   synthetic data that departs from that model
sweep      random subspaces, at each value of any parameters that are lists
subsets    random sets of the classes of a labelled data set
groups     the subsets of classes within groups of ten, as Elhamifar and Vidal take the faces
files      each of the `members` of a labelled data set, as it is
whole      all of a labelled data set
samples    shuffled rows of a labelled data set, or of each of its `members`
"""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, redirect_stderr
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import labelled
from .cases import Case
from .families import family_cases
from .grid import deviation_cases, grid_cases
from .sweep import sweep_cases


def cases(data: Mapping[str, Any], seed: int, stored: Sequence[str] = ()) -> Iterator[Case]:
    """`stored` has the files of the data's own jobs. Without them, the data is made again."""
    for case in _of_kind(data, seed, stored):
        setting = data.get("columns", {}) | case.setting
        yield replace(case, setting=setting, subspace_dim=case.subspace_dim or data["subspace_dim"])


def _of_kind(data: Mapping[str, Any], seed: int, stored: Sequence[str]) -> Iterator[Case]:
    kind, name = data["kind"], data.get("name", "")
    path = next((path for path in stored if Path(path).stem == name), None)
    if kind == "grid":
        yield from grid_cases(data, seed, path)
    elif kind == "deviation":
        yield from deviation_cases(data, seed)
    elif kind == "families":
        yield from family_cases(data["trials"], seed)
    elif kind == "sweep":
        yield from sweep_cases(data, seed)
    elif kind == "files":
        for member, whole in _members(data):
            yield labelled.sequence(whole, name, member, seed)
    elif kind == "samples":
        for member, whole in _members(data):
            yield from labelled.samples(whole, data, seed, member)
    else:
        draw = {"subsets": labelled.subsets, "groups": labelled.groups, "whole": labelled.repeats}[
            kind
        ]
        yield from draw(_whole(name, data["source"], path), data, seed)


def _members(data: Mapping[str, Any]) -> Iterator[tuple[str, Case]]:
    """Of a set's many files, only the first says how it was read."""
    for number, (member, source) in enumerate(data["members"].items()):
        with redirect_stderr(io.StringIO()) if number else nullcontext():
            whole = _whole(data["name"], source, None)
        yield member, whole


def _whole(name: str, source: Mapping[str, Any], path: str | None) -> Case:
    if path:
        return Case({}, *labelled.read_labelled(path))
    from .sources import load  # only a job that reads users' files depends on the readers

    return Case({}, *load(name, source))

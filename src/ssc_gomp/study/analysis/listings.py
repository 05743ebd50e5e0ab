"""Tables as text, for the report and for LaTeX."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from .intervals import over_trials

REAL = {"yaleb": "faces", "digits": "digits"}  # the real data sets, in words


class Best(str):
    """A cell that is the best of its column."""

    is_best = True


class Listing(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    name: str = ""  # of its file in results/tex/, if the report's rule asks for one


def interval(row: Mapping[str, Any], metric: str, spec: str = ".3f") -> str:
    mean, low, high = (row[f"{metric}_{x}"] for x in ("mean", "low", "high"))
    if pd.isna(mean):
        return ""
    text = f"{mean:{spec}}" + ("" if pd.isna(low) else f" [{low:{spec}}, {high:{spec}}]")
    return text.replace("-", "−").replace("e−", "e-")


def method_name(method: str, p: Any, own: Mapping[str, Any]) -> str:
    """`own` has the entries of all but the paper's variants."""
    if method in own:
        return str(own[method].get("label", method))
    return "OMP (p = 1)" if p == 1 else f"GOMP (p = {p:g})"


def model_name(row: Mapping[str, Any]) -> str:
    return f"n = {row['ambient_dim']:g}, d = {row['subspace_dim']:g}, L = {row['n_clusters']:g}"


def mean_scores(name: str, title: str, runs: pd.DataFrame, own: Mapping[str, Any]) -> Listing:
    """Each method's means on each of `runs["data"]`."""
    runs = runs.assign(stop=runs["stop"].fillna("its own"))
    table = over_trials(runs, ["data", "stop", "p", "method"], ["tnr", "anrn", "ccr"])
    rows = [
        [row["data"], row["stop"], method_name(row["method"], row["p"], own)]
        + [interval(row, *how) for how in (("tnr", ".3f"), ("anrn", ".1f"), ("ccr", ".3f"))]
        for row in table.to_dict("records")
    ]
    return Listing(title, ["data", "rule", "method", "TNR", "ANRN", "CCR"], rows, name)

"""From paired trials to a verdict.

A claim says that, in each of its cells, the mean of some quantity lies in a range: most often,
that a paired difference is positive. A cell *holds* if the interval for that mean lies inside the
range, and *fails* if it lies outside. The intervals of a claim are 95% simultaneous (Bonferroni).
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..analysis.intervals import summarise
from .claim import Claim, Verdict

_SYMBOLS = {"rho": "ρ", "phi": "φ", "sigma": "σ", "n_clusters": "L", "n_points": "N"}


class Test(NamedTuple):
    claim: str
    source: str
    quantity: str  # what `samples["value"]` is, for the evidence
    samples: pd.DataFrame  # the cell's columns, `trial` and `value`
    low: float = 0
    high: float = math.inf
    by: str | None = None  # the column along which to say where the claim holds
    universal: bool = False  # the paper says "in all cases", so one failure contradicts it


def values(trials: pd.DataFrame, cell: Sequence[str], metric: str) -> pd.DataFrame:
    return trials[[*cell, "trial"]].assign(value=trials[metric])


def paired(a: pd.DataFrame, b: pd.DataFrame, cell: Sequence[str], metric: str) -> pd.DataFrame:
    """`metric` in `a` less that in `b`, trial by trial. Columns of `cell` may be missing in `b`."""
    on = [*(name for name in cell if name in b), "trial"]
    both = values(a, cell, metric).merge(b[[*on, metric]], on=on)
    return values(both.assign(value=both["value"] - both[metric]), cell, "value")


def against_omp(trials: pd.DataFrame, cell: Sequence[str], metric: str) -> pd.DataFrame:
    omp = trials[trials["p"] == 1].drop(columns="p")
    return paired(trials[trials["p"] > 1], omp, [*cell, "p"], metric)


def judge(test: Test) -> Claim:
    """The verdict, with a row for each cell with its interval and outcome."""
    if test.samples.empty:
        reason = "The data or the settings that it needs were not in this run."
        return Claim(test.claim, test.source, "not run", reason)
    keys = [name for name in test.samples if name not in ("trial", "value")]
    count = test.samples.groupby(keys).ngroups
    cells = summarise(test.samples, keys, ["value"], confidence=1 - 0.05 / count)
    low, high = cells["value_low"], cells["value_high"]
    cells["outcome"] = np.select(
        [
            (low == high) & ((low == test.low) | (low == test.high)),
            (low >= test.low) & (high <= test.high),
            (high < test.low) | (low > test.high),
        ],
        ["tied", "holds", "fails"],
        "undecided",
    )
    verdict = _verdict(set(cells["outcome"]), test.universal)
    names = [_name(row, keys) for _, row in cells.iterrows()]
    detail = cells.drop(columns=keys).assign(cell=names).to_dict("records")
    return Claim(test.claim, test.source, verdict, _evidence(test, cells, keys), detail)


def _verdict(outcomes: set[str], universal: bool) -> Verdict:
    if "fails" in outcomes and (universal or "holds" not in outcomes):
        return "contradicted"
    if "holds" not in outcomes:
        return "inconclusive"
    # A tie is no counterexample: it arises where both sides are perfect, or the same method.
    return "supported" if outcomes <= {"holds", "tied"} else "partly"


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _name(row: pd.Series, keys: Sequence[str]) -> str:
    return ", ".join(
        row[key] if key == "dataset" else f"{_SYMBOLS.get(key, key)} = {_text(row[key])}"
        for key in keys
    )


def _where(by: str, some: pd.DataFrame, cells: pd.DataFrame) -> str:
    totals = cells.groupby(by).size()
    listed = ", ".join(
        _text(level) + (f" ({size}/{totals[level]})" if totals.max() > 1 else "")
        for level, size in some.groupby(by).size().items()
    )
    return f", on {listed}" if by == "dataset" else f", at {_SYMBOLS.get(by, by)} = {listed}"


def _evidence(test: Test, cells: pd.DataFrame, keys: Sequence[str]) -> str:
    def estimate(row: pd.Series) -> str:
        interval = f" [{row['value_low']:.3g}, {row['value_high']:.3g}]"
        known = pd.notna(row["value_low"])
        return f"{row['value_mean']:.3g}{interval if known else ''} at {_name(row, keys)}"

    if len(cells) == 1:
        return f"{test.quantity}: {estimate(cells.iloc[0])}."
    parts = []
    for outcome in ("holds", "fails", "tied", "undecided"):
        own = cells[cells["outcome"] == outcome]
        if len(own):
            located = test.by and outcome in ("holds", "fails") and len(own) < len(cells)
            where = _where(str(test.by), own, cells) if located else ""
            parts.append(f"{outcome} in {len(own)}{where}")
    ordered = cells.sort_values("value_mean")
    return (
        f"Of {len(cells)} cells: {'; '.join(parts)}. {test.quantity} runs from "
        f"{estimate(ordered.iloc[0])} to {estimate(ordered.iloc[-1])}."
    )

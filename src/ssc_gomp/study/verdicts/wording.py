"""The evidence for a verdict, in words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from .claim import Part
from .readings import READINGS, describe
from .steps import STEPS

_SYMBOLS = {"rho": "ρ", "phi": "φ", "sigma": "σ", "n_clusters": "L", "n_points": "N"}
OUTCOMES = ("holds", "fails", "tied", "undecided")


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def signed(value: float) -> str:
    return f"{value:+.3f}".replace("-0.000", "0.000").replace("+0.000", "0.000").replace("-", "−")


def _text(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def name(cell: Mapping[str, Any], keys: Sequence[str]) -> str:
    parts = [describe({key: cell[key] for key in keys})]
    for key in (key for key in keys if key not in READINGS):
        value = cell[key]
        parts.append(value if isinstance(value, str) else f"{_SYMBOLS.get(key, key)} = {value:g}")
    return ", ".join(filter(None, parts))


def counts(cells: pd.DataFrame, by: str | None = None) -> str:
    parts = []
    for outcome in OUTCOMES:
        own = cells[cells["outcome"] == outcome]
        if len(own):
            located = by and outcome in ("holds", "fails") and len(own) < len(cells)
            parts.append(
                f"{outcome} in {len(own):,}{_where(str(by), own, cells) if located else ''}"
            )
    return "; ".join(parts)


def tally(cells: pd.DataFrame) -> str:
    """The outcomes of a test that one score is above another. No cell is left out."""
    words = dict(zip(OUTCOMES, ("higher", "lower", "tied", "undecided"), strict=True))
    found = cells["outcome"].value_counts()
    parts = [f"{word} in {found[name]:,}" for name, word in words.items() if name in found]
    return f"{listed(parts)} of {len(cells):,} cells"


def _where(by: str, some: pd.DataFrame, cells: pd.DataFrame) -> str:
    totals = cells.groupby(by).size()
    levels = ", ".join(
        _text(level) + (f" ({size}/{totals[level]})" if totals.max() > 1 else "")
        for level, size in some.groupby(by).size().items()
    )
    return f", on {levels}" if by == "dataset" else f", at {_SYMBOLS.get(by, by)} = {levels}"


def evidence(quantity: str, by: str | None, cells: pd.DataFrame, keys: Sequence[str]) -> str:
    def estimate(row: pd.Series) -> str:
        interval = f" [{row['value_low']:.3g}, {row['value_high']:.3g}]"
        known = pd.notna(row["value_low"])
        return f"{row['value_mean']:.3g}{interval if known else ''} at {name(row, keys)}"

    if len(cells) == 1:
        return f"{quantity}: {estimate(cells.iloc[0])}."
    ordered = cells.sort_values("value_mean")
    return (
        f"Of {len(cells):,} cells: {counts(cells, by)}. {quantity} runs from "
        f"{estimate(ordered.iloc[0])} to {estimate(ordered.iloc[-1])}."
    )


def dependence(depends: Sequence[str], by_reading: Sequence[Part]) -> str:
    tally = Counter(verdict for _, verdict, _ in by_reading)
    causes = listed([READINGS[reading] for reading in depends]) or "several readings together"
    if len(tally) == 1:
        same = f"The verdict is the same under all {len(by_reading)} readings"
        return f"{same}, but which cells hold depends on {causes}." if depends else f"{same}."
    split = listed([f"{verdict} under {count}" for verdict, count in tally.most_common()])
    return f"Of {len(by_reading)} readings it is {split}. That depends on {causes}."


def by_p(parts: Sequence[Part]) -> str:
    each = [f"{verdict} for {name} ({counted})" for name, verdict, counted in parts]
    return f"By p, it is {listed(each)}."


def steps(rows: Sequence[Mapping[str, Any]]) -> str:
    """On a claim's rows of claim_steps.csv."""
    turned = max(row["reversed"] for row in rows)
    but = f", and another step turns up to {turned:,} of its cells round" * bool(turned)
    if len({row["verdict"] for row in rows}) == 1:
        return f"All three clustering steps give this verdict{but.replace('and', 'but', 1)}."
    each = [f"{row['verdict']} when {STEPS[row['step']].words}" for row in rows]
    return f"The clustering step moves the verdict: {listed(each)}{but}."

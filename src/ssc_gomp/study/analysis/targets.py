"""Measurements against the project's targets."""

import math
from collections.abc import Sequence

import pandas as pd

Target = tuple[str, float, str, float]  # the quantity, its value, "<=" or ">=", and the bound


def look_up(table: pd.DataFrame, column: str = "seconds", **where: object) -> float:
    """The mean of `column` over the rows that fit, or NaN."""
    for name, wanted in where.items():
        table = table[table[name].isin([wanted])]
    return float(table[column].mean()) if len(table) else math.nan


def judge(targets: Sequence[Target]) -> pd.DataFrame:
    """A row for each target. One whose measurements were not taken is `not run`."""
    table = pd.DataFrame(targets, columns=["quantity", "measured", "relation", "target"])
    excess = (table["measured"] - table["target"]) * table["relation"].map({"<=": 1, ">=": -1})
    table["verdict"] = (
        (excess <= 0).map({True: "met", False: "missed"}).mask(excess.isna(), "not run")
    )
    return table

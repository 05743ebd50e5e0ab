"""The clustering step, which the paper leaves open as well: three ways from weights to labels.

Every trial has a CCR under each. The first gives the column `ccr`, the figures and the verdicts.
"""

from typing import NamedTuple

import pandas as pd


class Step(NamedTuple):
    column: str
    words: str


STEPS = {
    "by_span": Step("ccr", "joined by span"),
    "by_size": Step("ccr_by_size", "joined by size"),
    "repaired": Step("ccr_repaired", "repaired"),
}
CCRS = [step.column for step in STEPS.values()]


def with_step(trials: pd.DataFrame, step: str) -> pd.DataFrame:
    """`trials` with the CCR of this step as their `ccr`."""
    return trials.assign(ccr=trials[STEPS[step].column])

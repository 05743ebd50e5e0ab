"""claims.csv, and the cells behind each verdict."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..analysis.tables import Tables
from .claim import Claim

_CELL = ["claim", "source", "cell", "trials", "value_mean", "value_low", "value_high", "outcome"]


def build(claims: Sequence[Mapping[str, Any]]) -> Tables:
    cells = [{**claim, **cell} for claim in claims for cell in claim["cells"]]
    return {
        "claims": pd.DataFrame(claims, columns=Claim._fields).drop(columns="cells"),
        "claim_cells": pd.DataFrame(cells, columns=_CELL),
    }

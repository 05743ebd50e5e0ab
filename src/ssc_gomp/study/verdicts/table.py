"""claims.csv, and the cells behind each verdict."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..analysis.tables import Tables
from .readings import READINGS

_CLAIM = ["claim", "source", "verdict", "evidence", "whose", "depends_on"]
_CELL = ["claim", "source", "cell", "trials", "value_mean", "value_low", "value_high", "outcome"]
# The paper's sections, each with how the sources of its claims begin.
_SECTIONS = {
    "II. Why several neighbours an iteration, and when to stop": r"II-|Fig\. 1",
    "III. The theorems": r"III|Section III|Theorem|Corollary",
    "IV-A. Synthetic data": r"IV-A",
    "IV-B. Faces": r"IV-B",
    "V. Lemmas and steps of the proofs": r"",
}
OURS = "Our own checks"


def by_section(claims: Sequence[Mapping[str, Any]]) -> dict[str, list[Mapping[str, Any]]]:
    """The claims in the paper's order, and then ours."""
    sections: dict[str, list[Mapping[str, Any]]] = {title: [] for title in (*_SECTIONS, OURS)}
    for claim in claims:
        title = next(t for t, start in _SECTIONS.items() if re.match(start, claim["source"]))
        sections[title if claim["whose"] == "paper" else OURS].append(claim)
    return {title: own for title, own in sections.items() if own}


def build(claims: Sequence[Mapping[str, Any]]) -> Tables:
    claims = [claim for own in by_section(claims).values() for claim in own]
    cells = [{**claim, **cell} for claim in claims for cell in claim["cells"]]
    rows = [{**c, "evidence": f"{c['evidence']} {c.get('remark', '')}".strip()} for c in claims]
    return {
        "claims": pd.DataFrame(rows, columns=_CLAIM),
        "claim_cells": pd.DataFrame(cells, columns=[*_CELL, *READINGS]),
    }

"""claims.csv, the cells behind each verdict, and the verdicts under each clustering step."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..analysis.tables import Tables
from .readings import READINGS
from .wording import OUTCOMES

_CLAIM = ["claim", "source", "verdict", "evidence", "whose", "depends_on"]
_CLAIM += ["verdict_by_p", "verdict_by_step"]
_CELL = ["claim", "source", "cell", "trials", "value_mean", "value_low", "value_high", "outcome"]
_STEP = ["claim", "source", "step", "verdict", *OUTCOMES, "reversed", "value_mean"]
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
    cells, steps = ([{**c, **row} for c in claims for row in c[of]] for of in ("cells", "by_step"))
    parameters = sorted({name for c in claims for cell in c["cells"] for name in cell})
    columns = list(dict.fromkeys([*_CELL, *READINGS, *parameters]))
    return {
        "claims": pd.DataFrame(map(_row, claims), columns=_CLAIM),
        "claim_cells": pd.DataFrame(cells, columns=columns),
        "claim_steps": pd.DataFrame(steps, columns=_STEP),
    }


def _row(claim: Mapping[str, Any]) -> dict[str, Any]:
    return {
        **claim,
        "evidence": f"{claim['evidence']} {claim.get('remark', '')}".strip(),
        "verdict_by_p": "; ".join(f"{name}: {verdict}" for name, verdict, _ in claim["by_p"]),
        "verdict_by_step": "; ".join(
            f"{row['step']}: {row['verdict']}" for row in claim["by_step"]
        ),
    }

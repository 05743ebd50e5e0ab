"""A row of claims.csv."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

Verdict = Literal["supported", "partly", "contradicted", "inconclusive", "untested", "not run"]
Part = tuple[str, Verdict, str]  # some of a claim's cells: their name, verdict and counts


class Claim(NamedTuple):
    claim: str
    source: str
    verdict: Verdict
    evidence: str
    whose: Literal["paper", "ours"] = "paper"
    depends_on: str = ""  # the choices that change the verdict, with "; " between them
    cells: Sequence[dict[str, Any]] = ()  # its rows of claim_cells.csv
    by_reading: Sequence[Part] = ()
    by_p: Sequence[Part] = ()  # only if their verdicts differ
    by_step: Sequence[dict[str, Any]] = ()  # for a claim on CCR, its rows of claim_steps.csv

"""A row of claims.csv."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

Verdict = Literal["supported", "partly", "contradicted", "inconclusive", "untested", "not run"]


class Claim(NamedTuple):
    claim: str
    source: str
    verdict: Verdict
    evidence: str
    whose: Literal["paper", "ours"] = "paper"
    depends_on: str = ""  # the readings that change the verdict, with "; " between them
    cells: Sequence[dict[str, Any]] = ()  # its rows of claim_cells.csv
    by_reading: Sequence[tuple[str, Verdict, str]] = ()  # a reading, its verdict and its counts

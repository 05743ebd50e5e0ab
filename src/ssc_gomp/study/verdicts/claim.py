"""A row of claims.csv."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

Verdict = Literal["supported", "partly", "contradicted", "inconclusive", "not run"]


class Claim(NamedTuple):
    claim: str
    source: str
    verdict: Verdict
    evidence: str
    cells: Sequence[dict[str, Any]] = ()  # its rows of claim_cells.csv

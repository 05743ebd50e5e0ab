"""A row of claims.csv."""

from typing import Literal, NamedTuple

Verdict = Literal["supported", "partly", "contradicted", "inconclusive", "not run"]


class Claim(NamedTuple):
    claim: str
    source: str
    verdict: Verdict
    evidence: str

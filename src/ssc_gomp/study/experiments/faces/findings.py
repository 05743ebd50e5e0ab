"""What the faces show, in plain words."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.verdicts.claim import Claim
from ssc_gomp.study.verdicts.wording import listed

from .claims import STUDY_READING


def finding(claims: Sequence[Claim]) -> Iterator[Finding]:
    def claim_of(figure: int) -> Claim:
        return next(claim for claim in claims if claim.source == f"IV-B, Fig. {figure}")

    def tally(claim: Claim) -> Counter[str]:
        own = (cell for cell in claim.cells if _is_the_studys(cell))
        return Counter(cell["outcome"] for cell in own)

    known, ratio, clustering = map(claim_of, (8, 10, 11))
    if "not run" in (known.verdict, ratio.verdict, clustering.verdict):
        return
    agrees = {known.verdict, ratio.verdict} <= {"supported", "partly"}
    in_part = " at least in part" * ("partly" in (known.verdict, ratio.verdict))
    outcome = {"supported": "clusters better", "contradicted": "does not cluster better"}.get(
        clustering.verdict, "is not clearly better at clustering"
    )
    joint = "and" if clustering.verdict == "supported" else "but"
    others = f"two of the three main results hold{in_part}, {joint} "
    headline = f"On the faces {others * agrees}GOMP {outcome}"
    a, b, c = map(tally, (known, ratio, clustering))
    caveat = ", though that depends on scaling the images" * ("rows" in known.depends_on)
    by_p = listed([f"{verdict} for {name}" for name, verdict, _ in known.by_p])
    caveat += f"; that claim is {by_p}" * bool(by_p)
    text = (
        f"With the dimension known GOMP finds more true neighbours in {a['holds']} of {a.total()} "
        f"cases and fewer in {a['fails']} (Fig. 8){caveat}. Under the ratio rule OMP's share is "
        f"the highest in {b['holds']} of {b.total()} (Fig. 10). GOMP clusters better in "
        f"{c['holds']} of {c.total()} cases and worse in {c['fails']} (Fig. 11). The last two "
        "compare different numbers of neighbours; see the controls."
    )
    yield Finding(3, headline, text, "fig11_ccr", "faces")


def _is_the_studys(cell: dict) -> bool:
    return all(cell.get(name, value) == value for name, value in STUDY_READING.items())

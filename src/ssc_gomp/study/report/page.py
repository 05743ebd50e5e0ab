"""The page, from the outcomes of the experiments."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from ..analysis.listings import Listing
from ..runtime.config import Config
from ..verdicts.claim import Verdict
from ..verdicts.steps import STEPS
from ..verdicts.table import by_section
from .render import embedded, render

TEMPLATE = Path(__file__).with_name("report.html.j2")


def write(
    outcomes: Mapping[str, Any],
    files: Sequence[str],
    claims: Sequence[Any],
    own: Sequence[Listing],
    config: Config,
    target: str,
) -> None:
    images = {Path(path).stem: embedded(path) for path in files if path.endswith(".png")}
    findings = [finding for one in outcomes.values() for finding in one["findings"]]
    on_ccr = [claim for own in by_section(claims).values() for claim in own if claim["by_step"]]
    render(
        TEMPLATE,
        target,
        config,
        outcomes=outcomes,
        findings=sorted(findings, key=lambda finding: finding["rank"]),
        images=images,
        own=own,
        captions={
            stem: text for one in outcomes.values() for stem, text in one["captions"].items()
        },
        claims=claims,
        sections=by_section(claims),
        moved=[claim for claim in on_ccr if _moves(claim)],
        unmoved=[claim for claim in on_ccr if not _moves(claim)],
        steps=STEPS,
        verdicts=get_args(Verdict),
    )


def _moves(claim: Mapping[str, Any]) -> bool:
    return len({row["verdict"] for row in claim["by_step"]}) > 1

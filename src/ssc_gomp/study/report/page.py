"""The page, from the outcomes of the experiments."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from ..runtime.config import Config
from ..verdicts.claim import Verdict
from ..verdicts.table import by_section
from .render import embedded, render

TEMPLATE = Path(__file__).with_name("report.html.j2")


def write(outcomes: Mapping[str, Any], claims: Sequence[Any], config: Config, target: str) -> None:
    figures = [(Path(path), text) for one in outcomes.values() for path, text in one["figures"]]
    findings = [finding for one in outcomes.values() for finding in one["findings"]]
    render(
        TEMPLATE,
        target,
        config,
        outcomes=outcomes,
        findings=sorted(findings, key=lambda finding: finding["rank"]),
        images={path.stem: embedded(path) for path, _ in figures},
        captions={path.stem: text for path, text in figures},
        claims=claims,
        sections=by_section(claims),
        verdicts=get_args(Verdict),
    )

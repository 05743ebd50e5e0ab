"""The page, from the outcomes of the experiments."""

import base64
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

import jinja2
import yaml

from ssc_gomp._atomic import atomic_path

from ..runtime import code, machine
from ..runtime.config import Config
from ..verdicts.claim import Verdict
from ..verdicts.table import by_section

TEMPLATE = Path(__file__).with_name("report.html.j2")


def write(outcomes: Mapping[str, Any], claims: Sequence[Any], config: Config, target: str) -> None:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["stem"] = lambda path: Path(path).stem
    environment.filters["plain"] = lambda text: re.sub(r"\bin 0\b(?!\.\d)", "in none", text)
    figures = [(Path(path), text) for one in outcomes.values() for path, text in one["figures"]]
    findings = [finding for one in outcomes.values() for finding in one["findings"]]
    page = environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        outcomes=outcomes,
        findings=sorted(findings, key=lambda finding: finding["rank"]),
        images={path.stem: base64.b64encode(path.read_bytes()).decode() for path, _ in figures},
        captions={path.stem: text for path, text in figures},
        claims=claims,
        sections=by_section(claims),
        verdicts=get_args(Verdict),
        config=config,
        config_text=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, width=100),
        versions={"code": code.version("ssc_gomp.*"), **machine.describe()},
    )
    with atomic_path(target) as scratch:
        scratch.write_text(page, encoding="utf-8")

"""The page, from the outcomes of the experiments."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml

from ssc_gomp._atomic import atomic_path

from ..runtime import code, machine
from ..runtime.config import Config

TEMPLATE = Path(__file__).with_name("report.html.j2")


def write(outcomes: Mapping[str, Any], claims: Sequence[Any], config: Config, target: str) -> None:
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters["stem"] = lambda path: Path(path).stem
    environment.filters["encoded"] = lambda path: base64.b64encode(Path(path).read_bytes()).decode()
    page = environment.from_string(TEMPLATE.read_text(encoding="utf-8")).render(
        outcomes=outcomes,
        claims=claims,
        config=config,
        config_text=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, width=100),
        versions={"code": code.version("ssc_gomp.*"), **machine.describe()},
    )
    with atomic_path(target) as scratch:
        scratch.write_text(page, encoding="utf-8")

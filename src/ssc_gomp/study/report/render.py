"""A template to one file that needs no other."""

import base64
import re
from pathlib import Path
from typing import Any

import jinja2
import yaml

from ssc_gomp._utils.atomic import atomic_path

from ..runtime import machine, stamps
from ..runtime.config import Config


def embedded(image: str | Path) -> str:
    return base64.b64encode(Path(image).read_bytes()).decode()


def versions() -> dict[str, str]:
    return {"code": stamps.code_version(), **machine.commits(), **machine.describe()}


def render(template: Path, target: str, config: Config, **values: Any) -> None:
    """All text is escaped. The template may include style.css, and gets the config and versions."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["stem"] = lambda path: Path(path).stem
    environment.filters["plain"] = lambda text: re.sub(r"\bin 0\b(?!\.\d)", "in none", text)
    page = environment.get_template(template.name).render(
        config=config,
        config_text=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, width=100),
        versions=versions(),
        **values,
    )
    with atomic_path(target) as scratch:
        scratch.write_text(page, encoding="utf-8")

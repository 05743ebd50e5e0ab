"""A template to one file that needs no other."""

import base64
import io
import re
from pathlib import Path
from typing import Any

import jinja2
import yaml
from markupsafe import Markup, escape

from ssc_gomp._utils.atomic import atomic_path

from ..analysis.labels import convert
from ..runtime import machine, stamps
from ..runtime.config import Config

_FORMULA_DPI = 330  # three times that of the page


def embedded(image: str | Path) -> str:
    return base64.b64encode(Path(image).read_bytes()).decode()


def maths(label: str) -> Markup:
    """Each formula as a picture, drawn as in the figures."""
    return Markup(convert(str(label), escape, _picture))


def _picture(formula: str) -> str:
    from matplotlib.mathtext import math_to_image

    math_to_image(formula, drawn := io.BytesIO(), dpi=_FORMULA_DPI, format="png")
    source = f"data:image/png;base64,{base64.b64encode(drawn.getvalue()).decode()}"
    return f'<img class="formula" alt="{escape(formula.strip("$"))}" srcset="{source} 3x">'


def versions() -> dict[str, str]:
    return {"code": stamps.code_version(), **machine.commits(), **machine.describe()}


def render(template: Path, target: str, config: Config, **values: Any) -> None:
    """All text is escaped. The template may include style.css, and gets the config and versions."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["maths"] = maths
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

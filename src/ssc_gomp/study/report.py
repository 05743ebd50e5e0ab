"""results/report.html: one page that needs no other file."""

import base64
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

import jinja2
import pandas as pd
import yaml

from ssc_gomp._atomic import atomic_path

from . import catalogue, code, machine
from .claims.claim import Verdict
from .config import Config
from .figures.draw import FIGURES
from .tables import Tables

_SECTIONS = {
    "synthetic": "Synthetic data",
    "yaleb": "Faces",
    "digits": "Digits",
    "bounds": "Bounds",
    "comparison": "Other methods",
}


def _interval(row: dict, metric: str, spec: str = ".3f") -> str:
    mean, low, high = (row[f"{metric}_{x}"] for x in ("mean", "low", "high"))
    if pd.isna(mean):
        return ""
    return f"{mean:{spec}}" + ("" if pd.isna(low) else f" [{low:{spec}}, {high:{spec}}]")


def _comparison(table: pd.DataFrame) -> list[list[str]]:
    return [
        [
            f"{row['dataset']} ({row['n_clusters']})",
            row["method"],
            *(_interval(row, metric) for metric in ("ccr", "nmi", "ari")),
            _interval(row, "cpu_seconds", ".2g"),
            _interval(row, "count", ".1f"),
        ]
        for row in table.to_dict("records")
    ]


def write(
    template: str, tables: Tables, figures: Sequence[str], config: Config, target: str
) -> None:
    images = {Path(p).stem: base64.b64encode(Path(p).read_bytes()).decode() for p in figures}
    sections = [
        (key, title, [(s, images[s], FIGURES[s][1]) for s in catalogue.FIGURES[key] if s in images])
        for key, title in _SECTIONS.items()
    ]
    claims = tables["claims"]
    runs = tables["runs"].query("stop == 'ratio'")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(Path(template).read_text(encoding="utf-8")).render(
        verdicts={v: claims[claims["verdict"] == v].to_dict("records") for v in get_args(Verdict)},
        total=len(claims),
        sections=sections,
        no_faces=catalogue.NO_FACES,
        rescued=runs.groupby("dataset")["rescued"].sum().astype(int).to_dict(),
        comparison=_comparison(tables["comparison"]),
        config=config,
        config_text=yaml.safe_dump(config, sort_keys=False, default_flow_style=None, width=100),
        versions={"code": code.version(*code.ESTIMATORS), **machine.describe()},
    )
    with atomic_path(target) as scratch:
        scratch.write_text(page, encoding="utf-8")

"""From the protocols' fits to their tables, figures, page, LaTeX and MLflow runs."""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

from ..analysis.listings import method_name
from ..analysis.outcome import Outcome
from ..analysis.tables import concatenate
from ..report import tex
from ..report.render import embedded, render
from ..runtime.config import Config
from ..tracking.logbook import Logbook, files_run, method_runs, metrics, provenance
from . import tables as build
from .figures import FIGURES
from .listings import Listings


def conclude(
    rows: list[str], about: Config, config: Config, report: str, latex: list[str], **files: Any
) -> None:
    protocols, methods, seed = about["protocols"], about["methods"], config["seed"]
    for name, reason in about["absent"].items():
        print(f"The protocol {name} is skipped: {reason}.", file=sys.stderr)
    fits = build.prepared(concatenate(rows), protocols)
    grid = fits[fits["setting"] == "grid"]
    scored = pd.concat([fits[fits["setting"].isin(["default", "published"])], build.tuned(grid)])
    table = build.errors(scored, protocols)
    means = build.overall(table)
    tables = {
        "protocols": table,
        "protocols_fits": fits,
        "protocols_overall": means,
        "protocols_ranks": build.ranks(means),
        "tuning": build.curves(grid),
        "affinities": build.crossed(fits),
    }
    keys, shown = ["protocol", "case", "method", "setting"], table.drop(columns="source")
    recipes = pd.concat([scored, scored.assign(case=build.ALL)])
    runs = list(method_runs(shown, keys, recipes, seed, {}))  # a recipe has each setting's entry
    runs.append(files_run([*files["tables"], *files["figures"], *latex, report], provenance(seed)))
    description = (
        "Each method on each protocol. Errors are in percent, and `published` is not ours."
    )
    book = Logbook("protocols", description, runs, metrics("error", "published", "seconds"))
    Outcome("Protocols", tables, FIGURES, (), [book]).publish(**files)
    listings = {listing.name: listing for listing in Listings(tables, about).all()}
    for path in latex:
        tex.write(path, *listings[Path(path).stem][:3])
    render(
        Path(__file__).with_name("protocols.html.j2"),
        report,
        config,
        **about,
        listings=listings,
        cited={
            name: _sources(own, methods)
            for name, own in table.dropna(subset="source").groupby("protocol")
        },
        friedman=tables["protocols_ranks"]["friedman_p"].dropna().tolist()[:1],
        images={Path(p).stem: embedded(p) for p in files["figures"] if p.endswith(".png")},
        captions={stem: caption for stem, (_, caption) in FIGURES.items()},
    )


def _sources(rows: pd.DataFrame, methods: Config) -> str:
    named = rows.groupby("source")["method"].unique()
    return " ".join(
        f"{', '.join(method_name(name, None, methods) for name in own)}: {source}."
        for source, own in named.items()
    )

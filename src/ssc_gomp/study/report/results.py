"""What spans the experiments: the verdicts' tables, the page, LaTeX, and their MLflow runs."""

from pathlib import Path

import yaml

from ssc_gomp._utils.atomic import atomic_path

from ..analysis.listings import Listing
from ..analysis.tables import as_stored, read, write
from ..runtime.config import Config
from ..runtime.folder import name_leftovers
from ..runtime.rows import read_json, write_json
from ..tracking.logbook import Logbook, files_run, provenance, runs_of
from ..verdicts.table import build
from . import columns, own, page, tex
from .render import versions


def conclude(
    outcomes: list[str],
    files: list[str],
    config: Config,
    own_methods: Config,
    report: str,
    tables: list[str],
    glossary: str,
    latex: list[str],
    config_copy: str,
    versions_copy: str,
    outcome: str,
) -> None:
    """`files` are the experiments' tables and figures."""
    by_name = {Path(path).stem: read_json(path) for path in outcomes}
    claims = [claim for one in by_name.values() for claim in one["claims"]]
    remarks = {key: text for one in by_name.values() for key, text in one["remarks"].items()}
    for claim in claims:
        claim["remark"] = remarks.pop(claim["source"], "")
    verdicts = as_stored(build(claims))
    write(verdicts, tables)
    described = columns.describe([path for path in files + tables if path.endswith(".csv")])
    write({"columns": described}, [glossary])
    differences = read(p for p in files if p.endswith("/differences_summary.csv"))
    compared = [own.listing(table, own_methods) for table in differences.values()]
    page.write(by_name, files, claims, compared, config, report)

    listings = [Listing(*entry) for one in by_name.values() for entry in one["listings"]]
    listings += [Listing(*one["advice"][0]) for one in by_name.values() if one["advice"]]
    theirs = verdicts["claims"].query("whose == 'paper'")[["source", "claim", "verdict"]]
    listings += [Listing("The paper's claims", list(theirs), theirs.to_numpy().tolist(), "claims")]
    named = {listing.name: listing for listing in listings + compared}
    for path in latex:
        tex.write(path, *named[Path(path).stem][:3])
    files = [*files, *tables, glossary, *latex, report]
    # Files of a wider run may lie beside these, so the record says which it is about.
    record = {**versions(), "files": sorted(files)}
    for path, content in ((config_copy, config), (versions_copy, record)):
        with atomic_path(path) as scratch:
            text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True)
            scratch.write_text(text, encoding="utf-8")

    files += [config_copy, versions_copy]
    name_leftovers(files, [Path(report).with_name(name) for name in ("tables", "figures", "tex")])
    books = [
        Logbook(
            "claims",
            "A run for each claim that the study checks, with its verdict and evidence as tags.",
            list(runs_of(verdicts["claims"], ["source", "claim"], {"seed": config["seed"]})),
            ["params.claim", "tags.verdict", "tags.whose", "tags.depends_on", "tags.evidence"],
        ),
        own.logbook(differences.get("differences_summary"), config["seed"]),
        Logbook(
            "report",
            "The report, and every figure and table, as the artifacts of one run.",
            [files_run(files, provenance(config["seed"]))],
        ),
    ]
    write_json(outcome, {"logbooks": books})

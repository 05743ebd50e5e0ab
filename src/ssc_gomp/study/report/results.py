"""What spans the experiments: the verdicts' tables, the page, and their MLflow runs."""

from pathlib import Path

from ..analysis.tables import as_stored, write
from ..runtime.config import Config
from ..runtime.rows import read_json, write_json
from ..tracking.logbook import Logbook, files_run, provenance, runs_of
from ..verdicts.table import build
from . import page


def conclude(
    outcomes: list[str],
    files: list[str],
    config: Config,
    report: str,
    tables: list[str],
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
    page.write(by_name, claims, config, report)
    books = [
        Logbook(
            "claims",
            "A run for each claim that the study checks, with its verdict and evidence as tags.",
            list(runs_of(verdicts["claims"], ["source", "claim"], {"seed": config["seed"]})),
            ["params.claim", "tags.verdict", "tags.whose", "tags.depends_on", "tags.evidence"],
        ),
        Logbook(
            "report",
            "The report, and every figure and table, as the artifacts of one run.",
            [files_run([*files, *tables, report], provenance(config["seed"]))],
        ),
    ]
    write_json(outcome, {"logbooks": books})

"""The files that say what is in the store.

The store cannot be a rule's output, since Snakemake deletes outputs before it runs a rule.
"""

import hashlib
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ..runtime.credentials import scrub
from ..runtime.rows import read_json, write_json
from .address import sqlite_file, tracking_uri

OWNER = "ssc_gomp.study"  # the tag that says whose a run is


def folder() -> Path:
    """Each store has its own."""
    address = scrub(tracking_uri())
    return Path("results/jobs/mlflow", hashlib.sha256(address.encode()).hexdigest()[:8])


def write(path: str, owner: str, runs: dict[str, list[str]], artifacts: list[str]) -> None:
    """`runs` has the ids of the study's active runs, by experiment."""
    facts = {"folder": str(Path.cwd()), "owner": owner, "runs": runs, "artifacts": artifacts}
    write_json(path, facts)


def is_stale(receipt: str | Path) -> bool:
    """Whether it is there, though the folder has moved or a SQLite store has changed."""
    with suppress(sqlite3.Error, ValueError, KeyError, OSError):
        return not _holds(read_json(receipt))
    return Path(receipt).exists()


def owners() -> set[str]:
    """The ids under which this folder, or the one that it is a copy of, has logged."""
    found = set()
    for receipt in folder().parent.glob("*/*/*.json"):
        with suppress(ValueError, KeyError, OSError):
            found.add(read_json(receipt)["owner"])
    return found


def _holds(facts: dict) -> bool:
    if facts["folder"] != str(Path.cwd()) or not all(Path(p).exists() for p in facts["artifacts"]):
        return False
    store = sqlite_file(tracking_uri())
    if store is None:
        return True
    query = """
        SELECT run_uuid FROM runs JOIN tags USING (run_uuid) JOIN experiments USING (experiment_id)
        WHERE key = ? AND value = ? AND experiments.name = ? AND runs.lifecycle_stage = 'active'"""
    with closing(sqlite3.connect(f"{store.as_uri()}?mode=ro", uri=True)) as database:
        return all(
            {found for (found,) in database.execute(query, [OWNER, facts["owner"], name])}
            == set(ids)
            for name, ids in facts["runs"].items()
        )

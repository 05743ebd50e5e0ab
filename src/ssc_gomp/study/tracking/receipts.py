"""The files that say what is in the store.

The store cannot be a rule's output, since Snakemake deletes outputs before it runs a rule.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from ..runtime.credentials import scrub
from ..runtime.rows import read_json, write_json
from .address import sqlite_file, tracking_uri


def folder() -> Path:
    """Each store has its own."""
    address = scrub(tracking_uri())
    return Path("results/jobs/mlflow", hashlib.sha256(address.encode()).hexdigest()[:8])


def _size() -> int:
    """Of a SQLite store. It only grows, so a smaller one is another store, or an earlier copy."""
    store = sqlite_file(tracking_uri())
    return store.stat().st_size if store and store.exists() else 0


def write(path: str, artifacts: list[str]) -> None:
    write_json(path, {"folder": str(Path.cwd()), "size": _size(), "artifacts": artifacts})


def holds(receipt: str | Path) -> bool:
    """False if the folder has moved, or a local store has lost anything."""
    with suppress(ValueError, KeyError, OSError):
        facts = read_json(receipt)
        is_whole = facts["size"] <= _size() and all(Path(p).exists() for p in facts["artifacts"])
        return bool(facts["folder"] == str(Path.cwd()) and is_whole)
    return False


def void_stale(beside: str) -> None:
    """Before the store grows again, which would make its other receipts seem to hold."""
    for receipt in Path(beside).parents[1].glob("*/*.json"):
        if not holds(receipt):
            receipt.write_text("{}")

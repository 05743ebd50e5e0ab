"""What the Snakefile checks before any job runs. Nothing heavy is imported."""

import json
import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import IO

_held: list[IO[str]] = []


def lock_folder() -> None:
    """Refuse a second run in this folder.

    This stands in for Snakemake's own lock, which outlives a killed run and then has to be
    removed by hand. The operating system releases this one.
    """
    with suppress(ImportError, OSError):  # no such locks on Windows, or on some network disks
        import fcntl

        file = Path(".snakemake/study.lock").open("w")  # noqa: SIM115  held until exit
        _held.append(file)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RuntimeError("Another run of the study is at work in this folder.") from None


def tracking_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db"


def sqlite_file(uri: str) -> Path | None:
    prefix = "sqlite:///"
    return Path(uri.removeprefix(prefix).partition("?")[0]) if uri.startswith(prefix) else None


def drop_stale_receipt(receipt: str | Path) -> None:
    """Make the logging rule due again if its SQLite store has lost what it logged.

    The store cannot be the rule's output, since Snakemake deletes outputs before it runs a rule.
    """
    receipt, store = Path(receipt), sqlite_file(tracking_uri())
    if store is None or not receipt.exists():
        return
    with suppress(sqlite3.Error, ValueError, KeyError, OSError):
        run_id = json.loads(receipt.read_text())["run_id"]
        with closing(sqlite3.connect(f"{store.resolve().as_uri()}?mode=ro", uri=True)) as database:
            query = "SELECT 1 FROM runs WHERE run_uuid = ? AND lifecycle_stage = 'active'"
            if database.execute(query, [run_id]).fetchone():
                return
    receipt.unlink(missing_ok=True)


def readable_config(path: Path) -> Path:
    """`path`, unless it is in an encoding on which Snakemake would fail without naming the file."""
    with suppress(OSError):
        try:
            path.read_text(encoding="utf-8")
        except UnicodeDecodeError:
            raise SystemExit(f"{path} is not UTF-8 text; save it again as UTF-8.") from None
    return path

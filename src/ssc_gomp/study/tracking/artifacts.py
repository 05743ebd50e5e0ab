"""Keep the artifacts of a SQLite store beside it.

MLflow records absolute paths and has no call that changes them. Left alone, a copy of a folder
would write into the original, and a moved folder would make its old path again.
"""

import re
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import urlparse

from mlflow.utils.file_utils import local_file_uri_to_path

KEY = "ssc_gomp.key"  # the tag that names a run of the study
KIND = "ssc_gomp.experiment"  # the tag of an experiment that we write to
CLUSTERINGS = "ssc-gomp/cluster"

_OURS = f"""
    SELECT experiment_id FROM experiments WHERE name = '{CLUSTERINGS}'
    UNION SELECT experiment_id FROM experiment_tags WHERE key = '{KIND}'
    UNION SELECT experiment_id FROM runs JOIN tags USING (run_uuid) WHERE key = '{KEY}'"""


def local_path(uri: str) -> Path | None:
    is_local = urlparse(uri).scheme == "file" or Path(uri).is_absolute()
    return Path(local_file_uri_to_path(uri)) if is_local else None


def relocate(store: Path) -> None:
    """Point our experiments at mlruns/ beside `store`, and their runs at where their files are."""
    with closing(sqlite3.connect(store, timeout=20)) as database, database:
        for table, key, column in (
            ("experiments", "experiment_id", "artifact_location"),
            ("runs", "run_uuid", "artifact_uri"),
        ):
            rows = f"SELECT {key}, {column} FROM {table} WHERE experiment_id IN ({_OURS})"
            for name, uri in database.execute(rows).fetchall():
                if place := _new_place(uri or "", store.parent, holds_files=table == "runs"):
                    change = f"UPDATE {table} SET {column} = ? WHERE {key} = ?"
                    database.execute(change, [place, name])


def _new_place(uri: str, folder: Path, holds_files: bool) -> str | None:
    old = local_path(uri)
    tail = old and re.search(r"(?<=/)mlruns/\d+(/\w+/artifacts)?$", old.as_posix())
    if not old or not tail or old == folder / tail[0]:  # or the user chose the place
        return None
    new = folder / tail[0]
    if holds_files:
        new = next((path for path in (new, old, Path.cwd() / tail[0]) if path.exists()), new)
    if new == old:
        return None
    return new.as_uri() if re.search("[%#?;]", str(new)) else str(new)

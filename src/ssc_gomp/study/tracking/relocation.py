"""Keep the artifacts of a SQLite store beside it.

MLflow records absolute paths and has no call that changes them. Left alone, a copy of a folder
would write into the original, and a moved folder would make its old path again. This
is all that we write by SQL. pyproject.toml caps MLflow for it, and test_tracking.py tries it.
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

# The place that we last gave an experiment. If it has another, then the user chose that.
_PLACE = "ssc_gomp.artifact_location"
_CHOSEN = "chosen by the user"

_OURS = f"""
    SELECT experiment_id FROM experiment_tags WHERE key = '{KIND}'
    UNION SELECT experiment_id FROM runs JOIN tags USING (run_uuid) WHERE key = '{KEY}'
    UNION SELECT experiment_id FROM experiments JOIN runs USING (experiment_id)
        JOIN params USING (run_uuid)
        WHERE experiments.name = '{CLUSTERINGS}' AND key = 'n_clusters_estimated'"""
_MOVABLE = f"""
    SELECT experiment_id FROM experiments WHERE experiment_id IN ({_OURS})
    EXCEPT SELECT experiment_id FROM experiments JOIN experiment_tags USING (experiment_id)
        WHERE key = '{_PLACE}' AND value != artifact_location"""
_MARK = f"REPLACE INTO experiment_tags (key, value, experiment_id) VALUES ('{_PLACE}', ?, ?)"


def local_path(uri: str) -> Path | None:
    is_local = urlparse(uri).scheme == "file" or Path(uri).is_absolute()
    return Path(local_file_uri_to_path(uri)) if is_local else None


def respect_choice(store: Path, experiment_id: str) -> None:
    """Before we first write to someone's experiment, note if they gave it a place of its own."""
    with closing(sqlite3.connect(store, timeout=20)) as database, database:
        query = f"""SELECT artifact_location FROM experiments
            WHERE experiment_id = ? AND experiment_id NOT IN ({_OURS})"""
        for (uri,) in database.execute(query, [int(experiment_id)]).fetchall():
            if local_path(uri or "") != store.parent / "mlruns" / experiment_id:
                database.execute(_MARK, [_CHOSEN, int(experiment_id)])


def relocate(store: Path) -> None:
    """Point our experiments at mlruns/ beside `store`, and their runs at where their files are."""
    with closing(sqlite3.connect(store, timeout=20)) as database, database:
        query = f"""SELECT experiment_id, artifact_location, value FROM experiments
            LEFT JOIN (SELECT * FROM experiment_tags WHERE key = '{_PLACE}') USING (experiment_id)
            WHERE experiment_id IN ({_MOVABLE})"""
        for number, uri, marked in database.execute(query).fetchall():
            place = _new_place(uri or "", number, store.parent, holds_files=False) or uri
            if place != marked:
                change = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
                database.execute(change, [place, number])
                database.execute(_MARK, [place, number])
        query = f"""SELECT run_uuid, experiment_id, artifact_uri FROM runs
            WHERE experiment_id IN ({_MOVABLE})"""
        for run, number, uri in database.execute(query).fetchall():
            if place := _new_place(uri or "", number, store.parent, holds_files=True):
                database.execute(
                    "UPDATE runs SET artifact_uri = ? WHERE run_uuid = ?", [place, run]
                )


def _new_place(uri: str, experiment: int, folder: Path, holds_files: bool) -> str | None:
    old = local_path(uri)
    tail = old and re.search(rf"(?<=/)mlruns/{experiment}(/\w+/artifacts)?$", old.as_posix())
    if not old or not tail or old == folder / tail[0]:  # or the user chose the place
        return None
    new = folder / tail[0]
    if holds_files:
        new = next((path for path in (new, old, Path.cwd() / tail[0]) if path.exists()), new)
    if new == old:
        return None
    return new.as_uri() if re.search("[%#?;]", str(new)) else str(new)

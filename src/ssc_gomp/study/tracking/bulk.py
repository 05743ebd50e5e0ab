"""Many new runs at once, straight into a SQLite store.

MLflow's client takes four transactions and about 50 ms for a run, which is longer than the run's
trials. These are the rows that it would write; a test compares the two.
"""

import sqlite3
import time
import uuid
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from mlflow.utils.uri import append_to_uri_path
from mlflow.utils.validation import _validate_batch_log_data

from .logbook import Run
from .store import DATASET_SOURCE, additions, user_tag


def create_runs(
    store: Path, experiment: int, runs: Sequence[tuple[Run, Mapping[str, str]]]
) -> list[str]:
    """The ids of these runs, each with its tags and without artifacts. All appear, or none."""
    ids, now, user = [uuid.uuid4().hex for _ in runs], int(1000 * time.time()), user_tag()
    with closing(sqlite3.connect(store, timeout=20)) as database, database:

        def insert(table: str, rows: list[dict[str, Any]], **shared: Any) -> None:
            if rows:
                names = [*rows[0], *shared]
                places = ", ".join("?" * len(names))
                sql = f"INSERT INTO {table} ({', '.join(names)}) VALUES ({places})"
                database.executemany(sql, ([*row.values(), *shared.values()] for row in rows))

        query = "SELECT artifact_location FROM experiments WHERE experiment_id = ?"
        (root,) = database.execute(query, [experiment]).fetchone()
        blank = dict.fromkeys(["source_name", "entry_point_name", "source_version"], "")
        blank |= {"source_type": "UNKNOWN", "user_id": user.get("mlflow.user", "unknown")}
        blank |= {"status": "FINISHED", "lifecycle_stage": "active"}
        query = "SELECT name, digest, dataset_uuid FROM datasets WHERE experiment_id = ?"
        datasets = {
            (name, digest): own for name, digest, own in database.execute(query, [experiment])
        }
        for run_id, (run, tags) in zip(ids, runs, strict=True):
            own = {"run_uuid": run_id, "name": run.name, "experiment_id": experiment}
            own["artifact_uri"] = append_to_uri_path(root, run_id, "artifacts")
            insert("runs", [own], start_time=now, end_time=now, **blank)
            tags = {**user, **tags, "mlflow.runName": run.name}
            metrics, *pairs = _validate_batch_log_data(*additions(run, tags))
            for table, entries in zip(("params", "tags"), pairs, strict=True):
                insert(table, [{"key": e.key, "value": e.value} for e in entries], run_uuid=run_id)
            values = [{"key": metric.key, "value": metric.value} for metric in metrics]
            for table in ("metrics", "latest_metrics"):
                insert(table, values, timestamp=now, step=0, is_nan=0, run_uuid=run_id)
            if not (run.dataset and run.dataset_digest):
                continue
            if (key := (run.dataset, run.dataset_digest)) not in datasets:
                datasets[key] = uuid.uuid4().hex
                own = {"dataset_uuid": datasets[key], "name": key[0], "digest": key[1]}
                own |= {"dataset_source_type": "code", "dataset_source": DATASET_SOURCE}
                insert("datasets", [own], experiment_id=experiment)
            own = {"input_uuid": uuid.uuid4().hex, "source_id": datasets[key]}
            insert(
                "inputs",
                [own],
                source_type="DATASET",
                destination_type="RUN",
                destination_id=run_id,
            )
    return ids

"""Make a study's active runs equal to its results, and lose none on the way.

A result that is already there is left alone. When a result changes or goes, its run moves to the
deleted runs, where it can be restored. Times differ from run to run, so they are no part of the
result: a new time joins its metric's history.
"""

import hashlib
import json
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from mlflow import MlflowClient

from ..analysis.ranges import range_of
from ..runtime import lock
from ..runtime.rows import read_json
from . import bulk, receipts, store
from .address import sqlite_file, tracking_uri
from .artifacts import KEY, local_path
from .logbook import Logbook, Run
from .owner import Owner

_RESULT = "ssc_gomp.result"
_VERSION = "code_version"


def track(outcome: str, name: str, seed: int, receipt: str) -> None:
    """Log what one experiment concluded, under the study's `name`."""
    active: dict[str, list[str]] = {}
    files = []
    with store.reporting_failures():
        client = store.connect()
        owner = Owner.here(client, seed)
        for fields in read_json(outcome)["logbooks"]:
            book = Logbook(*fields)
            book = book._replace(runs=[Run(*run) for run in book.runs])
            experiment = f"{name}/{book.name}"
            active[experiment] = synchronise(client, owner, experiment, book)
            for run, run_id in zip(book.runs, active[experiment], strict=True):
                if run.artifacts and (root := local_path(client.get_run(run_id).info.artifact_uri)):
                    files += [str(root / (sub or "") / Path(p).name) for p, sub in run.artifacts]
    receipts.write(receipt, owner.id, active, files)


def synchronise(client: MlflowClient, owner: Owner, experiment: str, book: Logbook) -> list[str]:
    """The ids of `book`'s runs."""
    if not book.runs:
        found = client.get_experiment_by_name(experiment)
        if found is None or found.lifecycle_stage != "active":
            return []
    experiment_id = store.open_experiment(client, experiment, book)
    own = defaultdict(list)
    for stored in store.stored_runs(client, experiment_id):
        if KEY in stored.data.tags and owner.owns(stored):
            own[stored.data.tags[KEY]].append(stored)
    made = {}
    if file := sqlite_file(tracking_uri()):
        lock.refuse_orphan()
        new = {
            at: (run, _tags(run, owner))
            for at, run in enumerate(book.runs)
            if not run.artifacts and _find(run, own[run.name]) is None
        }
        made = dict(
            zip(new, bulk.create_runs(file, int(experiment_id), [*new.values()]), strict=True)
        )
    ids = [
        made.get(at) or _hold(client, owner, experiment_id, run, own[run.name])
        for at, run in enumerate(book.runs)
    ]
    current = set(ids)
    lock.refuse_orphan()
    for stored in (stored for runs in own.values() for stored in runs):
        if _is_active(stored) and stored.info.run_id not in current:
            client.set_tag(stored.info.run_id, store.SUPERSEDED, "True")
            client.delete_run(stored.info.run_id)
    return ids


def _is_active(stored: Any) -> bool:
    return bool(stored.info.lifecycle_stage == "active")


def _tags(run: Run, owner: Owner) -> dict[str, str]:
    tags = {KEY: run.name, _RESULT: _digest(run), **owner.tags}
    if _VERSION in run.params:  # the parameter stays that of the code that first got the result
        tags[f"last_{_VERSION}"] = run.params[_VERSION]
    return tags


def _find(run: Run, earlier: list) -> Any:
    result = _digest(run)
    same = [stored for stored in earlier if _has_result(stored, run, result)]
    return max(same, key=_is_active, default=None)


def _hold(client: MlflowClient, owner: Owner, experiment_id: str, run: Run, earlier: list) -> str:
    lock.refuse_orphan()
    tags, stored = _tags(run, owner), _find(run, earlier)
    if stored is None:
        stored = store.create_run(client, experiment_id, run.name, tags)
    elif not _is_active(stored):
        client.restore_run(stored.info.run_id)
    if store.SUPERSEDED in stored.data.tags:
        client.delete_tag(stored.info.run_id, store.SUPERSEDED)
    store.complete_run(client, stored, run, tags)
    return str(stored.info.run_id)


def _settings(params: Any) -> dict[str, str]:
    return {name: str(value) for name, value in params.items() if name != _VERSION}


def _scores(metrics: Any) -> dict[str, float]:
    """Earlier releases did not cut every interval to its quantity's range."""
    scores = {name: value for name, value in metrics.items() if "seconds" not in name}
    for name, value in scores.items():
        quantity, _, end = name.rpartition("_")
        if end in ("low", "high"):
            low, high = range_of(quantity)
            scores[name] = float(min(max(value, low), high))
    return scores


def _digest(run: Run) -> str:
    parts = [_settings(run.params), _scores(run.metrics), sorted(run.metrics), run.tags]
    total = hashlib.sha256(json.dumps(parts, sort_keys=True).encode())
    for path, _ in run.artifacts:
        total.update(Path(path).read_bytes())
    return total.hexdigest()[:16]


def _has_result(stored: Any, run: Run, result: str) -> bool:
    has = stored.data
    if store.dataset_digests(stored) - {run.dataset_digest}:
        return False
    if _RESULT in has.tags:
        if has.tags[_RESULT] == result or run.artifacts:
            return bool(has.tags[_RESULT] == result)
        tags = {name: has.tags.get(name) for name in run.tags}
        # A run that lacks only the metrics of a later release stands, and is given them.
        known = {name: run.metrics[name] for name in run.metrics.keys() & has.metrics.keys()}
        return _digest(Run("", has.params, has.metrics, tags)) == _digest(
            run._replace(metrics=known)
        )
    # A run of format version 1 has no digest. It stands if nothing that it says has changed.
    return (
        not run.artifacts
        and _settings(has.params).items() <= _settings(run.params).items()
        and has.metrics.keys() <= run.metrics.keys()
        and all(math.isclose(run.metrics[k], v) for k, v in _scores(has.metrics).items())
        and all(has.tags.get(name, value) == value for name, value in run.tags.items())
    )

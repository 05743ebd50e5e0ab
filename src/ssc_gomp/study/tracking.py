"""Writing runs to MLflow, so that writing them again changes nothing."""

import hashlib
import json
import math
import os
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")

from mlflow import MlflowClient
from mlflow.entities import Metric, Param, RunTag

from ssc_gomp import __version__
from ssc_gomp._atomic import atomic_path

from .guards import sqlite_file, tracking_uri

_KEY, _CONTENT = "ssc_gomp.key", "ssc_gomp.content"
# Tells the UI that an experiment holds runs, not traces.
_EXPERIMENT_TAGS = {"mlflow.experimentKind": "custom_model_development"}


class Run(NamedTuple):
    experiment: str
    name: str  # identifies the run within its experiment
    params: Mapping[str, Any]
    metrics: Mapping[str, float]
    tags: Mapping[str, str] = {}
    artifacts: Sequence[tuple[str | Path, str | None]] = ()  # files, each with its folder


def connect() -> MlflowClient:
    """A client of MLFLOW_TRACKING_URI, or else of mlflow.db in the working directory."""
    uri = tracking_uri()
    store = sqlite_file(uri)
    if store is not None and not store.exists():
        # A new store goes through many migrations, and one that is killed midway never opens.
        # Another process builds it, since MLflow keeps its connections open.
        with atomic_path(store) as scratch:
            code = "import sys, mlflow; mlflow.MlflowClient(sys.argv[1]).search_experiments()"
            subprocess.run([sys.executable, "-c", code, f"sqlite:///{scratch}"], check=True)
    return MlflowClient(uri)


def _experiment_id(client: MlflowClient, name: str) -> str:
    found = client.get_experiment_by_name(name)
    if found is None:
        return client.create_experiment(name, tags=_EXPERIMENT_TAGS)
    if found.lifecycle_stage != "active":
        client.restore_experiment(found.experiment_id)
    return found.experiment_id


def _stored_runs(client: MlflowClient, experiment_id: str) -> dict[str, Any]:
    stored: dict[str, Any] = {}
    token = None
    while True:
        page = client.search_runs([experiment_id], max_results=1000, page_token=token)
        stored |= {run.data.tags[_KEY]: run for run in page if _KEY in run.data.tags}
        if not (token := page.token):
            return stored


def _params(run: Run) -> dict[str, str]:
    return {name: str(value) for name, value in run.params.items()}


def _content(run: Run) -> str:
    total = hashlib.sha256(json.dumps([_params(run), run.metrics, run.tags]).encode())
    for path, _ in run.artifacts:
        total.update(Path(path).read_bytes())
    return total.hexdigest()[:16]


def _write(client: MlflowClient, run_id: str, run: Run) -> None:
    now = int(1000 * time.time())
    for path, folder in run.artifacts:
        client.log_artifact(run_id, str(path), folder)
    metrics = [Metric(k, float(v), now, 0) for k, v in run.metrics.items() if math.isfinite(v)]
    params = [Param(name, value) for name, value in _params(run).items()]
    tags = [RunTag(name, value) for name, value in {**run.tags, _CONTENT: _content(run)}.items()]
    client.log_batch(run_id, metrics, params, tags)
    client.set_terminated(run_id)


def synchronise(runs: Iterable[Run]) -> str:
    """Make the store hold each run once, and return the id of the last.

    A run that is already there is left alone, finished or given its new metrics. MLflow cannot
    change a parameter, so a run whose parameters differ moves to the deleted runs, where it can
    be restored, and a new one takes its place. Runs that others logged are never touched.
    """
    client, run_id = connect(), ""
    by_experiment = defaultdict(list)
    for run in runs:
        by_experiment[run.experiment].append(run)
    for experiment, members in by_experiment.items():
        experiment_id = _experiment_id(client, experiment)
        stored = _stored_runs(client, experiment_id)
        for run in members:
            old = stored.get(run.name)
            if old is not None and not old.data.params.items() <= _params(run).items():
                client.delete_run(old.info.run_id)
                old = None
            if old is None:
                old = client.create_run(experiment_id, tags={_KEY: run.name}, run_name=run.name)
            run_id = old.info.run_id
            current = old.info.status == "FINISHED" and old.data.tags.get(_CONTENT) == _content(run)
            if not current or run.artifacts:  # artifacts live outside the store, and may be gone
                _write(client, run_id, run)
    return run_id


def log_clustering(
    name: str, params: dict[str, Any], metrics: dict[str, float], artifacts: list[Path]
) -> str:
    """Log one run of `ssc-gomp cluster`, and return its id."""
    client, experiment = connect(), "ssc-gomp/cluster"
    files = [(path, None) for path in artifacts]
    run = Run(experiment, name, {**params, "code_version": __version__}, metrics, artifacts=files)
    run_id = client.create_run(_experiment_id(client, experiment), run_name=name).info.run_id
    _write(client, run_id, run)
    return run_id

"""Opening the store, and writing experiments and runs to it."""

import getpass
import hashlib
import json
import math
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import (
    Dataset,
    DatasetInput,
    Metric,
    Param,
    RunData,
    RunTag,
    ViewType,
)

from ssc_gomp._utils.atomic import atomic_path

from ..runtime.credentials import scrub
from .address import sqlite_file, tracking_uri
from .artifacts import KEY, KIND, relocate, respect_choice
from .logbook import Logbook, Run, text

SUPERSEDED = "ssc_gomp.superseded"
VIEW = "ssc-gomp"  # the key of the saved view that `ssc-gomp ui` links to
DATASET_SOURCE = json.dumps({"tags": {}})
_PATIENCE = 10  # seconds for a server's first answer


class StoreError(OSError):
    pass


@contextmanager
def reporting_failures() -> Iterator[None]:
    try:
        yield
    except StoreError:
        raise
    except Exception as error:  # each kind of store fails with types of its own
        cause = " ".join(scrub(str(error)).split())
        cause = cause if len(cause) < 300 else f"{cause[:100]} ... {cause[-150:]}"
        where = scrub(tracking_uri())
        raise StoreError(f"the MLflow store {where} failed: {cause}") from error


def connect() -> MlflowClient:
    """A client of MLFLOW_TRACKING_URI, or else of mlflow.db, that has answered."""
    uri = tracking_uri()
    store = sqlite_file(uri)
    if store is None:
        return _within(_PATIENCE, lambda: _open(uri))
    if not store.exists():
        _create(store)
    client = _open(uri)
    relocate(store)
    return client


def _open(uri: str) -> MlflowClient:
    client = MlflowClient(uri)
    client.search_experiments(max_results=1)
    return client


def _within(seconds: float, call: Callable[[], MlflowClient]) -> MlflowClient:
    result: Future[MlflowClient] = Future()

    def attempt() -> None:
        try:
            result.set_result(call())
        except Exception as error:
            result.set_exception(error)

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(seconds)
    if not result.done():
        raise TimeoutError(f"no answer in {seconds} seconds")
    return result.result()


def _create(store: Path) -> None:
    """A new store goes through many migrations, and one that is killed midway never opens."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        _open(f"sqlite:///{folder}/new.db")
        if not store.exists():
            with atomic_path(store) as scratch:
                shutil.copyfile(f"{folder}/new.db", scratch)


def all_pages(search: Callable[..., Any], *arguments: Any, **keywords: Any) -> Iterator[Any]:
    token = None
    while True:
        page = search(*arguments, max_results=1000, page_token=token, **keywords)
        yield from page
        if not (token := page.token):
            return


def stored_runs(client: MlflowClient, experiment_id: str) -> Iterator[Any]:
    """Active and deleted, newest first."""
    return all_pages(client.search_runs, [experiment_id], "", ViewType.ALL)


def open_experiment(client: MlflowClient, name: str, book: Logbook) -> str:
    """The id of an active experiment, with a description unless the user has written one."""
    found = client.get_experiment_by_name(name)
    tags = {
        KIND: book.name,
        "mlflow.experimentKind": "custom_model_development",  # it holds runs, not traces
        "mlflow.note.content": book.description,
        f"mlflow.sharedViewState.{VIEW}": _view(book),
    }
    if found is not None and (store := sqlite_file(tracking_uri())):
        respect_choice(store, found.experiment_id)
    if found is None:
        try:
            client.create_experiment(name, tags=tags)
        except Exception:
            if client.get_experiment_by_name(name) is None:  # or someone else was first
                raise
        if store := sqlite_file(tracking_uri()):
            relocate(store)
        found = client.get_experiment_by_name(name)
        assert found is not None
    if found.lifecycle_stage != "active":
        # Restoring it revives every deleted run. Only the current runs of studies should stay.
        runs = list(stored_runs(client, found.experiment_id))
        client.restore_experiment(found.experiment_id)
        for run in runs:
            if SUPERSEDED in run.data.tags or KEY not in run.data.tags:
                client.delete_run(run.info.run_id)
    for key, value in tags.items():
        if key not in found.tags or (found.tags[key] != value and "ViewState" in key):
            client.set_experiment_tag(found.experiment_id, key, value)
    return str(found.experiment_id)


def _view(book: Logbook) -> str:
    shown = ["{}.`{}`".format(*column.split(".", 1)) for column in book.columns]
    # The scores come straight after the name, or they would be off a laptop's screen.
    widths = {"attributes.`Run Name`": 240} | {c: 100 for c in shown if c.startswith("metrics")}
    where = (f"params.{name} = '{text(value)}'" for name, value in book.where.items())
    return json.dumps(
        {
            "selectedColumns": [*shown, "attributes.`Dataset`"],
            "columnOrder": ["attributes.`Run Name`", *shown],
            "columnWidths": widths,
            "searchFilter": " and ".join(where),
            "orderByKey": "tags.`mlflow.runName`",
            "orderByAsc": True,
        }
    )


def user_tag() -> dict[str, str]:
    with suppress(KeyError, OSError):  # a container's user may have no name
        return {"mlflow.user": getpass.getuser()}
    return {}


def create_run(client: MlflowClient, experiment_id: str, name: str, tags: Mapping[str, str]) -> Any:
    return client.create_run(experiment_id, tags={**user_tag(), **tags}, run_name=name)


def additions(
    run: Run, tags: Mapping[str, str], has: RunData | None = None
) -> tuple[list, list, list]:
    """The metrics, parameters and tags that a stored run lacks."""
    has, now = has or RunData(), int(1000 * time.time())
    metrics = [
        Metric(name, value, now, 0)
        for name, value in run.metrics.items()
        if math.isfinite(value) and has.metrics.get(name) != value
    ]
    params = [Param(k, str(v)) for k, v in run.params.items() if k not in has.params]
    new_tags = [RunTag(k, v) for k, v in {**run.tags, **tags}.items() if has.tags.get(k) != v]
    return metrics, params, new_tags


def dataset_digests(stored: Any) -> set[str]:
    """Those of a run's data. Format version 2 logged a digest of the name, which says nothing."""
    datasets = [one.dataset for one in stored.inputs.dataset_inputs] if stored.inputs else []
    return {
        d.digest for d in datasets if d.digest != hashlib.sha256(d.name.encode()).hexdigest()[:8]
    }


def complete_run(client: MlflowClient, stored: Any, run: Run, tags: Mapping[str, str]) -> None:
    """Write those parts of `run` and `tags` that `stored` lacks, and mark it finished."""
    run_id, finished = stored.info.run_id, stored.info.status == "FINISHED"
    for folder in {folder for _, folder in run.artifacts}:
        there = client.list_artifacts(run_id, folder) if finished else []
        names = {Path(file.path).name for file in there}
        for path, own in run.artifacts:
            if own == folder and Path(path).name not in names:
                client.log_artifact(run_id, path, folder)
    if any(new := additions(run, tags, stored.data)):
        client.log_batch(run_id, *new)
    if run.dataset and run.dataset_digest and run.dataset_digest not in dataset_digests(stored):
        dataset = Dataset(run.dataset, run.dataset_digest, "code", DATASET_SOURCE)
        client.log_inputs(run_id, [DatasetInput(dataset)])
    if not finished:
        client.set_terminated(run_id)

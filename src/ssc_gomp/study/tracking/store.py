"""Opening the store, and writing experiments and runs to it."""

import getpass
import json
import math
import shutil
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import (
    Dataset,
    DatasetInput,
    Metric,
    Param,
    RunTag,
)

from ssc_gomp._utils.atomic import atomic_path

from ..runtime import machine
from ..runtime.credentials import scrub
from .address import sqlite_file, tracking_uri
from .logbook import Logbook, Run, text
from .relocation import KIND, relocate, respect_choice

SUPERSEDED = "ssc_gomp.superseded"
COMMIT = "mlflow.source.git.commit"
VIEW = "ssc-gomp"  # the key of the saved view that `ssc-gomp ui` links to
_DESCRIBED = "ssc_gomp.description"  # what we last wrote. Any other description is the user's
_NO_COLUMN = {"code_version", "trials", "estimator", "function", "unit_rows", "estimate_count"}
_NO_COLUMN |= {"optional", "needs", "genie"}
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


def connect(create: bool = True) -> MlflowClient:
    """A client of MLFLOW_TRACKING_URI, or else of mlflow.db, that has answered."""
    uri = tracking_uri()
    store = sqlite_file(uri)
    if store is None:
        return _within(_PATIENCE, lambda: _open(uri))
    if not (store.exists() or create):
        raise StoreError(f"there is no {store}; work in the study's folder")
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


def find_experiment(client: MlflowClient, name: str) -> tuple[str, Any]:
    """The name to log under, and its experiment if there is one.

    A deleted experiment keeps its name, and restoring it would revive its runs. So it is followed
    by "NAME (2)".
    """
    for number in count(1):
        own = name if number == 1 else f"{name} ({number})"
        found = client.get_experiment_by_name(own)
        if found is None or found.lifecycle_stage == "active":
            break
    return own, found


def open_experiment(client: MlflowClient, wanted: str, book: Logbook) -> str:
    """The id of an active experiment, with a description unless the user has written one."""
    (name, found), store = find_experiment(client, wanted), sqlite_file(tracking_uri())
    description = _description(book, wanted.partition("/")[0])
    tags = {
        KIND: book.name,
        "mlflow.experimentKind": "custom_model_development",  # it holds runs, not traces
        "mlflow.note.content": description,
        _DESCRIBED: description,
        f"mlflow.sharedViewState.{VIEW}": _view(book),
    }
    if found is None:
        try:
            client.create_experiment(name, tags=tags)
        except Exception:
            if client.get_experiment_by_name(name) is None:  # or someone else was first
                raise
        if store:
            relocate(store)
        found = client.get_experiment_by_name(name)
    elif store:
        respect_choice(store, found.experiment_id)
    note = found.tags.get("mlflow.note.content", "")
    if note != found.tags.get(_DESCRIBED) and not description.startswith(note):
        del tags["mlflow.note.content"]
    for key, value in tags.items():
        if found.tags.get(key) != value:
            client.set_experiment_tag(found.experiment_id, key, value)
    return str(found.experiment_id)


def _filter(book: Logbook) -> str:
    where = (f"params.{name} = '{text(value)}'" for name, value in book.where.items())
    return " and ".join([f"tags.`{SUPERSEDED}` IS NULL", *where])


def _description(book: Logbook, study: str) -> str:
    if not book.runs:
        return book.description
    is_own = any(run.artifacts for run in book.runs)
    home = "this experiment" if is_own else f"the experiment {study}/report"
    return (
        f"{book.description}\n\nThis filter leaves out the runs that later results have "
        f"superseded; change its values, or drop its later terms:\n\n    {_filter(book)}\n\n"
        f'The figures and tables are under results/, and in the run "figures and tables" of {home}.'
    )


def _view(book: Logbook) -> str:
    """Its columns are the parameters that tell the shown runs apart, and then the scores."""
    wanted = {name: text(value) for name, value in book.where.items()}
    params = [{name: text(value) for name, value in run.params.items()} for run in book.runs]
    shown = [one for one in params if wanted.items() <= one.items()]
    varying = [
        f"params.{name}"
        for name in dict.fromkeys(name for run in book.runs for name in run.params)
        if name not in _NO_COLUMN and "." not in name and len({one.get(name) for one in shown}) > 1
    ]
    names = dict.fromkeys([*varying, *book.columns])
    columns = ["{}.`{}`".format(*name.split(".", 1)) for name in names]
    # Narrow, or the scores would be off a laptop's screen.
    widths = {column: 240 if column.startswith("tags") else 95 for column in columns}
    for name in (name for name in names if name.startswith("params.")):
        longest = max(len(value) for value in [name[7:], *(one.get(name[7:], "") for one in shown)])
        widths[f"params.`{name[7:]}`"] = min(480, 40 + 8 * longest)
    return json.dumps(
        {
            "selectedColumns": [*columns, "attributes.`Dataset`"],
            "columnOrder": ["attributes.`Run Name`", *columns],
            "columnWidths": {"attributes.`Run Name`": 150} | widths,
            "searchFilter": _filter(book),
            "orderByKey": "tags.`mlflow.runName`",
            "orderByAsc": True,
        }
    )


def commit_tags() -> dict[str, str]:
    """The commit of this package, and that of the study's folder if it is another repository."""
    found = machine.commits()
    commit, _, changes = found["commit"].partition(" ")
    tags = {COMMIT: commit, "mlflow.source.git.dirty": str(bool(changes)).lower()}
    tags = {} if commit == "unknown" else tags
    theirs = found.get("folder_commit", found["commit"])
    return tags if theirs == found["commit"] else tags | {"folder_commit": theirs}


def create_run(client: MlflowClient, experiment_id: str, name: str, tags: Mapping[str, str]) -> Any:
    with suppress(KeyError, OSError):  # a container's user may have no name
        tags = {"mlflow.user": getpass.getuser(), **tags}
    return client.create_run(experiment_id, tags=dict(tags), run_name=name)


def dataset_digests(stored: Any) -> set[str]:
    return {one.dataset.digest for one in stored.inputs.dataset_inputs} if stored.inputs else set()


def complete_run(client: MlflowClient, stored: Any, run: Run, tags: Mapping[str, str]) -> None:
    """Write those parts of `run` and `tags` that `stored` lacks, and mark it finished."""
    run_id, finished = stored.info.run_id, stored.info.status == "FINISHED"
    for folder in {folder for _, folder in run.artifacts}:
        there = client.list_artifacts(run_id, folder) if finished else []
        names = {Path(file.path).name for file in there}
        for path, own in run.artifacts:
            if own == folder and Path(path).name not in names:
                client.log_artifact(run_id, path, folder)
    has, now = stored.data, int(1000 * time.time())
    metrics = [
        Metric(name, value, now, 0)
        for name, value in run.metrics.items()
        if math.isfinite(value) and has.metrics.get(name) != value
    ]
    params = [Param(k, text(v)) for k, v in run.params.items() if k not in has.params]
    new_tags = [RunTag(k, v) for k, v in {**run.tags, **tags}.items() if has.tags.get(k) != v]
    if metrics or params or new_tags:
        client.log_batch(run_id, metrics, params, new_tags)
    if run.dataset and run.dataset_digest and run.dataset_digest not in dataset_digests(stored):
        source = json.dumps({"tags": run.dataset_source})
        client.log_inputs(
            run_id, [DatasetInput(Dataset(run.dataset, run.dataset_digest, "code", source))]
        )
    if not finished:
        client.set_terminated(run_id)

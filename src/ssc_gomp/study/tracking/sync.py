"""Give each of a study's results a run. No run is ever deleted or restored.

A result that is already there keeps its run. When a result changes or goes, its run is tagged as
superseded, and it loses that tag if the result returns. Times differ from run to run, so they are
no part of the result: a new time joins its metric's history.
"""

import hashlib
import math
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from mlflow import MlflowClient
from mlflow.entities import ViewType

from ..runtime import folder
from ..runtime.rows import read_json
from . import receipts, store
from .logbook import Logbook, Run, text
from .owner import OWNER, Owner
from .relocation import KEY, local_path

_FILES = "ssc_gomp.files"  # the tag with a digest of a run's artifacts
_VERSION = "code_version"


def track(outcome: str, study: str, receipt: str) -> None:
    """Log what one experiment concluded, under the name of the `study`."""
    files = []
    receipts.void_stale(receipt)
    with store.reporting_failures():
        client, owner = store.connect(), Owner.here()
        for fields in read_json(outcome)["logbooks"]:
            book = Logbook(*fields)
            book = book._replace(runs=[Run(*run) for run in book.runs])
            infos = synchronise(client, owner, f"{study}/{book.name}", book)
            for run, info in zip(book.runs, infos, strict=True):
                if info.lifecycle_stage == "active" and (root := local_path(info.artifact_uri)):
                    files += [str(root / (sub or "") / Path(p).name) for p, sub in run.artifacts]
    receipts.write(receipt, files)


def synchronise(client: MlflowClient, owner: Owner, experiment: str, book: Logbook) -> list[Any]:
    """The `RunInfo` of each of `book`'s runs."""
    if not book.runs and store.find_experiment(client, experiment)[1] is None:
        return []
    experiment_id = store.open_experiment(client, experiment, book)
    earlier = defaultdict(list)
    for stored in store.all_pages(client.search_runs, [experiment_id], "", ViewType.ALL):
        tags = stored.data.tags
        # A superseded run among the deleted ones is of no account, even if its result returns.
        is_gone = not _is_active(stored) and store.SUPERSEDED in tags
        if KEY in tags and not is_gone and (owner.owns(stored) or OWNER not in tags):
            earlier[tags[KEY]].append(stored)
    infos = [_hold(client, owner, experiment_id, run, earlier[run.name]) for run in book.runs]
    current = {info.run_id for info in infos}
    folder.refuse_orphan()
    replaced = [
        stored.info.run_id
        for runs in earlier.values()
        for stored in runs
        if stored.info.run_id not in current and store.SUPERSEDED not in stored.data.tags
        if _is_active(stored) and owner.owns(stored)
    ]
    for run_id in replaced:
        client.set_tag(run_id, store.SUPERSEDED, "True")
    if replaced:
        print(f"{experiment}: {len(replaced)} earlier runs stay, tagged {store.SUPERSEDED}.")
    return infos


def _is_active(stored: Any) -> bool:
    return bool(stored.info.lifecycle_stage == "active")


def _hold(client: MlflowClient, owner: Owner, experiment_id: str, run: Run, earlier: list) -> Any:
    folder.refuse_orphan()
    tags = {KEY: run.name, OWNER: owner.id}
    if _VERSION in run.params:  # the parameter stays that of the code that first got the result
        tags[f"last_{_VERSION}"] = run.params[_VERSION]
    if run.artifacts:
        content = b"".join(Path(path).read_bytes() for path, _ in run.artifacts)
        tags[_FILES] = hashlib.sha256(content).hexdigest()[:16]
    same = (stored for stored in earlier if _has_result(stored, run, tags.get(_FILES)))
    stored = max(same, key=lambda one: (_is_active(one), len(one.data.metrics)), default=None)
    if stored is None or store.COMMIT not in stored.data.tags:
        tags |= store.commit_tags()
    stored = stored or store.create_run(client, experiment_id, run.name, tags)
    if _is_active(stored):  # or else the user has deleted it
        if store.SUPERSEDED in stored.data.tags:
            client.delete_tag(stored.info.run_id, store.SUPERSEDED)
        store.complete_run(client, stored, run, tags)
    return stored.info


def _has_result(stored: Any, run: Run, files: str | None) -> bool:
    """Whether nothing that a stored run says has changed. It may lack what a later release adds."""
    has = stored.data
    settings = [name for name in run.params if "params." in name and has.params]
    # Only a digest of 16 digits is one of the data's content.
    data = {digest for digest in store.dataset_digests(stored) if len(digest) == 16}
    scores = [name for name in has.metrics if not name.endswith(("seconds", "_low", "_high"))]
    return (
        has.tags.get(_FILES) == files
        and data <= {run.dataset_digest}
        and all(
            _same(has.params.get(name), run.params.get(name))
            for name in {*has.params, *settings} - {_VERSION}
        )
        and all(_same(has.metrics[name], run.metrics.get(name)) for name in scores)
        and all(has.tags.get(k, v) == v for k, v in run.tags.items() if k != "recipe")
    )


def _same(stored: Any, value: Any) -> bool:
    with suppress(TypeError, ValueError):
        if math.isclose(float(stored), float(value), rel_tol=1e-11, abs_tol=1e-14):
            return True
    return text(stored) == text(value)

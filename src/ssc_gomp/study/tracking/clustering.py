"""The runs of `ssc-gomp cluster --mlflow`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ssc_gomp import __version__

from ..runtime import contents
from . import store
from .logbook import Logbook, Run, metrics
from .relocation import CLUSTERINGS, KIND

_BOOK = Logbook(
    "cluster",
    "A run for each call of `ssc-gomp cluster --mlflow`, with its labels as an artifact.",
    [],
    ["params.method", *metrics("n_clusters", "ccr", "nmi", "ari", "doubtful", "seconds")],
)


class ClusteringLog:
    """A store that has just accepted a write, so that a fit is not begun in vain."""

    def __init__(self) -> None:
        with store.reporting_failures():
            self.client = store.connect()
            self._reopen()
            self.experiment_id = store.open_experiment(self.client, CLUSTERINGS, _BOOK)
            self.client.set_experiment_tag(self.experiment_id, KIND, _BOOK.name)

    def _reopen(self) -> None:
        """To restore a deleted experiment revives its runs, so those are deleted again."""
        found = self.client.get_experiment_by_name(CLUSTERINGS)
        if found is not None and found.lifecycle_stage != "active":
            self.client.restore_experiment(found.experiment_id)
            for run in list(store.all_pages(self.client.search_runs, [found.experiment_id])):
                self.client.delete_run(run.info.run_id)

    def add(
        self,
        name: str,
        params: Mapping[str, Any],
        scores: dict[str, float],
        files: Sequence[Path],
        points: Any = None,
    ) -> str:
        """Log one run on the data set `name`, and return its id."""
        artifacts = [(str(path), None) for path in files]
        digest = "" if points is None else contents.of_points(points.X, points.labels)
        params = {**params, "code_version": __version__}
        run = Run(name, params, scores, {}, artifacts, name, digest, {"file": name})
        with store.reporting_failures():
            stored = store.create_run(
                self.client, self.experiment_id, name, tags := store.commit_tags()
            )
            store.complete_run(self.client, stored, run, tags)
        return str(stored.info.run_id)

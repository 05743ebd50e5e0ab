"""The steps that carry a sample's clusters over to all the points. Small data is its own sample."""

from functools import cached_property

import numpy as np

from .._utils.distinct import Distinct
from .._utils.progress import progress_bar
from .._utils.rows import compact
from ..graph.cuts.quality import conductances, crossed
from ..model.classifier import Classifier
from .missed import missed_clusters
from .settings import Job
from .steps import Result, room

_EACH = 40  # points in the sample for each cluster, at least
_CLEAR = 0.99  # the support, and the share of left-out points that get their label back


def draw_sample(job: Job) -> np.ndarray:
    """Positions in `job.rows`, in an order that depends on the points' directions alone."""
    enough = max(job.settings.sample, _EACH * (job.n_clusters or 0))
    core = np.arange(len(job.rows))
    if len(core) > 1.2 * enough:
        core = job.rng.choice(len(core), enough, replace=False)
    return core[Distinct.equal(job.points(core)).keep]


class Model:
    """A `result`, and what it says of the other points. Nothing is worked out before it is needed.

    `added` are the missed clusters that joined the sample, by their positions in it.
    """

    def __init__(self, job: Job, result: Result, added: list[np.ndarray]) -> None:
        labels = result.labels.copy()
        for members in added if job.n_clusters is None else ():  # no count to keep to
            if _absorbed(labels, members):
                labels[members] = labels.max() + 1
        self.job, self.result = job, result._replace(labels=compact(labels))
        self.absorbed = sum(_absorbed(labels, members) for members in added)
        self.broken = len(job.broken)
        self.complete = len(result.core) == len(job.rows)

    @cached_property
    def labelled(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For `job.rows` and `job.broken`: labels, scores if known yet, and a near core point."""
        if self.complete and not len(self.job.broken):
            place = np.argsort(self.result.core)
            return self.result.labels[place], np.zeros(0), place
        return self._assign()

    def stability(self) -> np.ndarray:
        """By cluster, the chance that two of its points stay together in another partition tried.

        It is scaled by the share of the cluster's links that stay inside it.
        """
        labels, survey = self.result.labels, self.result.survey
        together, pairs = np.full((2, labels.max() + 1), 1e-9)
        others = [(labels[survey.compared], other) for other in survey.partitions]
        others += [(labels[: len(rival)], rival) for rival in self.result.rivals]
        for own, other in others:
            table = crossed(own, other).astype(float)
            sizes = table.sum(axis=1)
            together[: len(table)] += np.square(table).sum(axis=1) / np.maximum(sizes, 1) ** 2
            pairs[: len(table)] += sizes > 0
        return together / pairs * (1 - conductances(self.result.graph, labels))

    def find_missed(self) -> tuple[list[np.ndarray], np.ndarray]:
        """Points that the sample lacks, as `missed_clusters` gives them."""
        job, core, view = self.job, self.result.core, self.result.best.view
        if self.complete:
            return [], core[:0]
        if self.result.survey.counted.gap:  # then plain distance tells most
            view = self.result.survey.centred._replace(leading=None)
        return missed_clusters(job, core, self.labelled[1], view)

    def wants_more_points(self) -> bool:
        """Whether the clusters touch and are not clear-cut, and there is room for a wider graph."""
        result = self.result
        settled = not result.survey.qualities or result.survey.counted.labels is not None
        if settled or len(result.core) >= room(self.job, result):
            return False
        edges = result.graph.tocoo()
        between = edges.data[result.labels[edges.row] != result.labels[edges.col]]
        touching = between.sum() > (1 - _CLEAR) * edges.data.sum()
        return bool(touching and min(result.support, self._classifier.agreement) < _CLEAR)

    @cached_property
    def _classifier(self) -> Classifier:
        job, result = self.job, self.result
        return Classifier(job.points(result.core), result.labels, result.views, job.threads)

    def _assign(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        job, own = self.job, np.full(self.job.X.shape[0], -1, np.int32)
        own[job.rows[self.result.core]] = np.arange(len(self.result.core))
        with progress_bar(len(own), job.progress, "Labelling") as advance:
            labels, scores, near = self._classifier.assign(job.X, job.threads, own, advance)
        rows = np.append(job.rows, job.broken)
        return labels[rows], scores[rows], near[rows]


def _absorbed(labels: np.ndarray, members: np.ndarray) -> bool:
    """Whether these points are a minority in the clusters that they were put in."""
    return bool(np.median(np.bincount(labels)[labels[members]]) > 2 * len(members))

"""The partitions that are put to the choice. A new way to find some is an entry in `PROPOSERS`."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse

from .._utils.rows import renumber, to_sphere
from .._utils.threads import parallel_map
from ..graph.cuts.merging import Cuts, cut, settle
from ..graph.cuts.spectral import spectral, too_many
from ..graph.spectral import kmeans
from .settings import Job

CLEAR = 2.0  # a separation that leaves no doubt
SPARE = 2  # clusters beyond k, which the subspaces may choose among


@dataclass
class Evidence:
    """What the proposers and the criteria work from."""

    k: int
    cuts: Sequence[Cuts]  # of the finalists' graphs, best first
    mixture: Any  # a `Mixture`, or None where the subspaces are not asked
    centred: np.ndarray  # the points on their leading principal axes, with a constant after them
    coarse: sparse.csr_array | None  # an unweighted graph in the features that the values call for
    others: Sequence[np.ndarray]  # every candidate's own partition of the points `compared`
    compared: np.ndarray
    without: Collection[str] = ()

    @cached_property
    def joint(self) -> sparse.csr_array:
        """The sum of the finalists' graphs."""
        joint: sparse.csr_array = sum(c.graph / (c.graph.data.sum() or 1) for c in self.cuts)
        joint.sum_duplicates()  # or `power` would sort it in place while other threads read it
        return joint


class Proposal(NamedTuple):
    """k clusters. `clutter` marks points that lie in no subspace, and were only handed out."""

    labels: np.ndarray
    clutter: np.ndarray | None = None


class Proposer(NamedTuple):
    propose: Callable[[Evidence, Generator], list[np.ndarray]]
    part: str = ""  # the name by which the ablation switches it off
    wide: tuple[bool, ...] = (False,)  # for the sample's graph, the wider one, or both


def _k_subspaces(e: Evidence, labels: np.ndarray) -> list[np.ndarray]:
    return [] if "refinement" in e.without else [e.mixture.improve(labels, e.k)]


def _joint_cuts(e: Evidence, rng: Generator) -> list[np.ndarray]:
    """Squared weights favour the nearest neighbours, and so the smallest clusters."""
    return [cut(g, e.k, e.k, rng, restarts=2).at(e.k) for g in (e.joint, e.joint.power(2))]


def _joint_eigenvectors(e: Evidence, rng: Generator) -> list[np.ndarray]:
    labels = spectral(e.joint, e.k, rng)
    return [labels, *_k_subspaces(e, labels)]


def _centres(e: Evidence, rng: Generator) -> list[np.ndarray]:
    labels = kmeans(e.centred, e.k, rng, restarts=3)
    return [labels, _settled(e, labels)]


def _for_diffuse(e: Evidence, rng: Generator) -> list[np.ndarray]:
    if e.coarse is None:
        return []
    return [spectral(e.coarse, e.k, rng), kmeans(to_sphere(e.centred[:, :-1]), e.k, rng, 3)]


def _few_strays(e: Evidence, rng: Generator) -> list[np.ndarray]:
    """A handful of points that no subspace explains are too few for a cut to set apart."""
    labels = e.cuts[0].at(e.k - 1)
    own = e.mixture.likelihoods(labels)[np.arange(len(labels)), labels]
    strays = own < min(np.median(own) / 4, np.quantile(own, 0.01))
    return [np.where(strays, e.k - 1, labels)] if 3 < strays.sum() < 0.009 * len(own) else []


def _settled(e: Evidence, labels: np.ndarray) -> np.ndarray:
    return settle(e.cuts[0].graph, renumber(labels))


PROPOSERS = [
    Proposer(lambda e, rng: _k_subspaces(e, e.cuts[0].at(e.k + SPARE))),
    Proposer(lambda e, rng: _k_subspaces(e, e.cuts[:2][-1].at(e.k))),
    Proposer(_joint_cuts),
    Proposer(_joint_eigenvectors, "spectral"),
    Proposer(lambda e, rng: [spectral(e.cuts[0].graph, e.k, rng)], "spectral"),
    Proposer(_centres, "compactness", (False, True)),
    Proposer(_few_strays, "refinement"),
    Proposer(_for_diffuse, "spectral", (False, True)),
    Proposer(lambda e, rng: [_settled(e, spectral(e.joint, e.k, rng))], "spectral", (True,)),
    Proposer(
        lambda e, rng: [_settled(e, spectral(e.cuts[0].graph, e.k, rng))], "spectral", (True,)
    ),
]


def propose(job: Job, e: Evidence, wide: bool) -> list[Proposal]:
    """Each graph's own partition into k clusters, and the proposers' unless that is clear."""
    found = [[cuts.at(e.k) for cuts in e.cuts]]
    if too_many(len(found[0][0]), e.k):
        return complete(found[0], e.k)
    ways = [way for way in PROPOSERS if wide in way.wide and way.part not in e.without]
    tasks = [*zip(ways, job.spawn(len(ways)), strict=True)]
    agreed = len(e.cuts) > 2 and all((labels == found[0][0]).all() for labels in found[0])
    if not agreed or e.cuts[0].quality(found[0][0]).separation < CLEAR:
        found += parallel_map(lambda task: task[0].propose(e, task[1]), tasks, job.threads)
    return complete(chain(*found), e.k) + ([] if wide else _beside_clutter(e))


def complete(partitions: Iterable[np.ndarray], k: int) -> list[Proposal]:
    """The distinct ones that have k clusters."""
    distinct = {labels.tobytes(): labels for labels in map(renumber, partitions)}
    return [Proposal(labels) for labels in distinct.values() if labels.max() + 1 == k]


def _beside_clutter(e: Evidence) -> list[Proposal]:
    """Scattered points link up among themselves, and would use up one of the k clusters."""
    labels = e.cuts[0].at(e.k + 1)
    if labels.max() < e.k or (void := e.mixture.clutter(labels)) is None:
        return []
    clutter, kept = labels == void, labels - (labels > void)
    table = np.delete(e.mixture.likelihoods(labels), void, axis=1)
    return [Proposal(np.where(clutter, table.argmax(axis=1), kept), clutter)]

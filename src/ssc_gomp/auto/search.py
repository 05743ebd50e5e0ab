"""The automatic method, from distinct points to labels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Matrix
from .._threads import parallel_map
from ..pursuit.api import progress_bar
from ..spectral import renumber, spectral_partition
from .candidates import Candidate, Links, batch_width, connect, pilot, propose
from .coordinates import RANK, build_frames
from .judge import Spectrum, Verdict, are_level, count_clusters, judge, leaks, wanted
from .refine import refine
from .vote import share_votes, vote

_SAMPLE = 4000  # candidates are compared on this many points, or on 20 for each cluster
_VOTERS = 10
_REFITTED = 3  # voters, where each has to be built again on all the points
_FIRST_LOOK, _MAX_LOOK = 60, 480  # clusters considered, when their count is not given
_SHATTERED = 1e-3  # the score of a graph with more components than clusters is below this
_THREADS_PAY = 300  # points


class Parts(NamedTuple):
    """The parts of the method, each of which the ablation switches off."""

    copies: bool = True
    whitening: bool = True
    affine: bool = True
    wide: bool = True
    deep: bool = True
    scoring: bool = True
    consensus: bool = True
    refinement: bool = True

    def allow(self, candidate: Candidate) -> bool:
        return (
            (self.whitening or not candidate.whitened)
            and (self.affine or candidate.geometry in ("linear", "original"))
            and (self.wide if candidate.depth == 1 else self.deep)
        )


class Outcome(NamedTuple):
    labels: np.ndarray
    coef: sparse.csr_array  # of the best candidate
    graph: sparse.csr_array  # of all voters
    shares: dict[Candidate, float]  # of the vote, best first
    verdicts: dict[Candidate, Verdict]  # on the sample; empty if there was nothing to choose
    moved: int  # by the refinement


class Search:
    """Compare candidates on the points `unit` · `lengths`, with `reduced` standing for `unit`."""

    def __init__(
        self, unit: Matrix, lengths: np.ndarray, reduced: np.ndarray, parts: Parts, threads: int
    ) -> None:
        self.unit, self.parts, self.size = unit, parts, len(reduced)
        self.threads = threads if self.size > _THREADS_PAY else 1
        self.frames = build_frames(reduced, lengths, raw=unit.shape[1] <= RANK)
        self.lossy = np.quantile(np.einsum("ij,ij->i", reduced, reduced), 0.05) < 0.5
        self.advance: Callable[[int], object] | None = None

    def run(self, n_clusters: int | None, rng: np.random.Generator, progress: bool) -> Outcome:
        first = pilot(self.frames["linear"], batch_width(self.size, n_clusters))
        if n_clusters in (1, self.size) or (n_clusters is None and self.size < 6):
            labels = np.arange(self.size) % (n_clusters or 1)
            return Outcome(labels, *self._connect(first), {first: 1.0}, {}, 0)

        rows = np.sort(rng.permutation(self.size)[: max(_SAMPLE, 20 * (n_clusters or 0))])
        links = {first: self._connect(first, rows, self.threads)}
        self.frames["local"] = self.frames["affine"].local(links[first].graph, rows)
        candidates = propose(self.frames, first.p)
        candidates += [Candidate("original", 0, 2, 4)] if self.lossy else []
        candidates = list(filter(self.parts.allow, candidates)) or [first]
        fresh = [candidate for candidate in candidates if candidate != first]
        refitted = _REFITTED if len(rows) < self.size else 0
        with progress_bar(len(fresh) * len(rows) + refitted * self.size, progress) as self.advance:
            built = parallel_map(lambda c: self._connect(c, rows), fresh, self.threads)
            links.update(zip(fresh, built, strict=True))
            compared = self._compare([links[c].graph for c in candidates], n_clusters, rng)
            verdicts = dict(zip(candidates, compared, strict=True))
            shares = self._elect(verdicts, refitted or _VOTERS)
            voters, k = [verdicts[c] for c in shares], int(compared[0].labels.max()) + 1
            for i, c in enumerate(shares if refitted else ()):
                links[c] = self._connect(c, threads=self.threads)
                spectrum = Spectrum.of(links[c].graph, wanted(k), rng, self.threads, rough=True)
                voters[i] = judge(links[c].graph, spectrum, k, rng)

        best = next(iter(shares))
        graph = sum(share * links[c].graph for c, share in shares.items())
        if max(voter.score for voter in voters) < _SHATTERED:
            voted = spectral_partition(graph, k, rng, self.unit, self.threads)
        else:
            voted = vote(voters, [*shares.values()], rng, self.threads)
        labels = self._refine(voted, best, graph)
        moved = int((labels != voted).sum())
        return Outcome(renumber(labels), links[best].coef, graph, shares, verdicts, moved)

    def _elect(self, verdicts: dict[Candidate, Verdict], seats: int) -> dict[Candidate, float]:
        if self.parts.scoring:
            scores = {candidate: verdict.score for candidate, verdict in verdicts.items()}
            return share_votes(scores, seats if self.parts.consensus else 1)
        return share_votes(dict.fromkeys(verdicts, 1.0), len(verdicts))

    def _refine(self, labels: np.ndarray, best: Candidate, graph: sparse.csr_array) -> np.ndarray:
        if (
            not self.parts.refinement
            or best.geometry == "original"
            or not leaks(graph, labels).any()
        ):
            return labels
        frame = self.frames["affine" if best.geometry == "local" else best.geometry]
        views = [frame.view(0), frame.halfway()]
        return refine(views, labels, lambda moved: leaks(graph, moved).mean(), self.threads)

    def _view(self, candidate: Candidate, rows: np.ndarray | slice = slice(None)) -> Matrix:
        if candidate.geometry == "original":
            return self.unit[rows]
        return self.frames[candidate.geometry].view(candidate.whitened, rows)

    def _connect(
        self, candidate: Candidate, rows: np.ndarray | slice = slice(None), threads: int = 1
    ) -> Links:
        points = self._view(candidate, rows)
        return connect(points, candidate, threads, self.advance)

    def _compare(
        self, graphs: list[sparse.csr_array], n_clusters: int | None, rng: np.random.Generator
    ) -> list[Verdict]:
        """Judge each graph, with a generator of its own so that threads change nothing."""
        rngs = np.random.default_rng(rng.integers(2**63)).spawn(len(graphs))
        order = range(len(graphs))

        def decompose(count: int) -> list[Spectrum]:
            return parallel_map(
                lambda i: Spectrum.of(graphs[i], wanted(count), rngs[i]), order, self.threads
            )

        most = min(graphs[0].shape[0] // 3, _MAX_LOOK)
        look = n_clusters or min(_FIRST_LOOK, most)
        spectra = decompose(look)
        while not n_clusters and look < most and are_level(spectra, look):
            look = min(2 * look, most)
            spectra = decompose(look)
        k = n_clusters or count_clusters(spectra, look, rng)
        return parallel_map(lambda i: judge(graphs[i], spectra[i], k, rngs[i]), order, self.threads)

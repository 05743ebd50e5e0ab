"""The views of the points that are tried, and the search that suits each."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._checks import Matrix, without_empty_columns
from ..distinct import unit_rows
from ..subspace.coordinates import RANK, Frame, reduce, relative_lengths
from .graphs import NARROW, connect
from .images import FEATURES, Shape

Frames = dict[tuple[str, str], Frame]  # by features and geometry

_WIDTH = 8  # of a single batch
_MIN_STEP = 1.2  # two degrees of whitening differ if their energies do by this factor
_MODERATE = 8  # axes whitened
_MIXED_UNITS = 10  # the widest column over the median one, in standard deviation
DERIVED_RANK = 200  # axes kept of the features that are made from pictures
# The axes whitened, by features and geometry.
_LADDERS = {
    ("given", "linear"): (0, 2, 4, 8, 16, 32, 64, 128),
    ("given", "affine"): (0, 9),
    ("given", "local"): (3, 16, 64),
    ("given", "standardised"): (0,),
    ("edges", "linear"): (0, 8, 32, 128),
    ("edges", "local"): (16, 64),
    ("contrast", "linear"): (8, 64),
}
BY_DIRECTION = ("linear", "original")
_BESIDE_IMAGES = {("given", "linear"): (0, 8, 32, 128), ("given", "local"): (16, 64)}


class Candidate(NamedTuple):
    """A view of the points, and a search in it: `depth` batches of `p` neighbours.

    The geometry "original" has no frame: it is the unit rows with all their features.
    """

    features: str
    geometry: str
    whitened: int
    p: int
    depth: int

    @property
    def kind(self) -> str:
        """The rows that the view is made from."""
        return "standardised" if self.geometry == "standardised" else self.features


class Views(NamedTuple):
    unit: Matrix
    frames: Frames
    kept: np.ndarray  # the share of each unit row's energy that the reduction keeps
    dimensions: int

    def points(self, candidate: Candidate, rows: np.ndarray | slice = slice(None)) -> Matrix:
        if candidate.geometry == "original":
            return self.unit[rows]
        return self.frames[candidate[:2]].view(candidate.whitened, rows)

    def parallel(self) -> bool:
        return _parallel(self.frames)

    def for_subspaces(self, candidate: Candidate) -> Frame:
        return self.frames[subspace_frame(self.frames, candidate)]

    def directional(self) -> bool:
        """Whether the subspace models see much: directions neither crowd nor fill a small space."""
        scores, energy, *_ = self.frames["given", "linear"]
        crowded = len(energy) == self.dimensions <= 3 and energy[-1] > 0.01 * energy[0]
        return self.parallel() or (not crowded and abs(scores[:, 0].mean()) < 0.99)


def _parallel(frames: Frames) -> bool:
    """Whether directions tell the rows nothing, as rounding hides them far from the origin.

    Rows along one whole line through the origin are a subspace, unless that line is all there is.
    """
    linear, spread = frames["given", "linear"], len(frames["given", "affine"].energy)
    one_sided = len(linear.axes) == 1 or abs(linear.scores[:, 0].mean()) > 0.99
    return linear.energy[1:].sum() < 1e-10 * linear.energy[0] and spread > (0 if one_sided else 1)


def subspace_frame(frames: Frames, candidate: Candidate) -> tuple[str, str]:
    """The frame in which the clusters that `candidate` finds are modelled."""
    if candidate.features == "given" and _parallel(frames):
        return "given", "standardised" if ("given", "standardised") in frames else "affine"
    return candidate.features, "linear"


def batch_width(size: int, n_clusters: int | None) -> int:
    """The p of a single batch, which has to fit inside a cluster of average size."""
    return int(np.clip(0.8 * size / (n_clusters or 2), NARROW + 1, _WIDTH))


def build_views(
    X: Matrix, shape: Shape | None, rows: np.ndarray, rng: np.random.Generator, threads: int
) -> Views:
    """The frames of `X`, and of its pictures if it has a `shape`. `rows` fit the local ones."""
    X = X.astype(np.float64, copy=False)
    if shape is None and (sparse.issparse(X) or (X.shape[1] > RANK and _density(X) < 0.05)):
        X = without_empty_columns(sparse.csr_array(X))
    unit, reduced, lengths = reduce_rows(X, rng, threads)
    frames = frames_of("given", reduced, lengths, rows, threads)
    if (standard := standardise(X)) is not None:
        _, points, lengths = reduce_rows(standard, rng, threads)
        frames |= frames_of("standardised", points, lengths, rows, threads)
    for name, describe in FEATURES.items():
        if shape and (features := describe(X, shape, threads).astype(np.float64)).any():
            _, points, lengths = reduce_rows(features, rng, threads, DERIVED_RANK)
            frames |= frames_of(name, points, lengths, rows, threads)
    return Views(unit, frames, np.einsum("ij,ij->i", reduced, reduced), reduced.shape[1])


def list_candidates(views: Views, width: int, without: Collection[str] = ()) -> list[Candidate]:
    """One wide batch at each degree of whitening, and deeper or narrower searches at a few."""
    ladders = _LADDERS | (_BESIDE_IMAGES if ("edges", "linear") in views.frames else {})
    candidates = [
        Candidate(*name, degree, width, 1)
        for name, frame in views.frames.items()
        for degree in _ladder(frame, ladders.get(name, ()))
    ]
    linear = views.frames["given", "linear"]
    if len(linear.energy) > 3 and "deep" not in without:
        deep = [(_moderate(linear), 3, 2), *([(0, 1, 6), (0, 3, 2)] if ladders == _LADDERS else [])]
        candidates += [Candidate("given", "linear", *search) for search in dict.fromkeys(deep)]
    if "narrow" not in without:
        candidates += [Candidate("given", g, 0, NARROW, 1) for g in ("linear", "affine")]
    if np.quantile(views.kept, 0.05) < 0.5:
        candidates += [Candidate("given", "original", 0, *s) for s in ((width, 1), (2, 4))]
    parallel = views.parallel() and "affine" not in without
    return [
        candidate
        for candidate in candidates
        if candidate.features not in without
        and not (candidate.whitened and "whitening" in without)
        and ("affine" not in without if candidate.geometry not in BY_DIRECTION else not parallel)
    ]


def reduce_rows(
    X: Matrix, rng: np.random.Generator, threads: int, rank: int = RANK
) -> tuple[Matrix, np.ndarray, np.ndarray]:
    """The unit rows, their reduced coordinates, and their relative lengths."""
    unit, norms = unit_rows(X)
    return unit, reduce(unit, rng, threads, rank), relative_lengths(X, norms)


def frames_of(
    kind: str, reduced: np.ndarray, lengths: np.ndarray, rows: np.ndarray, threads: int
) -> Frames:
    """The frames of one `kind` of rows, from their reduced coordinates and lengths."""
    if kind == "standardised":
        return {("given", kind): Frame.of(reduced * lengths[:, None], centred=True)}
    linear = Frame.of(reduced, centred=False)
    frames = {(kind, "linear"): linear}
    if (kind, "local") in _LADDERS:
        frames[kind, "affine"] = affine = Frame.of(reduced * lengths[:, None], centred=True)
        frames[kind, "local"] = localise(affine, linear, rows, threads)
    return frames


def localise(affine: Frame, linear: Frame, rows: np.ndarray, threads: int) -> Frame:
    """The local frame, from a first guess at the neighbours among `rows`."""
    return affine.local(connect(linear.view(_moderate(linear), rows), _WIDTH, 1, threads), rows)


class Scaling(NamedTuple):
    """Centres the columns that vary, and brings them to one scale."""

    size: float
    mean: np.ndarray
    spread: np.ndarray
    varies: np.ndarray

    @classmethod
    def of(cls, X: Matrix) -> "Scaling":
        X = _dense(X)
        X = X / (size := np.abs(X).max())
        spread = X.std(axis=0)
        return cls(size, X.mean(axis=0), spread, spread > 1e-12 * np.abs(X).max(axis=0))

    def apply(self, X: Matrix) -> np.ndarray:
        return (_dense(X) / self.size - self.mean)[:, self.varies] / self.spread[self.varies]


def standardise(X: Matrix) -> Matrix | None:
    """Columns of equal variance, if the given ones seem to be in different units."""
    if _density(X) < 0.25:
        return None  # counts of words and the like, whose rare columns would be blown up
    scaling = Scaling.of(X)
    spread = scaling.spread[scaling.varies]
    mixed = len(spread) and spread.max() > _MIXED_UNITS * np.quantile(spread, 0.5, method="lower")
    return scaling.apply(X) if mixed else None


def _dense(X: Matrix) -> np.ndarray:
    return (X if isinstance(X, np.ndarray) else X.toarray()).astype(np.float64, copy=False)


def _density(X: Matrix) -> float:
    used = np.count_nonzero(X) if isinstance(X, np.ndarray) else X.nnz
    return used / X.shape[0] / X.shape[1]


def _ladder(frame: Frame, wanted: tuple[int, ...]) -> list[int]:
    """The degrees of whitening that the frame has enough axes for, and that differ."""
    degrees: list[int] = []
    for degree in wanted:
        if degree < len(frame.energy) and (
            not degrees or frame.energy[degrees[-1]] > _MIN_STEP * frame.energy[degree]
        ):
            degrees.append(degree)
    return degrees


def _moderate(linear: Frame) -> int:
    """A degree of whitening that is a fair first guess on most data."""
    return max(d for d in _ladder(linear, _LADDERS["given", "linear"]) if d <= _MODERATE)

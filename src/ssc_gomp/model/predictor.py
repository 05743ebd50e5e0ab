"""The part of a fit that labels new points: no graph, and points only if neighbours vote."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._utils.checks import Matrix
from .._utils.distinct import digests
from .._utils.rows import batches
from .._utils.threads import parallel_map
from ..pursuit.neighbors import Index
from ..views import FittedView
from ..views.projection import COMMON
from .classifier import REACH, VOTERS, unexplained, vote, with_distance
from .extent import Extent, Horizon, excess
from .missing.completer import Completer, too_few
from .mixture import Subspaces

Plain = dict[str, Any]

_LARGE = 10_000  # entries, from which an array is worth storing with fewer digits
_PROBES = 1000  # rows that must keep their labels with those digits


class Predictor:
    """From `Classifier.to_plain`, with a `completer` and the `exceptions` if there are any."""

    def __init__(self, plain: Plain, threads: int) -> None:
        plain = _with_floats(plain, lambda values: values.astype(np.float64))
        self._plain, self._threads = plain, threads
        self._flat = FittedView.from_plain(plain["flat"])
        self._subspaces = Subspaces(**plain["subspaces"])
        self.n_clusters = len(self._subspaces.starts)
        self._extent, self._horizon = Extent(**plain["extent"]), Horizon(**plain["horizon"])
        self.completer = Completer(**plain["completer"]) if plain.get("completer") else None
        if voters := plain["voters"]:
            self._near = FittedView.from_plain(plain["flat"] | voters["view"])
            self._index = Index(voters["points"], threads)
            self._sizes = np.bincount(voters["labels"])

    def __call__(self, X: Matrix) -> np.ndarray:
        """The rows' clusters; -1 if they are all zero, mostly unknown, or beyond the horizon."""
        return self.assign(X, scored=False)[0]

    def assign(self, X: Matrix, scored: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """Also their outlier scores, which lack the neighbours' part unless they are `scored`."""
        parts = parallel_map(lambda part: self._assign(X[part], scored), batches(X), self._threads)
        labels, scores = map(np.concatenate, zip(*parts, strict=True))
        return labels, scores

    def _assign(self, X: Matrix, scored: bool) -> tuple[np.ndarray, np.ndarray]:
        own = filled = digests(X)
        if self.completer and isinstance(X, np.ndarray) and np.isnan(X).any():
            X = self.completer.without(too_few(X), X, 1)
            filled = digests(X)
        coordinates = self._flat.coordinates(X)
        flat, lost = self._flat.place_with_loss(coordinates)
        merit = table = self._subspaces.likelihoods(flat)
        if voters := self._plain["voters"]:
            found = self._index.nearest(near := self._near.place(coordinates), VOTERS)
            merit = table + voters["weight"] * vote(found, voters["labels"], table.shape[1])
        best, reach = merit.argmax(axis=1), self._extent.reach(X)
        scores = unexplained(fits := table[np.arange(len(best)), best], lost, flat.shape[1])
        if voters and scored:
            found = self._index.nearest(near, REACH + 1)
            scores = with_distance(scores, near, voters["points"], found, self._sizes[best])
        labels = np.where((filled == 0) | self._horizon.hides(reach, fits), -1, best)
        if exceptions := self._plain.get("exceptions"):
            rows = np.flatnonzero(np.isin(own, exceptions["digests"]))
            labels[rows] = exceptions["labels"][np.searchsorted(exceptions["digests"], own[rows])]
        return labels, np.where(filled == 0, np.inf, scores + excess(reach))


def distil(model: Any, X: Matrix, threads: int) -> Plain:
    """The argument of `Predictor` for an estimator that was fitted on `X`.

    Large arrays get the fewest digits that change no label of a sample. The fit may have placed a
    row otherwise than the rules do; a hash of each such row is kept, so that it keeps its label.
    """
    plain = model._classifier(threads).to_plain()
    if model._allows_holes() and isinstance(X, np.ndarray):
        kept = model._kept["points"], model._kept["labels"]
        plain["completer"] = model._completer().without_donors(*kept)._asdict()
    probes, predictor = X[:: 1 + X.shape[0] // _PROBES], Predictor(plain, threads)
    wanted = predictor(probes)
    for short in filter(None, (_narrowed(plain, dtype) for dtype in (np.float16, np.float32))):
        if ((trial := Predictor(short, threads))(probes) == wanted).all():
            plain, predictor = short, trial
            break
    rows = np.flatnonzero(predictor(X) != model.labels_)
    if len(rows):
        hashes, first = np.unique(digests(X[rows]), return_index=True)
        plain["exceptions"] = {"digests": hashes, "labels": model.labels_[rows[first]]}
    return plain


def rows_held(plain: Plain) -> int:
    """How many fitted rows can be told from it: those that vote, or that stand for rare columns."""
    postings = plain["flat"]["projection"]["postings"]
    voters = len(plain["voters"]["labels"]) if plain["voters"] else 0
    return max(voters, 0 if postings is None else postings.shape[1] - COMMON)


def _narrowed(plain: Plain, dtype: type) -> Plain | None:
    """None if the values are out of that type's range."""
    try:
        with np.errstate(over="raise", under="ignore"):
            return _with_floats(plain, lambda values: values.astype(dtype))
    except FloatingPointError:
        return None


def _with_floats(value: Any, change: Callable[[np.ndarray], np.ndarray]) -> Any:
    """With its large matrices of floats changed. Vectors hold scales, and keep every digit."""
    if isinstance(value, dict):
        return {key: _with_floats(item, change) for key, item in value.items()}
    large = isinstance(value, np.ndarray) and value.ndim == 2 and value.size > _LARGE
    return change(value) if large and value.dtype.kind == "f" else value

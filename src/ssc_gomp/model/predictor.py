"""The part of a fit that labels new points: no graph, and points only if neighbours vote."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import Matrix
from .._rows import batches
from .._threads import parallel_map
from ..distinct import digests
from ..missing.completer import Completer, too_few
from ..neighbors import Index
from ..views import FittedView
from .classifier import VOTERS, vote
from .mixture import Subspaces

Plain = dict[str, Any]

_LARGE = 10_000  # entries, from which an array is worth storing with fewer digits
_PROBES = 1000  # rows that must keep their labels with those digits
_ALL = 200_000  # rows, up to which each is checked for an exception


class Predictor:
    """From `Classifier.to_plain`, with a `completer` and the `exceptions` if there are any."""

    def __init__(self, plain: Plain, threads: int) -> None:
        plain = _with_floats(plain, lambda values: values.astype(np.float64))
        self._plain, self._threads = plain, threads
        self._flat = FittedView.from_plain(plain["flat"])
        self._subspaces = Subspaces(**plain["subspaces"])
        self._completer = Completer(**plain["completer"]) if plain.get("completer") else None
        if voters := plain["voters"]:
            self._near = FittedView.from_plain(plain["flat"] | voters["view"])
            self._index = Index(voters["points"], threads)

    def __call__(self, X: Matrix) -> np.ndarray:
        """The rows' clusters; -1 for those that are all zero, or have too few known entries."""
        parts = parallel_map(lambda part: self._label(X[part]), batches(X), self._threads)
        return np.concatenate(parts)

    def _label(self, X: Matrix) -> np.ndarray:
        own = filled = digests(X)
        if self._completer and isinstance(X, np.ndarray) and np.isnan(X).any():
            X = self._completer.without(too_few(X), X, 1)
            filled = digests(X)
        coordinates = self._flat.coordinates(X)
        merit = self._subspaces.likelihoods(self._flat.place(coordinates))
        if voters := self._plain["voters"]:
            found = self._index.nearest(self._near.place(coordinates), VOTERS)
            merit += voters["weight"] * vote(found, voters["labels"], merit.shape[1])
        labels = np.where(filled == 0, -1, merit.argmax(axis=1))
        if exceptions := self._plain.get("exceptions"):
            rows = np.flatnonzero(np.isin(own, exceptions["digests"]))
            labels[rows] = exceptions["labels"][np.searchsorted(exceptions["digests"], own[rows])]
        return labels


def distil(model: Any, X: Matrix, threads: int) -> Plain:
    """The argument of `Predictor` for an estimator that was fitted on `X`.

    Large arrays get the fewest digits that change no label of a sample. The fit may have placed a
    row otherwise than the rules do; a hash of each such row is kept, so that it keeps its label.
    """
    plain = model._classifier(threads).to_plain()
    if model._allows_holes() and isinstance(X, np.ndarray):
        plain["completer"] = model._completer()._asdict()
    probes, predictor = X[:: 1 + X.shape[0] // _PROBES], Predictor(plain, threads)
    wanted = predictor(probes)
    for short in filter(None, (_narrowed(plain, dtype) for dtype in (np.float16, np.float32))):
        if ((trial := Predictor(short, threads))(probes) == wanted).all():
            plain, predictor = short, trial
            break
    # Points outside the graph got their labels from these rules.
    rows = np.flatnonzero(np.diff(model.affinity_matrix_.indptr) + (X.shape[0] <= _ALL))
    rows = rows[predictor(X[rows]) != model.labels_[rows]]
    if len(rows):
        hashes, first = np.unique(digests(X[rows]), return_index=True)
        plain["exceptions"] = {"digests": hashes, "labels": model.labels_[rows[first]]}
    return plain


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

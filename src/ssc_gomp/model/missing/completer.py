"""Choose how to fill in the unknown entries, by hiding known ones and guessing them."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from ..._utils.threads import parallel_map, spans
from ...graph.cuts.graphs import WIDE, connect
from ...graph.cuts.merging import cut
from ...graph.cuts.quality import agreement
from ...graph.cuts.spectral import spectral, too_many
from ...views import View, Views
from .donors import from_donors, overlap_graph
from .ppca import Factors, assign, fill, fit_mixture, merit, shrink

_SAMPLE, _EACH = 2500, 40  # rows to learn from, or so many for each cluster
_COLUMNS = 200  # on which the ways are compared
_RANK, _WHOLE_RANK = 10, 16  # of a cluster's subspace, and of one for all the rows
_HIGH_RANK = 26  # for subspaces that turn out to need more
_PROBED = 300  # rows of one cluster on which that is tried
_HIDDEN = 0.15  # of the known entries of every other row
_CLEAR = 0.8  # of the simpler way's error, which a more complex one has to beat
_LOW_RANK = 0.15  # an error from one subspace that leaves the neighbours intact
_MIXED = 5  # the widest column over the median one, from which each gets a scale of its own


class Completer(NamedTuple):
    """It works on `(X - mean) / scale`, with `models` or else with `donors`."""

    mean: np.ndarray
    scale: np.ndarray
    lowest: float  # 0 if no known value is negative
    steps: np.ndarray  # the columns that mostly hold one or two values
    models: list[tuple[Any, ...]]  # the fields of each `Factors`
    rivals: list[tuple[Any, ...]]  # a mixture that guesses no better than one subspace for all
    donors: np.ndarray  # with NaN where they are unknown

    @classmethod
    def fit(cls, X: np.ndarray, k: int | None, rng: np.random.Generator) -> "Completer":
        """`X` has NaN for what is unknown, and a known entry in each column."""
        size, enough = len(X), min(max(_SAMPLE, _EACH * (k or 0)), 3 * _SAMPLE)
        first = np.isnan(X).argmin(axis=0)  # so that the sample has each column too
        X = X[np.union1d(first, rng.permutation(size)[:enough])].astype(np.float64)
        X /= (unit := np.nanmax(np.abs(X)) or 1)
        mean, spread = np.nanmean(X, axis=0), np.nanstd(X, axis=0)
        low, high, count = np.nanmin(X, axis=0), np.nanmax(X, axis=0), (X == X).sum(axis=0)
        steps = ((low == X).sum(axis=0) > count / 2) | (
            ((low == X) | (high == X)).sum(axis=0) == count
        )
        mixed = X.shape[1] <= 2 * _COLUMNS and spread.max() > _MIXED * np.median(spread)
        scale = np.where(mixed & (spread > 1e-12), spread, np.sqrt(np.mean(spread**2)) or 1)
        donors = (X - mean) / scale
        models, rivals = ([*map(tuple, some)] for some in _best_models(*_split(donors), k, rng))
        lowest = 0 if low.min() >= 0 else -np.inf
        return cls(
            unit * mean,
            unit * scale,
            lowest,
            steps,
            models,
            rivals,
            donors[: 0 if models else None],
        )

    def __call__(self, X: np.ndarray, threads: int = 1) -> np.ndarray:
        """A copy of `X` with no NaN."""
        X, models, donors = X.copy(), [Factors(*m) for m in self.models], _split(self.donors)

        def run(part: slice) -> None:
            rows = part.start + np.flatnonzero(np.isnan(X[part]).any(axis=1))
            if len(rows):
                data = _split((X[rows] - self.mean) / self.scale)
                guess = fill(models, *data) if models else from_donors(*data, *donors, self.steps)
                guess = np.maximum(guess * self.scale + self.mean, self.lowest)
                guess[np.abs(guess) < 1e-12 * self.scale] = 0
                X[rows] = np.where(data[1], X[rows], guess)

        parallel_map(run, spans(len(X), 1024), threads)
        return X

    def adapted(self, X: np.ndarray, labels: np.ndarray) -> tuple["Completer", bool]:
        """With a subspace for each cluster in `labels`, if that explains the rows `X` better.

        The flag says that the `rivals` do so better still, and that the labels should be revised.
        """
        models, rivals = ([Factors(*m) for m in some] for some in (self.models, self.rivals))
        if too_many(len(X), labels.max() + 1):
            return self, False
        data = _split((X - self.mean) / self.scale)
        if not rivals and (rank := _high_rank(*data, labels, models)):
            own = fit_mixture(*data, data[0], labels, rank, rounds=3)
        elif models:
            own = fit_mixture(*data, fill(models, *data), labels, _RANK, rounds=4 if rivals else 2)
        else:
            return self, False
        best = max(filter(None, (models, own, rivals)), key=lambda models: merit(models, *data))
        revise = best is rivals and agreement(labels, assign(rivals, *data)) < 0.95
        return self._replace(models=[*map(tuple, best)], rivals=[], donors=self.donors[:0]), revise

    def without_donors(self, X: np.ndarray, labels: np.ndarray) -> "Completer":
        """One that holds no row: a subspace for each cluster of the whole rows `X` stands in."""
        if self.models:
            return self._replace(rivals=[])
        data = _split((X - self.mean) / self.scale)
        models = fit_mixture(*data, data[0], labels, _RANK, rounds=1, steps=1)
        return self._replace(models=[*map(tuple, models)], donors=self.donors[:0])

    def without(self, rows: np.ndarray, X: np.ndarray, threads: int) -> np.ndarray:
        """The same as a call, with `rows` set to zero, which no cluster takes."""
        X = self(X, threads)
        X[rows] = 0
        return X

    def describe(self) -> str:
        if self.models:
            return f"They were filled in from {len(self.models)} subspace(s)."
        return (
            "Subspaces do not predict the known ones clearly better than the nearest rows do, so "
            "they were filled in from those neighbours."
        )


def usable_rows(X: np.ndarray, few: np.ndarray) -> np.ndarray:
    if few.all():
        raise ValueError("Every row of X has too few known entries.")
    X = X[~few] if few.any() else X
    if len(empty := np.flatnonzero(np.isnan(X).all(axis=0))):
        which = f"{len(empty)} column(s) with no known entry, first {empty[0]} (counted from 0)"
        warnings.warn(f"X has {which}. They are taken to be zero.", UserWarning, stacklevel=4)
        X = X.copy()
        X[:, empty] = 0
    return X


def too_few(X: np.ndarray) -> np.ndarray:
    """A mask of the rows that have too few known entries to be placed."""
    return X.shape[1] - np.isnan(X).sum(axis=1) < min(4, X.shape[1] / 4)


def _high_rank(X: np.ndarray, known: np.ndarray, labels: np.ndarray, models: list[Factors]) -> int:
    """The axes to allow, if the largest cluster is a clear subspace of over `_RANK`. Else 0."""
    rows = np.flatnonzero(labels == np.bincount(labels[labels >= 0]).argmax())[:_PROBED]
    X, known = (values[rows, :: -(-X.shape[1] // _COLUMNS)] for values in (X, known))
    suffice = models and all(model.axes.shape[1] < _RANK for model in models)
    if suffice or len(rows) < 6 * _RANK or known.sum(axis=1).mean() < _HIGH_RANK:
        return 0
    [model] = fit_mixture(X, known, X, np.zeros(len(rows), int), _HIGH_RANK, rounds=1, steps=4)
    # The variances must step down, not fade. Strays from other clusters add weak axes.
    variances = np.append(np.square(model.axes).sum(axis=0), 10 * model.noise)
    steps = np.flatnonzero(variances[:-1] > 3 * variances[1:]) + 1
    steps = steps[(steps > _RANK) & (steps < _HIGH_RANK)]
    return int(steps[0]) + 3 if len(steps) else 0


def _split(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    known = ~np.isnan(X)
    return np.where(known, X.clip(-1e15, 1e15), 0), known.astype(np.float64)


def _best_models(
    X: np.ndarray, known: np.ndarray, k: int | None, rng: np.random.Generator
) -> tuple[list[Factors], list[Factors]]:
    """The `models`, or none if the nearest rows guess nearly as well, and the `rivals`."""
    columns = np.sort(rng.permutation(X.shape[1])[:_COLUMNS])
    truth, given = X[:, columns], known[:, columns]
    # Runs of entries are hidden, for holes often come in runs, which are harder to fill.
    place = given.cumsum(axis=1) / given.sum(axis=1, keepdims=True).clip(1)
    hidden = (given > 0) & ((place + rng.random((len(X), 1))) % 1 < _HIDDEN)
    hidden[::2] = False
    if len(X) < 20 or not hidden.any():
        return [], []
    data = np.where(hidden, 0, truth), given - hidden

    def error(guess: np.ndarray, rows: slice = slice(None)) -> float:
        return float(np.abs(guess - truth[rows])[hidden[rows]].mean())

    some, none = slice(1, None, 2), np.zeros(len(columns), bool)
    bar = _CLEAR * error(from_donors(data[0][some], data[1][some], *data, none), some)
    whole = fit_mixture(*data, data[0], np.zeros(len(X), int), _WHOLE_RANK, rounds=5)
    filled = fill(whole, *data)
    alone, best, rival = error(filled), whole, False
    spare = 2 + (k or 0) // (1 if alone < _LOW_RANK else 4)  # thin subspaces are harder to find
    if (count := min(k + spare if k else 20, max(len(X) // _EACH, min(k or 0, len(X) // 10)))) > 1:
        if alone < _LOW_RANK:
            views = Views(filled + 1e-12, features=["given"])
            graph = connect(views.points(View("given", "affine", 8)), WIDE).links
        else:
            graph, filled = overlap_graph(*data), data[0]
        labels = (
            cut(graph, count, count, rng).at(count) if count > 40 else spectral(graph, count, rng)
        )
        mixture = fit_mixture(*data, filled, labels, _RANK, rounds=3)
        if error(fill(mixture, *data)) < 2 * min(alone, bar) or alone < _LOW_RANK:
            mixture = shrink(mixture, *data, k or len(mixture), _RANK)
            best = mixture if error(fill(mixture, *data)) < min(_CLEAR * alone, bar) else whole
            rival = bool(k) and best is whole and alone < _LOW_RANK
    if best is whole and alone > bar:
        return [], []

    def on_all(models: list[Factors], rank: int) -> list[Factors]:
        start = np.zeros_like(X)
        start[:, columns] = fill(models, *data)
        return fit_mixture(X, known, np.where(known, X, start), assign(models, *data), rank, 3, 2)

    return on_all(best, _RANK if best[1:] else _WHOLE_RANK), on_all(mixture, _RANK) if rival else []

"""How well a subspace for each cluster explains the points, and partitions that it explains better.

A cluster is modelled as an angular central Gaussian whose scatter is that of its points plus a
ridge: a subspace with soft edges, whose dimension need not be chosen. Every point is scored as if
it had been left out of its own cluster, so a cluster gains nothing by being small.
"""

from typing import NamedTuple

import numpy as np

from .._utils.rows import by_cluster, compact, eigenpairs, to_sphere
from .._utils.threads import spans
from ..views.axes import Axes, Whitening

RIDGES = np.logspace(-9, 1, 16)
_SINGLE = 0.01  # from this ridge up, residuals are large enough for single precision
_STRAY = -3.0  # the log-probability that a point belongs to no cluster
_STEPS, _ROUNDS = 4, 30
_FEW = 20  # points, too few to tell strays from a poorly sampled subspace
_HELD = 2**22  # entries of the clusters whose models are remembered
_SLIGHT = 0.25  # of the usual margin by which a point prefers its cluster
_MODELLED = 5000  # members of a cluster that its final model rests on, at most
_SETTLED = 0.01  # the share of points that still move


class Subspace:
    """The model of one cluster of unit points. Log-likelihoods are 0 for uniform directions."""

    def __init__(self, members: np.ndarray) -> None:
        self.members = members
        if len(members) < members.shape[1]:
            self.energy, self._mixtures = eigenpairs(members @ members.T)
        else:
            self.energy, axes = eigenpairs(members.T @ members)
            self._mixtures = members @ (axes / np.sqrt(self.energy))

    def likelihood(self, points: np.ndarray, ridges: np.ndarray) -> np.ndarray:
        """Of other points, by point and ridge."""
        along = points @ (self.members.T @ self._mixtures).astype(points.dtype)
        shrink = (1 / (self.energy[:, None] + ridges)).astype(points.dtype)
        residual = 1 - (np.square(along, out=along) @ shrink).astype(np.float64)
        return self._from_residual(np.maximum(residual, 1e-14), ridges)

    def left_out(self, ridges: np.ndarray) -> np.ndarray:
        """Of each member under the model of the others, by member and ridge."""
        squares, total = np.square(self._mixtures), self.energy[:, None] + ridges
        leverage = squares @ (self.energy[:, None] / total)
        rest = squares @ (ridges / total)  # 1 - leverage, summed so that no digits are lost
        if len(self.energy) < len(squares):
            rest += np.maximum(1 - squares.sum(axis=1), 0)[:, None]
        # Leaving a point out divides its residual by the rest, and scales the determinant by it.
        return self._from_residual(ridges * leverage / rest + 1e-14, ridges) - np.log(rest) / 2

    def stretched(self, ridge: float) -> tuple[np.ndarray, float]:
        """Axes along which a point's squares sum to 1 less its residual, and the log-volume."""
        axes = self.members.T @ self._mixtures / np.sqrt(self.energy + ridge)
        volume = float(np.log1p(self.energy / ridge).sum())
        return axes if len(self.energy) else np.zeros((len(axes), 1)), volume

    def _from_residual(self, residual: np.ndarray, ridges: np.ndarray) -> np.ndarray:
        volume = np.log1p(self.energy[:, None] / ridges).sum(axis=0)
        return -(self.members.shape[1] * np.log(residual) + volume) / 2


class Mixture:
    """Subspace models of partitions of the unit `points`. Equal clusters are fitted once."""

    def __init__(self, points: np.ndarray) -> None:
        self.points = points
        self._fitted: dict[bytes, tuple[Subspace, np.ndarray]] = {}
        self._held = 0
        alone = Subspace(points).left_out(RIDGES)
        self._alone = alone[:, alone.sum(axis=0).argmax()]
        self._unclustered = np.logaddexp(self._alone, 0)

    @classmethod
    def for_counting(cls, axes: Axes, rows: np.ndarray | slice = slice(None)) -> "Mixture | None":
        """On enough axes for subspaces with four points for each dimension, up to 64.

        None if those axes all but miss some points, as they do among many orthogonal subspaces.
        """
        scores = axes.scores[rows]
        count = min(64, len(scores) // 4 + 2)
        seen = np.square(to_sphere(scores)[:, :count]).sum(axis=1)
        if np.quantile(seen, 0.02) < 0.25 * np.median(seen):
            return None
        return cls(Whitening.of(axes.leading(count), 0)(scores[:, :count]))

    def gain(self, labels: np.ndarray) -> float:
        """Nats that a subspace for each cluster saves over one for all, the labels paid for.

        They are counted for each point and dimension.
        """
        return float((self._fit(labels)[1].max() - self._alone.sum()) / self.points.size)

    def gains(self, labels: np.ndarray) -> np.ndarray:
        """The same by cluster, and over the better of one subspace and no structure at all."""
        fits = np.array([fit for _, fit in self._clusters(labels)])
        saved = fits[:, fits.sum(axis=0).argmax()] - np.bincount(labels, self._unclustered)
        return saved / np.bincount(labels) / self.points.shape[1]

    def clutter(self, labels: np.ndarray) -> int | None:
        """The cluster that is no subspace at all, among others that clearly are."""
        gains = self.gains(labels)
        order = np.argsort(gains)
        clear = len(gains) > 2 and gains[order[0]] < 0.01 and gains[order[1]] > 0.1
        return int(order[0]) if clear and (labels == order[0]).sum() > _FEW else None

    def likelihoods(self, labels: np.ndarray) -> np.ndarray:
        """By point and cluster, at the ridge that makes the given `labels` likeliest."""
        models, fit = self._fit(labels)
        ridge = RIDGES[[fit.argmax()]]
        points = self.points.astype(np.float32) if ridge[0] >= _SINGLE else self.points
        table = np.hstack([model.likelihood(points, ridge) for model in models])
        own = np.vstack([model.left_out(ridge) for model in models])[:, 0]
        order = np.argsort(labels, kind="stable")
        table[order, labels[order]] = own
        return table

    def improve(self, labels: np.ndarray, k: int) -> np.ndarray:
        """K-subspaces from `labels`. Clusters beyond k go first: those that are missed least."""
        steps = 0
        while steps < _STEPS:
            table = self.likelihoods(labels)
            spare = table.shape[1] - k
            for _ in range(-(-spare // 2)):
                second, first = np.partition(table, -2)[:, -2:].T
                missed = np.bincount(table.argmax(axis=1), first - second, table.shape[1])
                table = np.delete(table, missed.argmin(), axis=1)
            moved = compact(table.argmax(axis=1))
            if moved.max() + 1 < k:
                break
            if not spare and np.mean(moved != labels) < _SETTLED:
                return moved
            labels, steps = moved, steps + (not spare)
        return labels

    def merge(self, labels: np.ndarray) -> np.ndarray:
        """Join clusters for as long as two subspaces explain them hardly better than one."""
        for _ in range(_ROUNDS):
            if not labels.any():
                break
            table = self.likelihoods(labels) + np.log(np.bincount(labels))
            table[:, (np.bincount(labels) < 3) & (np.bincount(labels).max() >= 3)] = -np.inf
            labels = compact(table.argmax(axis=1))
            if (k := labels.max() + 1) < table.shape[1]:
                continue
            table[np.arange(len(labels)), labels] = -np.inf
            second = np.bincount(labels * k + table.argmax(axis=1), minlength=k * k).reshape(k, k)
            fits = np.array([fit for _, fit in self._clusters(labels)])
            ridge, savings = fits.sum(axis=0).argmax(), {}
            for a, b in {tuple(sorted(pair)) for pair in enumerate(second.argmax(axis=1).tolist())}:
                both = self._fit_cluster(np.flatnonzero((labels == a) | (labels == b)))[1]
                # The best ridge grows with the size, so the union may take the next one.
                savings[a, b] = both[ridge : ridge + 2].max() - fits[a, ridge] - fits[b, ridge]
            joined, taken = np.arange(k), set[int]()
            for a, b in sorted(savings, key=lambda pair: (-savings[pair], pair)):
                if savings[a, b] > -2 * np.log(len(labels)) and not taken & {a, b}:
                    joined[b], taken = a, taken | {a, b}
            if not taken:
                break
            labels = compact(joined[labels])
        return labels

    def without_offshoots(self, labels: np.ndarray) -> np.ndarray:
        """Dissolve the clusters whose points another cluster explains nearly as well.

        The short points of a subspace have noisier directions, and so a model of their own.
        """
        if not labels.any():
            return labels
        table, rows, sizes = self.likelihoods(labels), np.arange(len(labels)), np.bincount(labels)
        own = table[rows, labels]
        table[rows, labels] = -np.inf
        margins = own - table.max(axis=1)
        relative = np.bincount(labels, margins) / sizes / max(np.median(margins), 1e-9)
        small = sizes < np.median(sizes[labels]) / 4
        gone = small & (relative < _SLIGHT)
        large = np.where(small, np.inf, relative)  # one at most, for it may be half of another
        gone[large.argmin()] = large.min() < _SLIGHT / 5 and (~small).sum() > 1
        table[:, gone] = -np.inf
        return compact(np.where(gone[labels], table.argmax(axis=1), labels))

    def _fit(self, labels: np.ndarray) -> tuple[list[Subspace], np.ndarray]:
        """The clusters' models, and by ridge the log-likelihood of the points in their own."""
        models, fits = zip(*self._clusters(labels), strict=True)
        return list(models), np.sum(fits, axis=0)

    def _clusters(self, labels: np.ndarray) -> list[tuple[Subspace, np.ndarray]]:
        return [*map(self._fit_cluster, by_cluster(labels))]

    def _fit_cluster(self, members: np.ndarray) -> tuple[Subspace, np.ndarray]:
        key = members.tobytes()
        if (fitted := self._fitted.get(key)) is None:
            model, _, _, fit = self._trimmed(members, rounds=1, strays=0.1)
            self._held += model.members.size
            if self._held > max(_HELD, 2 * self.points.size):
                self._fitted, self._held = {}, model.members.size
            fitted = self._fitted[key] = model, fit
        return fitted

    def _trimmed(
        self, members: np.ndarray, rounds: int, strays: float
    ) -> tuple[Subspace, Subspace, np.ndarray, np.ndarray]:
        """A cluster's model, the one without strays, the left-out likelihoods, and their sum.

        Strays are likelier in a random direction, and blur the model. It is fitted again without
        them, up to `rounds` times, while they make up more than the share `strays`.
        """
        points, stray = self.points[members], self._unclustered[members, None] + _STRAY
        whole = model = Subspace(points)
        own, share = model.left_out(RIDGES), np.log(len(members) / len(self.points))
        fit = _either(own + share, stray)
        for _ in range(rounds):
            core = own[:, fit.argmax()] > 0
            if not _FEW < core.sum() < (1 - strays) * len(model.members):
                break
            model = Subspace(points[core])
            own[core], own[~core] = model.left_out(RIDGES), model.likelihood(points[~core], RIDGES)
            fit = np.maximum(fit, _either(own + share, stray))
        return whole, model, own, fit


class Subspaces(NamedTuple):
    """The mixture of one partition, fitted with care and in the form that is quickest to apply."""

    axes: np.ndarray  # of all the clusters, side by side
    starts: np.ndarray  # each cluster's first
    volumes: np.ndarray

    @classmethod
    def fit(cls, points: np.ndarray, labels: np.ndarray) -> tuple["Subspaces", np.ndarray]:
        """Also the left-out likelihood of each point that a model rests on, and else NaN."""
        rows = np.concatenate([g[:: -(-len(g) // _MODELLED)] for g in by_cluster(labels)])
        mixture = Mixture(points[rows])
        fitted = (mixture._trimmed(g, rounds=3, strays=0.01) for g in by_cluster(labels[rows]))
        models, own, fits = zip(*(parts[1:] for parts in fitted), strict=True)
        best, left_out = np.sum(fits, axis=0).argmax(), np.full(len(points), np.nan)
        left_out[rows] = np.vstack(own)[:, best]
        axes, volumes = zip(*(model.stretched(RIDGES[best]) for model in models), strict=True)
        starts = np.cumsum([0, *(part.shape[1] for part in axes[:-1])])
        found = cls(np.hstack(axes), starts, np.array(volumes))
        if np.median(found._residuals(points[:: -(-len(points) // 100)]).min(axis=1)) > 1e-3:
            found = found._replace(axes=found.axes.astype(np.float32))
        return found, left_out

    def likelihoods(self, points: np.ndarray) -> np.ndarray:
        """By point and cluster."""
        parts = spans(len(points), 1 + 2**18 // self.axes.shape[1])
        residuals = np.vstack([self._residuals(points[part]) for part in parts])
        return -(points.shape[1] * np.log(residuals, dtype=np.float64) + self.volumes) / 2

    def _residuals(self, points: np.ndarray) -> np.ndarray:
        along = points.astype(self.axes.dtype, copy=False) @ self.axes
        explained = np.add.reduceat(np.square(along, out=along), self.starts, axis=1)
        return np.maximum(1 - explained, np.finfo(along.dtype).eps)


def _either(own: np.ndarray, stray: np.ndarray) -> np.ndarray:
    """By column, the log-likelihood of points that may be of either kind."""
    tail = np.log1p(np.exp(-np.minimum(np.abs(own - stray), 30, dtype=np.float32)))
    return np.maximum(own, stray).sum(axis=0) + tail.sum(axis=0, dtype=np.float64)

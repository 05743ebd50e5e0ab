"""A view as a recipe, as a fitted map, and as one of many that share their work."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._utils.checks import Matrix
from .._utils.rows import batches, evenly, squares, stack
from .._utils.threads import parallel_map
from ..graph.cuts.graphs import WIDE, connect
from .axes import Axes, Whitening
from .features import FEATURES
from .images import Shape
from .projection import Coordinates, Projection, project
from .values import kind_of

_ENOUGH = 5000
_MIN_STEP = 1.2  # two degrees of whitening differ if their energies do by this factor
_MODERATE = (0, 2, 4, 8)  # the last of these that the axes allow is a fair guess on most data


class View(NamedTuple):
    """The `features`, on the `leading` axes of a `geometry`, with the first few `whitened`.

    "linear" takes the rows' directions, and "original" does so with no projection. "affine" and
    "local" are centred, on principal axes and on those along which neighbours differ. "angular"
    takes the directions from the centre.
    """

    features: str = "given"
    geometry: str = "linear"
    whitened: int = 0
    leading: int | None = None

    @property
    def centred(self) -> bool:
        return self.geometry in ("affine", "angular", "local")

    def fit(self, X: Matrix, shape: Shape | None = None, threads: int = 1) -> "FittedView":
        return Views.of_some(X, shape, threads, self.features).fitted(self)


class FittedView(NamedTuple):
    """Maps the fitted rows and any others alike."""

    view: View
    learnt: dict[str, Any]  # by the features
    projection: Projection
    centre: np.ndarray | None
    directions: np.ndarray
    whitening: Whitening

    def transform(self, X: Matrix, threads: int = 1) -> Matrix:
        return transform_all([self], X, threads)[0]

    def coordinates(self, X: Matrix) -> Coordinates:
        """The first half of `transform`, which the views of the same features share."""
        return self.projection(_features(self.view.features, self.learnt, X))

    def place(self, coordinates: Coordinates) -> Matrix:
        """The second half."""
        if self.view.geometry == "original":
            return coordinates.unit
        return self.whitening(self._moved(coordinates) @ self.directions)

    def place_with_loss(self, coordinates: Coordinates) -> tuple[np.ndarray, np.ndarray]:
        """The same, and the share of each row's energy that the axes miss."""
        points, total = self._moved(coordinates), np.ones(len(coordinates.lengths))
        scores, constant = points @ self.directions, self.whitening.radius**2
        if self.centre is not None:
            outside = np.maximum(1 - squares(coordinates.reduced) - 1e-14, 0)
            total = squares(points) + outside * coordinates.lengths**2 + constant
        return self.whitening(scores), np.maximum(1 - (squares(scores) + constant) / total, 0)

    def _moved(self, coordinates: Coordinates) -> np.ndarray:
        _, reduced, lengths = coordinates
        return reduced if self.centre is None else reduced * lengths[:, None] - self.centre

    def to_plain(self) -> dict[str, Any]:
        """Dictionaries of numbers, strings and arrays, which outlive these classes."""
        return self._asdict() | {name: getattr(self, name)._asdict() for name in _PARTS}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "FittedView":
        return cls(**plain | {name: kind(**plain[name]) for name, kind in _PARTS.items()})


_PARTS = {"view": View, "projection": Projection, "whitening": Whitening}


def _features(name: str, learnt: dict[str, Any], X: Matrix) -> Matrix:
    made = FEATURES[name].make(X.astype(np.float64, copy=False), **learnt)
    return made.astype(np.float64, copy=False)


def transform_all(
    views: Sequence[FittedView], X: Matrix, threads: int = 1, rows: np.ndarray | None = None
) -> list[Matrix]:
    """`X`, or its `rows`, in each of these views from one `Views`, a batch at a time."""

    def run(part: slice) -> list[Matrix]:
        batch, kinds = X[part if rows is None else rows[part]], {v.view.features: v for v in views}
        shared = {name: one.coordinates(batch) for name, one in kinds.items()}
        return [one.place(shared[one.view.features]) for one in views]

    parts = parallel_map(run, batches(X, None if rows is None else len(rows)), threads)
    return [stack([part.pop(0) for part in parts]) for _ in views]


class Views:
    """All the views of the rows `X`, in the given `features` or in those that suit them.

    Local axes are learnt from the neighbours among `rows`.
    """

    def __init__(
        self,
        X: Matrix,
        shape: Shape | None = None,
        rng: np.random.Generator | None = None,
        threads: int = 1,
        features: Iterable[str] | None = None,
        rows: np.ndarray | slice = slice(None),
        kinds: bool = True,
    ) -> None:
        X, rng = X.astype(np.float64, copy=False), rng or np.random.default_rng(0)
        self.shape, self._rows, self._threads = shape, rows, threads
        self.coordinates: dict[str, Coordinates] = {}
        self._maps: dict[str, tuple[dict[str, Any], Projection]] = {}
        self._axes: dict[tuple[str, str], Axes] = {}
        self.kind = kind_of(X) if kinds and not (shape or features) else "given"
        suited = (
            n for n, f in FEATURES.items() if (f.suits(X, shape) if f.suits else n == self.kind)
        )
        for name in features or suited:
            learnt = FEATURES[name].learn(X, shape)
            make = partial(_features, name, learnt)
            made = X if name == "given" else _in_batches(make, X, threads)
            if features or name == "given" or abs(made).max():
                projection, self.coordinates[name] = project(
                    made, FEATURES[name].rank, rng, threads
                )
                self._maps[name] = learnt, projection

    @classmethod
    def of_some(cls, X: Matrix, shape: Shape | None, threads: int, features: str) -> "Views":
        """Fitted on evenly spaced rows, enough to find the axes of them all."""
        return cls(evenly(X, _ENOUGH), shape, threads=threads, features=[features])

    def axes(self, features: str = "given", geometry: str = "linear") -> Axes:
        geometry = "affine" if geometry == "angular" else geometry
        if (key := (features, geometry)) not in self._axes:
            _, reduced, lengths = self.coordinates[features]
            if geometry == "local":
                guess = self.points(View(features, "linear", self.moderate(features)), self._rows)
                graph = connect(guess, WIDE, threads=self._threads).links
                self._axes[key] = self.axes(features, "affine").local(graph, self._rows)
            elif geometry == "affine":
                self._axes[key] = Axes.principal(reduced * lengths[:, None], centred=True)
            else:
                self._axes[key] = Axes.principal(reduced, centred=False)
        return self._axes[key]

    def points(self, view: View, rows: np.ndarray | slice = slice(None)) -> Matrix:
        """The fitted rows as `fitted(view).transform` gives them, from the work already done."""
        if view.geometry == "original":
            return self.coordinates[view.features].unit[rows]
        axes = self.axes(*view[:2]).leading(view.leading)
        return Whitening.of(axes, view.whitened, view.geometry == "angular")(axes.scores[rows])

    def fitted(self, view: View) -> FittedView:
        axes = self.axes(view.features, view.geometry if view.centred else "linear")
        axes = axes.leading(0 if view.geometry == "original" else view.leading)
        whitening = Whitening.of(axes, view.whitened, view.geometry == "angular")
        directions = np.ascontiguousarray(axes.directions)
        return FittedView(view, *self._maps[view.features], axes.centre, directions, whitening)

    def degrees(self, features: str, geometry: str, wanted: Sequence[int]) -> list[int]:
        """Those degrees of whitening that there are enough axes for, and that differ."""
        energy = self.axes(features, geometry).energy
        found: list[int] = []
        for degree in (degree for degree in wanted if degree < len(energy)):
            if not found or energy[found[-1]] > _MIN_STEP * energy[degree]:
                found.append(degree)
        return found

    def moderate(self, features: str = "given") -> int:
        return max(self.degrees(features, "linear", _MODERATE), default=0)

    def high_rank(self, features: str = "given") -> bool:
        """Whether the projection loses most of some rows, so that "original" is worth a try."""
        return bool(np.quantile(squares(self.coordinates[features].reduced), 0.05) < 0.5)


def _in_batches(make: Callable[[Matrix], Matrix], X: Matrix, threads: int) -> Matrix:
    return stack(parallel_map(lambda part: make(X[part]), batches(X), threads))

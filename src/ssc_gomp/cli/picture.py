"""The picture of a clustering, at a cost that grows only with the graph's edges."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator
from scipy import sparse

from .._utils.distinct import unit_rows
from ..io import Points

PIXELS = 300
MOST_CLUSTERS = 40
MOST_POINTS = 400
MOST_VALUES = 30
FLOOR = 1e-6


def draw(X: Any, affinity: sparse.csr_array, labels: np.ndarray) -> Figure:
    """The affinity matrix in cluster order, and each cluster's singular values."""
    figure = Figure(figsize=(11.5, 5), layout="constrained")
    left, right = figure.subplots(1, 2)
    sizes = np.bincount(labels[labels >= 0])
    shown = np.sort(np.argsort(-sizes, kind="stable")[:MOST_CLUSTERS])
    colours = _colours(len(shown))

    image = binned(affinity, labels)
    top = np.quantile(image[image > 0], 0.9) if image.any() else 1
    extent = (0, len(labels), len(labels), 0)
    drawn = left.imshow(image, cmap="Greys", vmin=0, vmax=top, extent=extent, interpolation="none")
    meaning = "affinity" if len(labels) <= PIXELS else "affinity, summed in each pixel"
    figure.colorbar(drawn, ax=left, label=meaning, shrink=0.8, extend="max")
    left.set(title="Affinity matrix in cluster order", xlabel="point", ylabel="point")

    starts = np.cumsum(sizes) - sizes
    for cluster, colour in zip(shown, colours, strict=True):
        corner, size = (starts[cluster], starts[cluster]), sizes[cluster]
        left.add_patch(Rectangle(corner, size, size, fill=False, edgecolor=colour, linewidth=1.2))
        values = np.maximum(singular_values(X, np.flatnonzero(labels == cluster)), FLOOR)
        ranks = np.arange(1, len(values) + 1)
        right.semilogy(ranks, values, ".-", color=colour, label=f"{cluster} ({size} points)")
    _label_spectra(right, len(shown), len(sizes))
    return figure


def draw_map(points: Points, clusters: np.ndarray) -> Figure:
    """The clusters of a cube's pixels, beside the true classes if there are any."""
    assert points.grid is not None
    maps = {"cluster": (clusters, clusters >= 0)}
    if points.labels is not None:
        scored = np.ones(len(clusters), bool) if points.unscored is None else ~points.unscored
        maps["true class"] = (points.labels, scored)
    figure = Figure(figsize=(6 * len(maps), 5), layout="constrained")
    pixels = np.arange(len(clusters)) if points.pixels is None else points.pixels
    for at, (title, (labels, shown)) in enumerate(maps.items(), 1):
        names, codes = np.unique(labels[shown], return_inverse=True)
        image = np.full(points.grid, np.nan)
        image.flat[pixels[shown]] = codes
        # By first appearance, so that a cluster and its class tend to share a colour.
        firsts = np.unique(codes, return_index=True)[1]
        colours = _colours(len(names))[firsts.argsort().argsort()]
        axes = figure.add_subplot(1, len(maps), at)
        top = len(names) - 0.5
        axes.imshow(image, cmap=ListedColormap(colours), vmin=-0.5, vmax=top, interpolation="none")
        axes.set(title=f"Each pixel's {title}", xlabel="column", ylabel="row")
        if len(names) <= 20:
            keys = [
                Patch(color=c, label=str(n).replace("$", r"\$"))
                for n, c in zip(names, colours, strict=True)
            ]
            axes.legend(handles=keys, title=title, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _colours(count: int) -> np.ndarray:
    if count <= 10:
        return colormaps["tab10"](np.arange(count))
    return colormaps["turbo"](np.linspace(0, 1, count))


def _label_spectra(axes: Axes, shown: int, total: int) -> None:
    which = "each cluster" if shown == total else f"the {shown} largest of {total} clusters"
    axes.set(
        title=f"Singular values of {which}",
        xlabel="rank (a drop after d suggests a subspace of dimension d)",
        ylabel="singular value / largest, for unit-length points",
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(color="0.92", which="both")
    if 0 < shown <= 10:
        axes.legend(title="cluster")


def binned(affinity: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
    """The matrix in cluster order, unassigned points last, summed to at most `PIXELS` a side."""
    count, side = len(labels), min(len(labels), PIXELS)
    pixel = np.empty(count, np.int64)
    order = np.argsort(np.where(labels < 0, count, labels), kind="stable")
    pixel[order] = np.arange(count) * side // count
    edges = affinity.tocoo()
    cells = pixel[edges.row] * side + pixel[edges.col]
    return np.bincount(cells, edges.data, side * side).reshape(side, side)


def singular_values(X: Any, members: np.ndarray) -> np.ndarray:
    """The leading values over the largest, from at most `MOST_POINTS` evenly spaced members."""
    chosen = members[np.linspace(0, len(members) - 1, min(len(members), MOST_POINTS)).astype(int)]
    unit = unit_rows(X[chosen].astype(np.float64))[0]
    gram = unit @ unit.T
    squares = np.linalg.eigvalsh(gram if isinstance(gram, np.ndarray) else gram.toarray())[::-1]
    return np.sqrt(np.maximum(squares[: min(MOST_VALUES, X.shape[1])], 0) / squares[0])

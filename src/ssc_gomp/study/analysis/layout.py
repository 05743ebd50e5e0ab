"""Panels and legends that fit the configured width, and saving a figure."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from ssc_gomp._utils.atomic import atomic_path

from .style import STYLE

Size = tuple[float, float]
_MARGINS = (0.8, 0.9)  # inches, for the labels and the legend
_SQUEEZE = 0.62  # of its width, below which a panel had better go under its neighbour


def columns_that_fit(wanted: int, width: float) -> int:
    room = math.inf if STYLE.width is None else STYLE.width / STYLE.scale - _MARGINS[0]
    return max(1, int(min(wanted, room / (_SQUEEZE * width))))


def panels(rows: int, columns: int, size: Size, lists: bool = False, **sharing: Any) -> tuple:
    """A figure and its 2-D array of axes, each of about `size` inches.

    Narrower panels get lower too, unless they are `lists`, with a name on each line.
    """
    natural = STYLE.scale * (_MARGINS[0] + size[0] * columns)
    width = STYLE.width or natural
    height = size[1] * (1 if lists else min(1.2, max(0.6, width / natural)))
    figsize = width, STYLE.scale * (_MARGINS[1] + height * rows)
    return plt.subplots(
        rows, columns, figsize=figsize, squeeze=False, layout="constrained", **sharing
    )


def strip(count: int, size: Size, most: int = 4, **options: Any) -> tuple[Figure, list[Axes]]:
    """`count` panels, with as many side by side as there is room for."""
    columns = columns_that_fit(min(count, most), size[0])
    rows = -(-count // columns)
    size = size[0], size[1] + 0.4 * (rows > 1)
    figure, axes = panels(rows, -(-count // rows), size, **options)
    for ax in axes.flat[count:]:
        ax.set_visible(False)
    for ax in axes.flat:
        ax.tick_params(labelbottom=True)
    return figure, list(axes.flat[:count])


def pairs(count: int, size: Size, sharey: bool = False) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """Pairs of panels: one above the other if all fit side by side, and otherwise a row each."""
    if columns_that_fit(count, size[0]) == count:
        figure, axes = panels(2, count, size, sharey=sharey and "row")
        return figure, [tuple(pair) for pair in axes.T]
    figure, axes = panels(count, 2, (size[0], size[1] + 0.7), sharey=sharey and "col")
    return figure, [tuple(pair) for pair in axes]


def legend(figure: Figure, handles: Sequence[Artist], most: int = 6, title: str = "") -> None:
    """Under the panels, in as few lines as fit. The figure grows by those beyond the first."""
    for lines in range(max(1, -(-len(handles) // most)), len(handles) + 1):
        shown = figure.legend(
            handles=handles,
            loc="outside lower center",
            ncols=-(-len(handles) // lines),
            title=title or None,
            handlelength=2.8,
            columnspacing=1.2,
            handletextpad=0.5,
        )
        box = shown.get_window_extent()
        if box.width <= figure.bbox.width or lines == len(handles):
            figure.set_figheight(figure.get_figheight() + box.height / figure.dpi * (1 - 1 / lines))
            break
        shown.remove()


def save(figure: Figure, paths: Iterable[str | Path]) -> None:
    """Write `figure` to each path, in the format of its suffix, and close it."""
    fit(figure)
    for path in paths:
        with atomic_path(path) as scratch:
            # Without a date, the same figure is the same file.
            undated = {"CreationDate": None} if scratch.suffix == ".pdf" else None
            figure.savefig(scratch, dpi=300 if STYLE.width else 130, metadata=undated)
        figure.set_layout_engine(None)  # the layout is the slow part, and serves every format
    plt.close(figure)


def fit(figure: Figure) -> None:
    """Drop the title if the style has none, and make the text fit a configured width.

    The titles of several panels stay, since they tell the panels apart.
    """
    axes = [ax for ax in figure.axes if ax.get_visible()]
    if not STYLE.titles:
        for title in (text for text in figure.texts if text.get_text() == figure.get_suptitle()):
            title.set_visible(False)
            title.set_in_layout(False)
        if len(axes) == 1:
            axes[0].set_title("")
    if STYLE.width is None:
        return
    for text in figure.texts:
        _wrap(text, 0.95 * (figure.bbox.height if text.get_rotation() else figure.bbox.width))
    engine: Any = figure.get_layout_engine()
    engine.execute(figure)
    for ax in axes:
        room = ax.bbox.width + 12 * STYLE.scale
        for text, length in (
            (ax.title, room),
            (ax.xaxis.label, room),
            (ax.yaxis.label, ax.bbox.height),
        ):
            _wrap(text, length)
        _space_ticks(ax)


def _wrap(text: Text, pixels: float) -> None:
    words = text.get_text()
    for width in range(len(words) - 1, 5, -1):
        box = text.get_window_extent()
        if (box.height if text.get_rotation() else box.width) <= pixels:
            break
        unbroken = words.replace(" = ", "\xa0=\xa0").replace(" ≤ ", "\xa0≤\xa0")
        text.set_text(textwrap.fill(unbroken, width, break_long_words=False))


def _space_ticks(ax: Axes) -> None:
    """Where the labels of the x axis collide, numbers are thinned out and words stand upright."""
    low, high = sorted(ax.get_xlim())
    labels = [
        t for t in ax.get_xticklabels() if t.get_text() and low <= t.get_position()[0] <= high
    ]
    boxes = [label.get_window_extent().padded(2 * STYLE.scale) for label in labels]
    if not any(a.overlaps(b) for a, b in pairwise(boxes)):
        return
    if any(
        c.isalpha() for label in labels if "$" not in label.get_text() for c in label.get_text()
    ):
        plt.setp(labels, rotation=90, ha="center", va="top", rotation_mode="default")
        return
    kept = [0]
    for at in range(1, len(labels)):
        kept += [at] * (not boxes[at].overlaps(boxes[kept[-1]]))
    ax.set_xticks([labels[k].get_position()[0] for k in kept], [labels[k].get_text() for k in kept])

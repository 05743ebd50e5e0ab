"""Means with their 95% bands, and the axes that several figures share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from .style import Colour, variant_colours, variant_name

LABELS = {
    "tnr": "true neighbour rate (TNR)",
    "anrn": "neighbours per point (ANRN)",
    "ccr": "correct clustering rate (CCR)",
}
RULES = {"genie": "known dimension (genie)", "ratio": "ratio rule (2.3)", "noise": "our noise rule"}
_MARKERS = "osD^vPX"


def _marker(p: int) -> str:
    return _MARKERS[(int(p) - 1) % len(_MARKERS)]


def panels(rows: int, columns: int, size: tuple[float, float], **sharing: Any) -> tuple:
    """A figure and its 2-D array of axes, each of about `size` inches."""
    figsize = (0.8 + size[0] * columns, 0.9 + size[1] * rows)
    return plt.subplots(
        rows, columns, figsize=figsize, squeeze=False, layout="constrained", **sharing
    )


def empty(note: str) -> Figure:
    figure, ((ax,),) = panels(1, 1, (5, 0.5))
    ax.text(0.5, 0.5, note, ha="center")
    ax.set_axis_off()
    return figure


def errors(rows: pd.DataFrame, metric: str) -> np.ndarray:
    """The distances from each mean to the ends of its interval."""
    mean, low, high = (rows[f"{metric}_{x}"] for x in ("mean", "low", "high"))
    return np.nan_to_num([mean - low, high - mean]).clip(min=0)


def bars(
    ax: Axes,
    summary: pd.DataFrame,
    y: str,
    hue: str,
    metric: str,
    looks: Mapping[Any, tuple[str, Colour]],
    dots: bool = False,
    order: Sequence[str] = (),
) -> None:
    """Means with their intervals. `looks` has a label and a colour for each value of `hue`."""
    names, step = list(order or sorted(set(summary[y]))), (0.5 if dots else 0.8) / len(looks)
    for number, (value, (label, colour)) in enumerate(looks.items()):
        rows = summary[summary[hue] == value]
        at = rows[y].map(names.index) + step * (number - (len(looks) - 1) / 2)
        style: dict[str, Any] = {"xerr": errors(rows, metric), "color": colour, "label": label}
        if dots:
            ax.errorbar(rows[f"{metric}_mean"], at, fmt="o", **style)
        else:
            ax.barh(at, rows[f"{metric}_mean"], step, **style)
            ax.axvline(0, color="0.2", lw=1)
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.grid(False, axis="y")


def curves(
    ax: Axes,
    summary: pd.DataFrame,
    x: str,
    metric: str,
    style: str = "-",
    steps: bool = False,
    markers: bool = True,
) -> None:
    """A curve for each p in `summary`."""
    if summary.empty:
        ax.text(0.5, 0.5, "not in the config", ha="center", transform=ax.transAxes)
    for p, rows in summary.sort_values(x).groupby("p"):
        colour = variant_colours([p])[variant_name(int(p))]
        sns.lineplot(
            rows,
            x=x,
            y=f"{metric}_mean",
            color=colour,
            marker=_marker(p) if markers else None,
            markersize=max(4, 9 - 2 * int(p)),  # curves that coincide all stay visible
            linestyle=style,
            drawstyle="steps-mid" if steps else "default",
            ax=ax,
        )
        band = rows[x], rows[f"{metric}_low"], rows[f"{metric}_high"]
        ax.fill_between(*band, color=colour, alpha=0.2, lw=0, step="mid" if steps else None)
    ax.set(xlabel=None, ylabel=None)


def variant_legend(
    figure: Figure,
    ps: Iterable[int],
    extra: Sequence[Artist] = (),
    columns: int = 3,
    markers: bool = True,
) -> None:
    handles = [
        Line2D([], [], color=colour, marker=_marker(p) if markers else None, label=name)
        for p in sorted(set(map(int, ps)))
        for name, colour in variant_colours([p]).items()
    ]
    figure.legend(handles=[*handles, *extra], loc="outside lower center", ncols=columns)


def log_axis(ax: Axes, values: Iterable[float], room: int = 9) -> None:
    """A logarithmic x axis that may start at 0, with ticks at those values that have room."""
    ticks = np.array(sorted(set(values)), dtype=float)
    if len(ticks) > 1:
        ax.set_xscale("symlog", linthresh=ticks[ticks > 0][0], linscale=0.35)
        places = ax.xaxis.get_transform().transform(ticks)
        span, kept = np.ptp(places), [len(ticks) - 1]
        for at in reversed(range(len(ticks) - 1)):
            if places[kept[-1]] - places[at] >= span / room:
                kept.append(at)
        ends = places[[0, -1]] + [-0.04 * span, 0.04 * span]
        ax.set_xlim(*ax.xaxis.get_transform().inverted().transform(ends))
        ticks = ticks[kept[::-1]]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.xaxis.set_minor_locator(NullLocator())

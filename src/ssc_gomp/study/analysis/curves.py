"""Means with their 95% bands, and the axes that several figures share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from .layout import legend, panels
from .style import STYLE, Look, looks, series_of

LABELS = {
    "tnr": "true neighbour rate (TNR)",
    "anrn": "neighbours per point (ANRN)",
    "ccr": "correct clustering rate (CCR)",
}
RULES = {"genie": "known dimension (genie)", "ratio": "ratio rule (2.3)", "noise": "our noise rule"}
_DENSE = 64  # neighbours, beside which those of a pursuit would vanish on a linear axis
RESCUED = (
    "In the shade the rule as printed would leave most points with no neighbour. We rescue them "
    "by keeping their first batch, so the curves there show that choice, not rule (2.3)."
)


def empty(note: str) -> Figure:
    figure, ((ax,),) = panels(1, 1, (5, 0.5))
    ax.text(0.5, 0.5, note, ha="center", wrap=True)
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
    hue: pd.Series,
    metric: str,
    kinds: Mapping[Any, Look],
    dots: bool = False,
    order: Sequence[str] = (),
) -> None:
    """Means with their intervals. `kinds` has a look for each value of `hue`."""
    names, step = list(order or sorted(set(summary[y]))), (0.5 if dots else 0.8) / len(kinds)
    for number, (value, look) in enumerate(kinds.items()):
        rows = summary[hue == value]
        at = np.array([*map(names.index, rows[y])]) + step * (number - (len(kinds) - 1) / 2)
        style: dict[str, Any] = {"xerr": errors(rows, metric), "color": look.colour}
        if dots:
            ax.errorbar(rows[f"{metric}_mean"], at, fmt=look.marker, label=look.label, **style)
        else:
            style |= {
                "hatch": look.hatch,
                "lw": 0,
                "error_kw": {"ecolor": "0.4", "lw": STYLE.scale},
            }
            ax.barh(at, rows[f"{metric}_mean"], step, label=look.label, **style)
            ax.axvline(0, color="0.2", lw=STYLE.scale)
    ax.set_yticks(range(len(names)), names)
    ax.set_ylim(len(names) - 0.5, -0.5)
    ax.locator_params(axis="x", nbins=4)
    ax.grid(False, axis="y")


def curves(ax: Axes, summary: pd.DataFrame, x: str, metric: str, **line: Any) -> None:
    """A curve for each method in `summary`. `line` overrides parts of their looks."""
    if summary.empty:
        ax.text(0.5, 0.5, "not in the\nconfig", ha="center", transform=ax.transAxes)
    summary = summary.dropna(subset=f"{metric}_mean").sort_values(x)
    series, is_small = series_of(summary), ax.get_position().width * (STYLE.width or 99) < 1.3
    for number, (key, look) in enumerate(looks(summary).items()):
        rows = summary[series == key]
        # Later markers are smaller, so that curves that coincide all stay visible.
        size = max(4.6, 7.5 - 1.3 * number) * STYLE.scale * (0.75 if is_small else 1)
        style = look.line | {"markersize": size, "markeredgewidth": 0} | line
        at, mean = rows[x].to_numpy(float), rows[f"{metric}_mean"].to_numpy(float)
        sns.lineplot(x=at, y=mean, estimator=None, sort=False, legend=False, ax=ax, **style)
        low, high = (rows[f"{metric}_{end}"].to_numpy(float) for end in ("low", "high"))
        if len(at) == 1:  # a band would have no width
            ax.errorbar(at, mean, errors(rows, metric), color=look.colour, capsize=3 * STYLE.scale)
        step: Any = "mid" if "drawstyle" in line else None
        ax.fill_between(at, low, high, color=look.colour, alpha=0.15, lw=0, step=step)
    if metric == "anrn" and summary["anrn_mean"].max() > _DENSE:
        ax.set_yscale("log")


def shade_rescued(ax: Axes, summary: pd.DataFrame) -> dict[str, Artist]:
    """Shade the levels of σ at which most points are rescued. The result is for the legend."""
    share = summary.groupby("sigma")["rescued_share_mean"].mean()
    levels = share.index.to_numpy(float)
    edges = np.concatenate([levels[:1], np.sqrt(levels[1:] * levels[:-1]), 1.1 * levels[-1:]])
    look: dict[str, Any] = {"color": "0.5", "alpha": 0.2, "lw": 0, "label": "most points rescued"}
    most = np.flatnonzero(share > 0.5)
    return {"rescued": ax.axvspan(edges[most[0]], edges[most[-1] + 1], **look)} if len(most) else {}


def variant_legend(
    figure: Figure, summary: pd.DataFrame, extra: Sequence[Artist] = (), **line: Any
) -> None:
    keys = [
        Line2D([], [], label=look.label, **look.line | line) for look in looks(summary).values()
    ]
    legend(figure, [*keys, *extra])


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

"""How methods are ordered and drawn when several are compared."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .curves import errors, panels
from .style import PALETTE

_MARKERS = "osD^vPX<>p*hd"  # more than there are colours, so that no pair recurs soon


def in_order(methods: Iterable[str]) -> list[str]:
    return sorted(set(methods), key=lambda name: (name != "auto", name))


def looks_of(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    return {
        method: {"color": PALETTE[i % len(PALETTE)], "marker": _MARKERS[i % len(_MARKERS)]}
        for i, method in enumerate(in_order(methods))
    }


def time_panels(table: pd.DataFrame, names: Sequence[str]) -> Figure:
    """CCR against time, with a panel for each of the named data sets."""
    columns = min(4, len(names))
    figure, axes = panels(-(-len(names) // columns), columns, (3, 2.5), sharey=True)
    looks = looks_of(table["method"])
    for ax, name in zip(axes.flat, names, strict=False):
        for method, rows in table[table["dataset"] == name].groupby("method"):
            x, y = rows["cpu_seconds_mean"], rows["ccr_mean"]
            ax.errorbar(x, y, errors(rows, "ccr"), ls="", ms=7, **looks[method])
        ax.set(title=name, xscale="log", ylim=(0, 1.05))
        ax.tick_params(axis="x", which="minor", labelbottom=False)
        low, high = np.log10(ax.get_xlim())
        ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    for ax in axes.flat[len(names) :]:
        ax.set_visible(False)
    for ax in axes[:, 0]:
        ax.set_ylabel("CCR")
    for ax in axes.flat[max(0, len(names) - columns) : len(names)]:
        ax.set_xlabel("CPU seconds a fit")
    handles = [Line2D([], [], ls="", label=method, **look) for method, look in looks.items()]
    figure.legend(handles=handles, loc="outside lower center", ncols=2 * columns, frameon=False)
    return figure

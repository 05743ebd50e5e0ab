"""How methods are ordered and drawn when several are compared."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .curves import errors
from .layout import legend, strip
from .style import Look


def in_order(methods: Iterable[str]) -> list[str]:
    return sorted(set(methods), key=lambda name: (name != "auto", name))


def looks_of(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    found = (Look.numbered(method, number) for number, method in enumerate(in_order(methods)))
    return {look.label: {"color": look.colour, "marker": look.marker} for look in found}


def time_panels(table: pd.DataFrame, names: Sequence[str]) -> Figure:
    """CCR against time, with a panel for each of the named data sets."""
    figure, axes = strip(len(names), (3, 2), sharey=True)
    looks = looks_of(table["method"])
    for ax, name in zip(axes, names, strict=True):
        for method, rows in table[table["dataset"] == name].groupby("method"):
            x, y = rows["cpu_seconds_mean"], rows["ccr_mean"]
            ax.errorbar(x, y, errors(rows, "ccr"), ls="", **looks[method])
        ax.set(
            title=name.removeprefix("family:"), xlabel="CPU seconds", xscale="log", ylim=(0, 1.05)
        )
        ax.tick_params(axis="x", which="minor", labelbottom=False)
        low, high = np.log10(ax.get_xlim())
        ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    figure.supylabel("CCR")
    handles = [Line2D([], [], ls="", label=method, **look) for method, look in looks.items()]
    legend(figure, handles)
    return figure

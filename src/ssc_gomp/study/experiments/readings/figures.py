"""Where GOMP wins under each construction, the fit to Fig. 6, and the three rules."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ssc_gomp.study.analysis.curves import (
    RULES,
    bars,
    empty,
)
from ssc_gomp.study.analysis.layout import columns_that_fit, legend, panels
from ssc_gomp.study.analysis.style import (
    RULE_LOOKS,
    STYLE,
    TEAL,
    Catalogue,
    Look,
    looks,
    series_of,
)
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.readings import describe

from .fit import STATEMENTS

_OUTCOMES: dict[str, tuple[str, Any]] = {
    "holds": ("GOMP wins", TEAL),
    "tied": ("tie: within 0.01", "0.82"),
    "undecided": ("undecided", "white"),
    "fails": ("OMP wins", "0.05"),
}
_NO_CONTRAST = "This needs p = 1, a larger p, and the genie or the ratio rule."


def close(tables: Tables) -> Figure:
    table = tables["close_all"]
    if table.empty:
        return empty(_NO_CONTRAST)
    kinds = looks(table)
    figure, (axes,) = panels(1, 2, (2.7, 1.7 + 0.5 * len(kinds)), lists=True, sharey=True)
    for ax, metric in zip(axes, ("tnr", "ccr"), strict=True):
        bars(ax, table, "construction", series_of(table), f"{metric}_gain", kinds)
        ax.set(xlabel=f"{metric.upper()} less OMP's")
    first = table.iloc[0]
    figure.suptitle(f"ρ = {first['rho']:g}, σ ≤ {first['sigma']:g}, d known")
    legend(figure, axes[0].get_legend_handles_labels()[0])
    return figure


def win_map(tables: Tables) -> Figure:
    cells = tables["map"]
    if cells.empty:
        return empty(_NO_CONTRAST)
    kinds, views = (
        sorted(set(cells["construction"])),
        list(cells.groupby(["stop", "metric"], sort=False)),
    )
    height = 0.17 * max(4, cells.groupby(["rho", "phi"]).ngroups) + 0.3
    figure, axes = panels(
        len(kinds), len(views), (2.7, height), lists=True, sharex=True, sharey=True
    )
    for column, ((stop, metric), own) in zip(axes.T, views, strict=True):
        for ax, kind in zip(column, kinds, strict=True):
            _draw_map(ax, own[own["construction"] == kind])
        column[0].set_title(f"{metric.upper()}, {stop}")
        column[-1].set_xlabel("noise σ")
    for ax, kind in zip(axes[:, 0], kinds, strict=True):
        ax.set_ylabel(kind, weight="bold")
    keys = [Patch(facecolor=c, edgecolor="0.6", label=name) for name, c in _OUTCOMES.values()]
    halves = ", ".join(f"{p:g}" for p in sorted(set(cells["p"])))
    title = f"Under each σ, from the left: p = {halves}"
    legend(figure, keys, title=title)
    return figure


def _draw_map(ax: Axes, cells: pd.DataFrame) -> None:
    codes = cells.assign(code=cells["outcome"].map(list(_OUTCOMES).index))
    grid = codes.pivot(index=["rho", "phi"], columns=["sigma", "p"], values="code")
    colours = ListedColormap([colour for _, colour in _OUTCOMES.values()])
    ax.pcolormesh(grid.to_numpy(float), cmap=colours, vmin=-0.5, vmax=3.5)
    sigmas, width = sorted(set(cells["sigma"])), cells["p"].nunique()
    ax.set_xticks((np.arange(len(sigmas)) + 0.5) * width, [f"{s:g}" for s in sigmas], size="small")
    names = [f"ρ {rho:g}, φ {phi:g}" for rho, phi in grid.index]
    ax.set_yticks(np.arange(len(grid)) + 0.5, names, size="small")
    ax.vlines(np.arange(0, grid.shape[1], width), 0, len(grid), color="0.97", lw=STYLE.scale)
    ax.hlines(
        np.arange(0, len(grid), cells["phi"].nunique()),
        0,
        grid.shape[1],
        color="0.3",
        lw=0.8 * STYLE.scale,
    )
    ax.set_ylim(len(grid), 0)
    ax.grid(False)


def fit(tables: Tables) -> Figure:
    table = tables["readings_fit"]
    if table.empty:
        return empty("This needs the ratio rule.")
    marks = ["  ✓" if fits is True else "" for fits in table["fits"].tolist()]
    names = [
        describe(row) + mark for row, mark in zip(table.to_dict("records"), marks, strict=True)
    ]
    is_narrow = columns_that_fit(2, 4) < 2
    names = [name.replace(", ", ",\n", 1) if is_narrow else name for name in names]
    names = [
        name.replace("last batch ", "").replace("rows ", "") if is_narrow else name
        for name in names
    ]
    shares = table[list(STATEMENTS)].astype(float).set_axis(names)
    figure, ((ax,),) = panels(1, 1, (8.5, (0.3 + 0.15 * is_narrow) * len(table) + 0.5), lists=True)
    sns.heatmap(shares, annot=True, fmt=".0%", cmap="RdBu", vmin=0, vmax=1, cbar=False, ax=ax)
    heads = [
        "d ± 1 for\nσ < 0.1",
        "more at\nσ = 0.1",
        "fewer at the\nlargest σ",
        "OMP keeps\nthe fewest",
    ]
    ax.set_xticklabels(heads, rotation=0)
    ax.tick_params(axis="y", rotation=0)
    ax.grid(False)
    return figure


def rules(tables: Tables) -> Figure:
    table = tables["rules"]
    figure, ((ax,),) = panels(1, 1, (5.4, 2.9), lists=True)
    kinds = {s: Look(RULES[s], *RULE_LOOKS[s]) for s in RULES if s in set(table["stop"])}
    bars(ax, table, "construction", table["stop"], "ccr", kinds, dots=True)
    ax.set(xlabel="mean CCR over the grid and p")
    legend(figure, ax.get_legend_handles_labels()[0])
    return figure


FIGURES: Catalogue = {
    "readings_close": (
        close,
        "Each method less OMP on the closest subspaces in low noise, over the densities, with "
        "95% intervals. All the constructions have the same affinity.",
    ),
    "readings_map": (
        win_map,
        "Where GOMP wins, ties and loses against OMP, with Table I as printed: rows unscaled and "
        "the last batch dropped. These are cells of the verdicts on Figs. 2-5.",
    ),
    "readings_fit": (
        fit,
        "Which readings fit the paper's description of its Fig. 6: the share of cells that bear "
        "out each of its four statements on the number of neighbours. A tick marks a reading with "
        "more than half for all four. The test was fixed before the readings were run.",
    ),
    "readings_rules": (
        rules,
        "The stopping rules on the same draws, with 95% intervals. The genie is told the "
        "dimension.",
    ),
}

"""The methods' ranks and leads, and their accuracy against their time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analysis.curves import (
    empty,
    errors,
)
from ..analysis.layout import legend, panels, strip
from ..analysis.style import (
    NAVY,
    STYLE,
    Catalogue,
    look,
    method_looks,
)
from ..analysis.tables import Tables
from .heatmaps import in_order, scores
from .tables import CONDITIONS, HELD_OUT_PART, whole_sets

_PANELS = 20


def mean_ranks(tables: Tables) -> Figure:
    table = tables["benchmark_ranks"]
    looks, conditions = method_looks(table["method"]), table["condition"].unique()
    figure, axes = strip(len(conditions), (3.6, 0.3 * len(looks) + 0.4), lists=True)
    for ax, condition in zip(axes, conditions, strict=True):
        rows = table[table["condition"] == condition].sort_values("rank_mean", kind="stable")
        for at, method in enumerate(rows["method"]):
            row = rows.iloc[[at]]
            ax.errorbar(row["rank_mean"], at, xerr=errors(row, "rank"), **looks[method].dot)
        title, metric = CONDITIONS[condition]
        ax.set_yticks(range(len(rows)), [looks[name].label for name in rows["method"]])
        ax.set_xticks(range(1, len(rows) + 1, 1 + len(rows) // 9))
        ax.set(xlim=(0.6, len(rows) + 0.4), ylim=(len(looks) - 0.5, -0.5))
        ax.set(title=title, xlabel=f"mean rank by {metric.upper()}")
    return figure


def leads(tables: Tables) -> Figure:
    """Over the peer with the best mean on each kind, which is the hardest single rival there."""
    table, leader = tables["benchmark_kinds"], STYLE.order[0]
    table = table[(table["method"] != leader) & table["lead"].notna()]
    if table.empty:
        return empty("A lead needs two methods.")
    table = table.sort_values("score").groupby(["condition", "kind"]).tail(1)
    kinds = sorted({kind.removesuffix(HELD_OUT_PART) for kind in table["kind"]})
    conditions = [name for name in ("given", "no_count") if name in set(table["condition"])]
    figure, axes = strip(len(conditions) or 1, (4.6, 0.45 * len(kinds) + 0.6), lists=True)
    for ax, condition in zip(axes, conditions, strict=False):
        own = table[table["condition"] == condition].set_index("kind")
        for end, label, shift, fill in (
            ("", "all sets", -0.15, None),
            (HELD_OUT_PART, "held out", 0.15, "white"),
        ):
            rows = own.reindex([kind + end for kind in kinds])
            where, half = np.arange(len(kinds)) + shift, rows["lead_high"] - rows["lead"]
            ax.errorbar(rows["lead"], where, xerr=half, fmt="oC0", mfc=fill, label=label)
        rivals = own.reindex(kinds).dropna(subset="method")
        names = [
            f"{kind} ({row.sets:.0f}): {look(row.method).label}" for kind, row in rivals.iterrows()
        ]
        ax.set_yticks([kinds.index(kind) for kind in rivals.index], names)
        ax.axvline(0, color="0.3", lw=1)
        title, metric = CONDITIONS[condition]
        ax.set(title=title, xlabel=f"lead of {look(leader).label} in {metric.upper()}")
        reach = max(0.5, 1.1 * own["lead"].abs().max())
        ax.set(xlim=(-reach, reach), ylim=(len(kinds) - 0.5, -0.5))
    legend(figure, axes[0].get_legend_handles_labels()[0])
    return figure


def accuracy_against_time(tables: Tables) -> Figure:
    table = tables["benchmark_ranks"].query("condition == 'given'").set_index("method")
    figure, ((ax,),) = panels(1, 1, (7.5, 3.6))
    for method, own in method_looks(table.index).items():
        x, y = table.loc[method, ["cpu_seconds", "score"]]
        ax.plot(x, y, ms=9 * STYLE.scale, label=own.label, **own.dot)
    ax.set(xlabel="mean CPU seconds a fit", ylabel="mean CCR")
    _decades(ax)
    legend(figure, ax.get_legend_handles_labels()[0])
    return figure


def _decades(ax: Axes) -> None:
    ax.set_xscale("log")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    low, high = np.log10(ax.get_xlim())
    ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))


def _time_panels(table: pd.DataFrame, names: Sequence[str]) -> Figure:
    """CCR against time, with a panel for each of the named data sets."""
    if table.empty:
        return empty("No method is configured.")
    figure, axes = strip(len(names), (3, 2), sharey=True)
    looks = method_looks(table["method"])
    for ax, name in zip(axes, names, strict=True):
        for method, rows in table[table["dataset"] == name].groupby("method"):
            x, y = rows["cpu_seconds_mean"], rows["ccr_mean"]
            ax.errorbar(x, y, errors(rows, "ccr"), **looks[method].dot)
        ax.set(title=name.removeprefix("family:"), xlabel="CPU seconds", ylim=(0, 1.05))
        _decades(ax)
    figure.supylabel("CCR")
    legend(figure, [Line2D([], [], label=own.label, **own.dot) for own in looks.values()])
    return figure


def comparison_time(tables: Tables) -> Figure:
    return _time_panels(tables["comparison"], in_order(tables["comparison"]["dataset"]))


def time_by_set(tables: Tables) -> Figure:
    table = whole_sets(tables["benchmark"]).query("condition == 'given'")
    names = sorted(table.sort_values("n_points")["dataset"].unique()[-_PANELS:])
    return _time_panels(table.assign(ccr_low=np.nan, ccr_high=np.nan), names)


def automatic_grid(tables: Tables) -> Figure:
    table = tables["automatic_grid"]
    if table.empty:
        return empty("The method 'auto' was not run on the grid.")
    names = [f"ρ = {r.rho:g}, φ = {r.phi:g} (p = {r.p:g}, {r.stop})" for r in table.itertuples()]
    figure, ((ax,),) = panels(1, 1, (7, 0.3 * len(table) + 0.3), lists=True)
    ax.errorbar(table["gain_mean"], names, xerr=errors(table, "gain"), fmt="o", color=NAVY)
    ax.axvline(0, color="0.3", lw=1)
    ax.set(xlabel="automatic method's CCR less the best variant's")
    ax.invert_yaxis()
    return figure


FIGURES: Catalogue = {
    "comparison_scores": (
        scores,
        "Mean scores with the true cluster count. 'synthetic' is the mean over the study's grid, "
        "and each family after it breaks an assumption of the paper's model.",
    ),
    "comparison_time": (
        comparison_time,
        "Accuracy, with 95% intervals, against CPU time on one thread. Up and left is better.",
    ),
    "automatic_grid": (
        automatic_grid,
        "The automatic method against the paper variant that does best in each panel, picked "
        "with the true labels: paired differences, averaged over σ, with 95% intervals.",
    ),
    "benchmark_ranks": (
        mean_ranks,
        "Each method's rank on a set, averaged over the sets; 1 is the best. The bars are 95% "
        "intervals from resampling the sets.",
    ),
    "benchmark_kinds": (
        leads,
        "The first method less the other with the best mean on each kind of data, which is named "
        "after the number of sets. For the sets held out, the best is picked among those anew. "
        "The bars are 95% intervals over the sets, cut off at the frame.",
    ),
    "benchmark_time": (
        accuracy_against_time,
        "Accuracy against CPU time on one thread, as means over the sets as given. Up and left is "
        "better.",
    ),
    "benchmark_time_by_set": (time_by_set, f"The same for each set, up to the {_PANELS} largest."),
}

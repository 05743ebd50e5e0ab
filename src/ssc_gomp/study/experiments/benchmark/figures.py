"""The methods' ranks, and their accuracy against their time."""

import numpy as np
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import (
    errors,
)
from ssc_gomp.study.analysis.layout import legend, panels, strip
from ssc_gomp.study.analysis.methods import looks_of, time_panels
from ssc_gomp.study.analysis.style import (
    STYLE,
    Catalogue,
)
from ssc_gomp.study.analysis.tables import Tables

from .tables import CONDITIONS, HELD_OUT_PART, whole_sets

_PANELS = 20


def mean_ranks(tables: Tables) -> Figure:
    table = tables["benchmark_ranks"]
    looks, conditions = looks_of(table["method"]), table["condition"].unique()
    figure, axes = strip(len(conditions), (3.6, 0.3 * len(looks) + 0.4), lists=True)
    for ax, condition in zip(axes, conditions, strict=True):
        rows = table[table["condition"] == condition].sort_values("rank_mean", kind="stable")
        for at, method in enumerate(rows["method"]):
            row = rows.iloc[[at]]
            ax.errorbar(row["rank_mean"], at, xerr=errors(row, "rank"), **looks[method])
        title, metric = CONDITIONS[condition]
        ax.set_yticks(range(len(rows)), rows["method"])
        ax.set_xticks(range(1, len(rows) + 1, 1 + len(rows) // 9))
        ax.set(xlim=(0.6, len(rows) + 0.4), ylim=(len(looks) - 0.5, -0.5))
        ax.set(title=title, xlabel=f"mean rank by {metric.upper()}")
    return figure


def leads(tables: Tables) -> Figure:
    """Over the peer with the best mean on each kind, which is the hardest single rival there."""
    table = tables["benchmark_kinds"].query("method != 'auto'")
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
        names = [f"{kind} ({row.sets:.0f}): {row.method}" for kind, row in rivals.iterrows()]
        ax.set_yticks([kinds.index(kind) for kind in rivals.index], names)
        ax.axvline(0, color="0.3", lw=1)
        title, metric = CONDITIONS[condition]
        ax.set(title=title, xlabel=f"our lead in {metric.upper()}")
        ax.set(xlim=(-0.5, 0.5), ylim=(len(kinds) - 0.5, -0.5))
    legend(figure, axes[0].get_legend_handles_labels()[0])
    return figure


def accuracy_against_time(tables: Tables) -> Figure:
    table = tables["benchmark_ranks"].query("condition == 'given'").set_index("method")
    figure, ((ax,),) = panels(1, 1, (7.5, 3.6))
    for method, look in looks_of(table.index).items():
        ax.plot(
            *table.loc[method, ["cpu_seconds", "score"]],
            ls="",
            ms=9 * STYLE.scale,
            label=method,
            **look,
        )
    ax.set(xscale="log", xlabel="mean CPU seconds a fit", ylabel="mean CCR")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    low, high = np.log10(ax.get_xlim())
    ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    legend(figure, ax.get_legend_handles_labels()[0])
    return figure


def time_by_set(tables: Tables) -> Figure:
    table = whole_sets(tables["benchmark"]).query("condition == 'given'")
    names = sorted(table.sort_values("n_points")["dataset"].unique()[-_PANELS:])
    table = table[table["dataset"].isin(names)]
    return time_panels(table.assign(ccr_low=np.nan, ccr_high=np.nan), names)


FIGURES: Catalogue = {
    "benchmark_ranks": (
        mean_ranks,
        "Each method's rank on a set, averaged over the sets; 1 is the best. The bars are 95% "
        "intervals from resampling the sets.",
    ),
    "benchmark_kinds": (
        leads,
        "The automatic method less the other method with the best mean on each kind of data, which "
        "is named after the number of sets. For the sets held out, the best is picked among those "
        "anew. The bars are 95% intervals over the sets, cut off at the frame.",
    ),
    "benchmark_time": (
        accuracy_against_time,
        "Accuracy against CPU time on one thread, as means over the sets as given. Up and left is "
        "better.",
    ),
    "benchmark_time_by_set": (time_by_set, f"The same for each set, up to the {_PANELS} largest."),
}

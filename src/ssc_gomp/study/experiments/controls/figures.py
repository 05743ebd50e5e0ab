"""The scores against the number of neighbours, the leads under each control, and stops on time."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssc_gomp.study.analysis.curves import (
    RULES,
    bars,
    curves,
    empty,
    variant_legend,
)
from ssc_gomp.study.analysis.layout import legend, pairs, panels
from ssc_gomp.study.analysis.listings import REAL
from ssc_gomp.study.analysis.style import (
    STYLE,
    Catalogue,
    look,
    looks,
    series_of,
)
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.readings import NOISES

from .tables import ALL

_TITLES = {"synthetic": "the whole grid", **REAL}
_RULE_MARKERS = {"ratio": "*", "noise": "P", "genie": "X"}


def against_neighbours(tables: Tables) -> Figure:
    table = tables["controls_depth"].query(f"construction == '{ALL}'")
    whole = table[table["situation"] == ALL]
    columns = {title: whole[whole["dataset"] == name] for name, title in _TITLES.items()}
    close = [name for name in table["situation"].unique() if name.startswith("ρ =")][:1]
    columns |= {name: table[table["situation"] == name] for name in close}
    order = [_TITLES["synthetic"], *close, *REAL.values()]
    columns = {title: columns[title] for title in order if len(columns[title])}
    figure, axes = pairs(len(columns), (2.8, 2.4))
    for pair, (title, own) in zip(axes, columns.items(), strict=True):
        for ax, metric in zip(pair, ("tnr", "ccr"), strict=True):
            curves(ax, own[own["control"] == "fixed"], "anrn_mean", metric, marker=None)
            is_sparse = own["anrn_mean"] <= 2 * own["neighbors"].max()
            _mark_rules(
                ax, own[(own["control"] == "none") & (own["p"].notna() | is_sparse)], metric
            )
            ax.set(title=title, xlabel="neighbours", ylabel=metric.upper())
            ax.locator_params(axis="x", integer=True, steps=[3, 6, 10])
    marks = [
        Line2D([], [], color="0.3", ls="", marker=marker, ms=9 * STYLE.scale, label=RULES[stop])
        for stop, marker in _RULE_MARKERS.items()
        if stop in set(table["stop"])
    ]
    variant_legend(figure, table.dropna(subset="anrn_mean"), marks, marker=None)
    return figure


def _mark_rules(ax: Axes, rules: pd.DataFrame, metric: str) -> None:
    for series, row in zip(series_of(rules), rules.to_dict("records"), strict=True):
        ax.plot(
            row["anrn_mean"],
            row[f"{metric}_mean"],
            _RULE_MARKERS.get(row["stop"], look(series).marker),
            color=look(series).colour,
            ms=(14 if row["stop"] == "ratio" else 9) * STYLE.scale,
            mec="white",
            mew=0.6 * STYLE.scale,
        )


def gains(tables: Tables) -> Figure:
    table = tables["controls_gains"]
    table = table[(table["control"] == "fixed") | (table["stop"] == "ratio") | table["p"].isna()]
    table = table.assign(data=table["dataset"].map(REAL).fillna(table["situation"].astype(str)))
    sets = [name for name in (*NOISES, *REAL.values()) if name in set(table["data"])]
    if not sets:
        return empty("This needs a p above 1.")
    names = {"none": "no control", "matched": "matched"}
    table = table.sort_values("neighbors", na_position="first", kind="stable").assign(
        name=lambda t: t["control"].map(names).fillna(t["neighbors"].astype(str) + " each")
    )
    order = [name for name in names.values() if name in set(table["name"])]
    order += list(table[table["control"] == "fixed"]["name"].unique())
    kinds = looks(table)
    size = 2.7, 0.8 + 0.35 * len(kinds)
    figure, axes = panels(len(sets), 2, size, lists=True, sharey=True)
    for row, name in zip(axes, sets, strict=True):
        for ax, metric in zip(row, ("tnr", "ccr"), strict=True):
            own = table[table["data"] == name]
            bars(ax, own, "name", series_of(own), f"{metric}_gain", kinds, order=order)
            ax.set_title(name)
    for ax, metric in zip(axes[-1], ("TNR", "CCR"), strict=True):
        ax.set_xlabel(f"{metric} less OMP's")
    legend(figure, axes[0, 0].get_legend_handles_labels()[0])
    return figure


def on_time(tables: Tables) -> Figure:
    table = tables["on_time"]
    stops = [stop for stop in ("ratio", "noise") if stop in set(table["stop"])]
    figure, (axes,) = panels(1, len(stops), (2.7, 2.7), sharey=True)
    for ax, stop in zip(axes, stops, strict=True):
        curves(ax, table[table["stop"] == stop], "rho", "on_time")
        ax.set(title=RULES[stop], xlabel="affinity ρ", xticks=sorted(set(table["rho"])))
    axes[0].set(ylabel="share of points on time", ylim=(-0.04, 1.04))
    variant_legend(figure, table)
    return figure


FIGURES: Catalogue = {
    "controls_neighbors": (
        against_neighbours,
        "TNR and CCR against the number of neighbours. A curve is one pursuit, cut after each "
        "iteration, and a mark is where a stopping rule leaves that p on the same draws. A rule "
        "gives different points and settings different numbers, so its mark need not lie on its "
        "curve.",
    ),
    "controls_gains": (
        gains,
        "Each method less OMP, with 95% intervals, on the grid in low and high noise and on the "
        "real data: with OMP under the ratio rule, or told d if the other is; with OMP matched to "
        "the total that the other kept on that draw; and with a fixed number each.",
    ),
    "controls_on_time": (
        on_time,
        "The share of points that keep exactly ⌈d/p⌉ iterations on the grid, for σ ≤ 0.1.",
    ),
}

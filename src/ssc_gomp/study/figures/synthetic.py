"""Figs. 1-6, and running time against p."""

from functools import partial

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..catalogue import GRID
from ..tables import Tables
from .curves import LABELS, RULES, curves, log_axis, panels, variant_legend
from .style import PALETTE, Catalogue

_STEPS = {"pursuit": PALETTE[3], "spectral": PALETTE[7]}


def deviation(tables: Tables) -> Figure:
    summary = tables["deviation_summary"]
    figure, ((left, right),) = panels(1, 2, (4.6, 3.6))
    curves(left, summary, "k", "aod_degrees", steps=True)
    curves(right, summary, "k", "tnr")
    left.set(title="(a) angle of deviation", ylabel="mean AoD (degrees)", ylim=(0, 90))
    right.set(title="(b) true neighbour rate", ylabel="share that are true")
    right.set_ylim(0, 1.03)
    for ax in (left, right):
        ax.set(xlabel="neighbour index k", xticks=sorted(set(summary["k"])))
    variant_legend(figure, summary["p"])
    return figure


def grid(metric: str, stop: str, tables: Tables) -> Figure:
    summary = tables["summary"].query("part == 'synthetic'")
    phis, rhos = sorted(set(summary["phi"])), sorted(set(summary["rho"]))
    figure, axes = panels(len(phis), len(rhos), (3.7, 2.6), sharex=True, sharey=True)
    for (phi, rho), rows in summary.groupby(["phi", "rho"]):
        ax = axes[phis.index(phi), rhos.index(rho)]
        curves(ax, rows[rows["stop"] == stop], "sigma", metric)
        ax.set_title(f"ρ = {rho:g}, φ = {phi:g}")
    log_axis(axes[0, 0], summary["sigma"])
    for ax in axes[-1]:
        ax.set_xlabel("noise σ")
    figure.supylabel(LABELS[metric])
    figure.suptitle(f"{metric.upper()} against noise: {RULES[stop]}")
    variant_legend(figure, summary["p"])
    return figure


def running_time(tables: Tables) -> Figure:
    summary = tables["timing_summary"]
    sets = list(summary.groupby(["n_points", "dataset"]))
    columns = min(3, len(sets))
    figure, axes = panels(-(-len(sets) // columns), columns, (3.7, 2.8))
    for ax, ((n_points, dataset), rows) in zip(axes.flat, sets, strict=False):
        for stop, own in rows.groupby("stop"):
            for step, colour in _STEPS.items():
                mean, low, high = (
                    1e3 * own[f"{step}_seconds_{x}"] for x in ("mean", "low", "high")
                )
                style = "--" if stop == "genie" else "-"
                points = pd.DataFrame({"p": own["p"], "ms": mean})
                sns.lineplot(points, x="p", y="ms", color=colour, ls=style, marker="o", ax=ax)
                ax.vlines(own["p"], low, high, color=colour, alpha=0.4, lw=3)
        ax.set(title=f"{dataset}, {n_points:,} points", xticks=sorted(set(rows["p"])))
        ax.set(xlabel="neighbours per iteration p", ylabel="CPU time (ms)", ylim=(0, None))
    for ax in axes.flat[len(sets) :]:
        ax.set_visible(False)
    handles = [
        Line2D([], [], color=_STEPS["pursuit"], lw=5, label="pursuit"),
        Line2D([], [], color=_STEPS["spectral"], lw=5, label="graph and spectral step"),
        Line2D([], [], color="0.1", ls="--", label=RULES["genie"]),
        Line2D([], [], color="0.1", label=RULES["ratio"]),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
    return figure


FIGURES: Catalogue = {
    "fig01_deviation": (
        deviation,
        "Fig. 1. The angle between the true subspace and the residual that chose the k-th "
        "neighbour, and how often that neighbour is true. GOMP chooses p neighbours with each "
        "residual, hence its steps.",
    ),
    **{
        stem: (
            partial(grid, metric, stop),
            f"Fig. {int(stem[3:5])}. {metric.upper()} against noise, stopping by the "
            f"{RULES[stop]}, for each affinity ρ and density φ. The paper gives its grid only in "
            "plots that we do not have, so these values of ρ, φ and σ are ours. "
            "Where one curve shows, the variants coincide.",
        )
        for stem, (metric, stop) in GRID.items()
    },
    "running_time": (
        running_time,
        "CPU time of one fit on one thread against p, with 95% intervals. The variants take turns "
        "on the same data. The pursuit's time includes the Gram matrix, whose cost does not depend "
        "on p.",
    ),
}

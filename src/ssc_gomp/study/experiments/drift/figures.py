"""GOMP's lead under each treatment of the residual, and the k-th neighbour's rate."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssc_gomp.study.analysis.curves import (
    bars,
    curves,
    empty,
    variant_legend,
)
from ssc_gomp.study.analysis.layout import panels, strip
from ssc_gomp.study.analysis.style import (
    Catalogue,
    Look,
)
from ssc_gomp.study.analysis.tables import Tables

TREATMENTS = {
    "free": "as they run",
    "swapped": "GOMP at OMP's angle",
    "mean_angle": "at OMP's mean angle",
    "held": "both held inside",
    "placebo": "placebo",
}
_STYLES = {"free": "-", "swapped": "--"}


def leads(tables: Tables) -> Figure:
    table = tables["drift_leads"]
    if table.empty:
        return empty("This needs p = 1 and a larger p.")
    table, order = table.assign(name=table["residual"].map(TREATMENTS)), list(TREATMENTS.values())
    figure, (axes,) = panels(1, 2, (2.7, 2.3), lists=True, sharex=True, sharey=True)
    for ax, metric in zip(axes, ("tnr", "ccr"), strict=True):
        bars(ax, table, "name", table["metric"], "lead", {metric: Look("", "0.75")}, order=order)
        ax.set(xlabel=f"{metric.upper()} less OMP's")
    return figure


def drift(tables: Tables) -> Figure:
    table = tables["drift"]
    rho, sigma, ps = table["rho"].max(), table["sigma"].min(), table["p"].agg(["min", "max"])
    table = table[(table["rho"] == rho) & (table["sigma"] == sigma) & table["p"].isin(ps)]
    styles = {name: style for name, style in _STYLES.items() if name in set(table["residual"])}
    kinds = list(table.groupby("construction"))
    figure, axes = strip(len(kinds), (2.7, 1.9), most=2, sharey=True)
    for ax, (kind, own) in zip(axes, kinds, strict=True):
        for residual, style in styles.items():
            curves(ax, own[own["residual"] == residual], "k", "tnr", linestyle=style)
        ax.set(title=kind, xticks=sorted(set(own["k"])), xlabel="neighbour index k")
    figure.supylabel("share that are true")
    figure.suptitle(f"ρ = {rho:g}, σ = {sigma:g}")
    keys = [
        Line2D([], [], color="0.2", ls=ls, label=TREATMENTS[name]) for name, ls in styles.items()
    ]
    variant_legend(figure, table, keys, linestyle="")
    return figure


FIGURES: Catalogue = {
    "drift_leads": (
        leads,
        "GOMP less OMP with d neighbours each, over all the cases, with 95% intervals. An oracle "
        "rescales the part of the residual outside the true subspace before each pick. The "
        "placebo scores each batch by a random direction in that subspace.",
    ),
    "drift": (
        drift,
        "How often the k-th neighbour is true. On the dashed curves GOMP's residual has the angle "
        "to the true subspace that OMP's had for that point and pick.",
    ),
}

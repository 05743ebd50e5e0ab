"""GOMP's lead under each treatment of the residual, and the k-th neighbour's rate."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssc_gomp.study.analysis.curves import bars, curves, empty, panels, variant_legend
from ssc_gomp.study.analysis.style import PALETTE, Catalogue
from ssc_gomp.study.analysis.tables import Tables

TREATMENTS = {
    "free": "as they run",
    "swapped": "GOMP at OMP's angle",
    "mean_angle": "at OMP's mean angle",
    "held": "both held in the subspace",
    "placebo": "placebo: no pursuit",
}
_STYLES = {"free": "-", "swapped": "--"}


def leads(tables: Tables) -> Figure:
    table = tables["drift_leads"]
    if table.empty:
        return empty("This needs p = 1 and a larger p.")
    table, order = table.assign(name=table["residual"].map(TREATMENTS)), list(TREATMENTS.values())
    figure, (axes,) = panels(1, 2, (2.7, 2.3), sharex=True, sharey=True)
    for ax, metric in zip(axes, ("tnr", "ccr"), strict=True):
        bars(ax, table, "name", "metric", "lead", {metric: ("", PALETTE[7])}, order=order)
        ax.set(xlabel=f"{metric.upper()} less OMP's")
    return figure


def drift(tables: Tables) -> Figure:
    table = tables["drift"]
    rho, sigma, ps = table["rho"].max(), table["sigma"].min(), table["p"].agg(["min", "max"])
    table = table[(table["rho"] == rho) & (table["sigma"] == sigma) & table["p"].isin(ps)]
    styles = {name: style for name, style in _STYLES.items() if name in set(table["residual"])}
    kinds = list(table.groupby("construction"))
    columns = min(2, len(kinds))
    figure, axes = panels(-(-len(kinds) // columns), columns, (2.7, 1.9), sharex=True, sharey=True)
    for ax, (kind, own) in zip(axes.flat, kinds, strict=False):
        for residual, style in styles.items():
            curves(ax, own[own["residual"] == residual], "k", "tnr", style)
        ax.set(title=kind, xticks=sorted(set(own["k"])))
    for ax in axes.flat[len(kinds) :]:
        ax.set_visible(False)
    for ax in axes[-1]:
        ax.set_xlabel("neighbour index k")
    figure.supylabel("share that are true")
    figure.suptitle(f"Close subspaces (ρ = {rho:g}), σ = {sigma:g}")
    keys = [
        Line2D([], [], color="0.2", ls=ls, label=TREATMENTS[name]) for name, ls in styles.items()
    ]
    variant_legend(figure, ps, keys, columns=2)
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

"""The k-th neighbour's rate, with the residual free and held."""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssc_gomp.study.analysis.curves import curves, panels, variant_legend
from ssc_gomp.study.analysis.style import Catalogue
from ssc_gomp.study.analysis.tables import Tables

_STYLES = {"free": ("-", "as it runs"), "held": ("--", "residual held in the true subspace")}


def drift(tables: Tables) -> Figure:
    table = tables["drift"]
    rho, sigma, ps = table["rho"].max(), table["sigma"].min(), table["p"].agg(["min", "max"])
    table = table[(table["rho"] == rho) & (table["sigma"] == sigma) & table["p"].isin(ps)]
    kinds = list(table.groupby("construction"))
    columns = min(2, len(kinds))
    figure, axes = panels(-(-len(kinds) // columns), columns, (2.7, 1.9), sharex=True, sharey=True)
    for ax, (kind, own) in zip(axes.flat, kinds, strict=False):
        for residual, (style, _) in _STYLES.items():
            curves(ax, own[own["residual"] == residual], "k", "tnr", style)
        ax.set(title=kind, xticks=sorted(set(own["k"])))
    for ax in axes.flat[len(kinds) :]:
        ax.set_visible(False)
    for ax in axes[-1]:
        ax.set_xlabel("neighbour index k")
    figure.supylabel("share that are true")
    figure.suptitle(f"Close subspaces (ρ = {rho:g}), σ = {sigma:g}")
    styles = [Line2D([], [], color="0.2", ls=style, label=name) for style, name in _STYLES.values()]
    variant_legend(figure, ps, styles, columns=2)
    return figure


FIGURES: Catalogue = {
    "drift": (
        drift,
        "How often the k-th neighbour is true. Dashed curves repeat the trials with an oracle that "
        "projects the residual onto the true subspace before each choice. GOMP's saw teeth are the "
        "runners-up of its batches.",
    )
}

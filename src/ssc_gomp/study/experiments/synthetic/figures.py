"""Figs. 2-6."""

from collections.abc import Mapping
from functools import partial

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import (
    LABELS,
    RESCUED,
    RULES,
    curves,
    log_axis,
    shade_rescued,
    variant_legend,
)
from ssc_gomp.study.analysis.layout import panels
from ssc_gomp.study.analysis.listings import model_name
from ssc_gomp.study.analysis.scores import beside
from ssc_gomp.study.analysis.style import STYLE, Catalogue
from ssc_gomp.study.analysis.tables import Tables

_GRID = {
    "fig02_tnr_genie": ("tnr", "genie"),
    "fig03_ccr_genie": ("ccr", "genie"),
    "fig04_tnr_ratio": ("tnr", "ratio"),
    "fig05_ccr_ratio": ("ccr", "ratio"),
    "fig06_anrn_ratio": ("anrn", "ratio"),
}


def grid(metric: str, stop: str, model: str, sizes: Mapping[str, int], tables: Tables) -> Figure:
    summary = tables[f"summary{model}"]
    phis, rhos = sorted(set(summary["phi"])), sorted(set(summary["rho"]))
    figure, axes = panels(len(phis), len(rhos), (3.7, 2.4), sharex=True, sharey=True)
    marks: dict[str, Artist] = {}
    for (phi, rho), rows in summary.groupby(["phi", "rho"]):
        ax, own = axes[phis.index(phi), rhos.index(rho)], beside(rows, stop)
        curves(ax, own, "sigma", metric)
        marks |= shade_rescued(ax, own)
        if metric == "anrn":
            d = sizes["subspace_dim"]
            marks["d"] = ax.axhline(d, color="0.2", lw=STYLE.scale, ls=":", label=f"d = {d}")
        ax.set_title(f"ρ = {rho:g}, φ = {phi:g}")
    log_axis(axes[0, 0], summary["sigma"])
    for ax in axes[-1]:
        ax.set_xlabel("noise σ")
    figure.supylabel(LABELS[metric])
    figure.suptitle(f"{metric.upper()} against noise: {RULES[stop]}; {model_name(sizes)}")
    variant_legend(
        figure, beside(summary, stop).dropna(subset=f"{metric}_mean"), list(marks.values())
    )
    return figure


def catalogue(models: Mapping[str, Mapping[str, int]], construction: str) -> Catalogue:
    return {
        stem + model: (
            partial(grid, metric, stop, model, sizes),
            f"Fig. {int(stem[3:5])}. {metric.upper()} against noise, stopping by the "
            f"{RULES[stop]}, for each affinity ρ and density φ, with {model_name(sizes)} and the "
            f"construction “{construction}”. The paper gives its grid only in plots that we do not "
            "have, so these values of ρ, φ and σ are ours. Where one curve shows, they coincide."
            + f" {RESCUED}"
            * (stop == "ratio"),
        )
        for model, sizes in models.items()
        for stem, (metric, stop) in _GRID.items()
    }

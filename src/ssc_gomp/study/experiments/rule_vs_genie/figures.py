"""Where the rule loses and wins, and how long it runs."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from ssc_gomp.study.analysis.curves import RESCUED, curves, log_axis, shade_rescued, variant_legend
from ssc_gomp.study.analysis.layout import columns_that_fit, legend, panels, strip
from ssc_gomp.study.analysis.listings import REAL, model_name
from ssc_gomp.study.analysis.style import STYLE, Catalogue, look
from ssc_gomp.study.analysis.tables import Tables

from .tables import CLEAR

_COLOURS = "RdBu"
_HATCH: dict[str, Any] = {"hatch": "////", "fill": False, "edgecolor": "0.55", "lw": 0}
_WIDTH = 3.6  # of a heat map, in inches


def gains(model: str, tables: Tables) -> Figure:
    table = tables[f"settings{model}"].sort_values(["p", "rho", "phi"])
    grid = table[table["dataset"] == "synthetic"]
    grid = grid.assign(row=[f"ρ {row.rho:g}, φ {row.phi:g}" for row in grid.itertuples()])
    maps = [(look(int(p)).label, own, "sigma") for p, own in grid.groupby("p")]
    for dataset, title in REAL.items():
        if len(own := table[table["dataset"] == dataset]):
            maps.append((title, own.assign(row=[f"p = {p}" for p in own["p"]]), "n_clusters"))
    columns = columns_that_fit(min(len(maps), 3), _WIDTH)
    lines = [maps[at : at + columns] for at in range(0, len(maps), columns)]
    heights = [0.25 + 0.27 * max(own["row"].nunique() for _, own, _ in line) for line in lines]
    size = _WIDTH, 0.5 + float(np.mean(heights))
    figure, axes = panels(len(lines), columns, size, lists=True, height_ratios=heights)
    limit = max(2 * CLEAR, table["ccr_gain_mean"].abs().max())
    for ax, (title, own, along) in zip(axes.flat, maps, strict=False):
        _heat_map(ax, own, along, limit)
        ax.set(title=title, xlabel="noise σ" if along == "sigma" else "clusters L", ylabel="")
        ax.tick_params(labelleft=along != "sigma" or ax in axes[:, 0])
    for ax in axes.flat[len(maps) :]:
        ax.set_visible(False)
    label = "the rule's CCR less the genie's, in percentage points"
    bar = {
        "location": "top",
        "shrink": min(1, 1.5 / columns),
        "aspect": 40,
        "pad": 0.02,
        "label": label,
    }
    figure.colorbar(axes[0, 0].collections[0], ax=axes, **bar)
    if (table["rescued_share"] > 0.5).any():
        legend(figure, [Patch(label="most points rescued", **_HATCH)])
    return figure


def _heat_map(ax: Axes, rows: pd.DataFrame, along: str, limit: float) -> None:
    gain, rescued = (
        rows.pivot(index="row", columns=along, values=name).reindex(rows["row"].unique())
        for name in ("ccr_gain_mean", "rescued_share")
    )
    ax.pcolormesh(
        100 * gain, cmap=_COLOURS, vmin=-100 * limit, vmax=100 * limit, ec="white", lw=0.3
    )
    for y, x in np.argwhere(rescued > 0.5):
        ax.add_patch(Rectangle((x, y), 1, 1, **_HATCH))
    for y, x in np.argwhere(gain.abs() > CLEAR):
        value = gain.iat[y, x]
        colour = "white" if abs(value) > 0.6 * limit else "black"
        text = f"{100 * value:+.0f}".replace("-", "−")
        ax.text(x + 0.5, y + 0.5, text, ha="center", va="center", size="xx-small", color=colour)
    ax.set_xticks(np.arange(gain.shape[1]) + 0.5, [f"{value:g}" for value in gain.columns])
    ax.set_yticks(np.arange(len(gain)) + 0.5, gain.index)
    ax.tick_params(labelsize="x-small")
    ax.tick_params(axis="x", labelrotation=90 * (gain.shape[1] > 9))
    ax.invert_yaxis()
    ax.grid(False)
    sns.despine(ax=ax, left=True, bottom=True)


def iterations(model: str, tables: Tables) -> Figure:
    table, settings = tables[f"iterations{model}"], tables[f"settings{model}"]
    parts = [(f"ρ = {rho:g}", own) for rho, own in table.groupby("rho")]
    real = [(title, table[table["dataset"] == name]) for name, title in REAL.items()]
    parts += [(title, own) for title, own in real if len(own)]
    figure, axes = strip(len(parts), (3.7, 2.6), most=3, sharey=True)
    band: dict[str, Any] = {"lw": 4 * STYLE.scale, "alpha": 0.3}
    marks: dict[str, Any] = {"genie": Line2D([], [], color="0.3", label="genie: ⌈d/p⌉", **band)}
    for ax, (title, own) in zip(axes, parts, strict=True):
        is_grid = own["dataset"].iloc[0] == "synthetic"
        curves(ax, own, "sigma" if is_grid else "n_clusters", "iterations")
        told = settings[settings["dataset"] == own["dataset"].iloc[0]]
        for p, count in told.groupby("p")["genie_iterations"].first().items():
            ax.axhline(count, color=look(int(p)).colour, **band)
        if is_grid:
            marks |= shade_rescued(ax, own)
            log_axis(ax, own["sigma"])
        ax.set(title=title, xlabel="noise σ" if is_grid else "clusters L")
    axes[0].set_ylim(bottom=0)
    figure.supylabel("iterations that the rule keeps")
    variant_legend(figure, table, list(marks.values()))
    return figure


def catalogue(models: Mapping[str, Mapping[str, int]]) -> Catalogue:
    figures: Catalogue = {}
    for model, sizes in models.items():
        figures[f"rule_vs_genie{model}"] = (
            partial(gains, model),
            "The ratio rule's CCR less the genie's on the same draws: red where the rule loses, "
            f"and blue where it wins. Gaps over {CLEAR} are written out. The grid has "
            f"{model_name(sizes)}, with affinity ρ and density φ.",
        )
        figures[f"rule_vs_genie_iterations{model}"] = (
            partial(iterations, model),
            "The iterations that the ratio rule keeps, averaged over the points and the densities, "
            f"against the genie's ⌈d/p⌉. {RESCUED}",
        )
    return figures

"""The automatic method against the field's methods, the paper's variants and its own parts."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import (
    empty,
    errors,
)
from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.layout import panels, strip
from ssc_gomp.study.analysis.methods import in_order, time_panels
from ssc_gomp.study.analysis.style import (
    NAVY,
    STYLE,
    Catalogue,
)
from ssc_gomp.study.analysis.tables import Tables


def _order(names: pd.Series) -> list[str]:
    """Real data sets first, then the grid, then the families."""
    return sorted(set(names), key=lambda name: (":" in name, name == "synthetic", name))


def _heatmap(
    ax: Axes, table: pd.DataFrame, column: str, values: str, turned: bool = False, **style: object
) -> None:
    cells = table.pivot(index="dataset", columns=column, values=values).loc[
        _order(table["dataset"])
    ]
    if column == "method":
        cells = cells[in_order(table["method"])]
    cells = cells.rename(index=lambda name: name.removeprefix("family:"))
    cells = cells.T if turned else cells
    style["annot"] = cells.map(lambda x: format(x, str(style["fmt"])).replace("0.", "."))
    style |= {"fmt": "", "xticklabels": True, "yticklabels": True}
    sns.heatmap(
        cells, annot_kws={"size": "x-small" if STYLE.width else "small"}, cbar=False, ax=ax, **style
    )
    ax.set(xlabel=None, ylabel=None)
    ax.grid(False)
    ax.tick_params(axis="y", rotation=0)
    ax.set_xticklabels(ax.get_xticklabels(), rotation=40, ha="right", rotation_mode="anchor")


def scores(tables: Tables) -> Figure:
    table = tables["comparison"]
    if table.empty:
        return empty("No method is configured.")
    size = (0.45 * table["method"].nunique() + 0.6, 0.26 * table["dataset"].nunique() + 0.7)
    figure, axes = strip(3, size, lists=True, sharey=True)
    for ax, metric in zip(axes, ("ccr", "nmi", "ari"), strict=True):
        _heatmap(ax, table, "method", f"{metric}_mean", fmt=".2f", cmap="Blues", vmin=0, vmax=1)
        ax.set_title(metric.upper())
    return figure


def accuracy_against_time(tables: Tables) -> Figure:
    table = tables["comparison"]
    if table.empty:
        return empty("No method is configured.")
    return time_panels(table, _order(table["dataset"]))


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


def automatic_ablation(tables: Tables) -> Figure:
    whole = tables["runs"].query("part == 'comparison' and method == 'auto'")
    pairs = tables["ablation"].query("part == 'automatic'")
    pairs = pairs.merge(whole[["dataset", "trial", "ccr"]], on=["dataset", "trial"])
    if pairs.empty:
        return empty("The ablation of the method 'auto' was not run.")
    pairs["change"] = pairs["ccr_x"] - pairs["ccr_y"]
    table = summarise(pairs, ["dataset", "treatment"], ["change"])
    size = (0.6 * table["dataset"].nunique() + 2, 0.3 * table["treatment"].nunique() + 0.8)
    figure, ((ax,),) = panels(1, 1, size, lists=True)
    _heatmap(
        ax, table, "treatment", "change_mean", True, fmt=".2f", cmap="RdBu", vmin=-0.3, vmax=0.3
    )
    ax.set_title("Change in CCR with one part switched off")
    return figure


FIGURES: Catalogue = {
    "comparison_scores": (
        scores,
        "Mean scores with the true cluster count. 'synthetic' is the mean over the study's grid, "
        "and each family after it breaks an assumption of the paper's model.",
    ),
    "comparison_time": (
        accuracy_against_time,
        "Accuracy, with 95% intervals, against CPU time on one thread. Up and left is better.",
    ),
    "automatic_grid": (
        automatic_grid,
        "The automatic method against the paper variant that does best in each panel, picked "
        "with the true labels: paired differences, averaged over σ, with 95% intervals.",
    ),
    "automatic_ablation": (
        automatic_ablation,
        "What each part of the automatic method is worth, on the same data and seeds. Red means "
        "that the method is worse without the part.",
    ),
}

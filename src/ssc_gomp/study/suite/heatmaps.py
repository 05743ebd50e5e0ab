"""Tables of scores in colour, with a row or a column for each data set."""

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.curves import (
    empty,
)
from ..analysis.layout import panels, strip
from ..analysis.style import (
    STYLE,
    method_looks,
)
from ..analysis.tables import Tables


def in_order(names: pd.Series) -> list[str]:
    """Real data sets first, then the grid, then the families."""
    return sorted(set(names), key=lambda name: (":" in name, name == "synthetic", name))


def _heatmap(
    ax: Axes, table: pd.DataFrame, column: str, values: str, turned: bool = False, **style: object
) -> None:
    cells = table.pivot(index="dataset", columns=column, values=values).loc[
        in_order(table["dataset"])
    ]
    if column == "method":
        kinds = method_looks(table["method"])
        cells = cells[list(kinds)].rename(columns=lambda name: kinds[name].label)
    cells = cells.rename(index=lambda name: name.removeprefix("family:"))
    cells = cells.T if turned else cells
    style["annot"] = cells.map(lambda x: format(x, f"z{style['fmt']}").replace("0.", "."))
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


def ablation_map(name: str, tables: Tables) -> Figure:
    table = tables[name].query("condition == 'given' and treatment != 'whole'")
    size = (0.6 * table["dataset"].nunique() + 2, 0.3 * table["treatment"].nunique() + 0.8)
    figure, ((ax,),) = panels(1, 1, size, lists=True)
    _heatmap(ax, table, "treatment", "change", True, fmt=".2f", cmap="RdBu", vmin=-0.3, vmax=0.3)
    ax.set_title("Change in CCR with one part switched off")
    return figure

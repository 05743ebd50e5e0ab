"""Time and memory against the number of points, and each solver's lead."""

import math

import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..analysis.layout import legend, strip
from ..analysis.style import (
    GREY,
    Catalogue,
    Look,
    look,
)
from ..analysis.tables import Tables
from .harness import Target
from .methods import leads

_OTHERS = {"spams": "SPAMS", "sklearn": "scikit-learn's OMP", "gram": "one X @ X.T (float64)"}


def speed(tables: Tables) -> Figure:
    table = tables["speed"]
    rows = table.query("kind == 'pursuit' and data == 'synthetic'")
    ours = rows[rows["method"] == "gomp"]
    parts = {f"ssc-gomp, {look(int(p)).label}": own for p, own in ours.groupby("p")}
    parts |= {name: rows[rows["method"] == method] for method, name in _OTHERS.items()}
    measured = [row for row in leads(table) if not math.isnan(row[1])]
    figure, axes = strip(3 if measured else 2, (4.2, 3.6))
    if measured:
        _leads(axes[2], measured)
    for ax, y in zip(axes[:2], ("seconds", "peak_mb"), strict=True):
        for number, (name, own) in enumerate(parts.items()):
            line = Look.numbered(name, number).line
            sns.lineplot(own, x="n_points", y=y, label=name, legend=False, ax=ax, **line)
        ax.set(xscale="log", xlabel="points in R¹⁰⁰")
    rate = table[table["kind"] == "rate"].iloc[0]
    first = ours[ours["p"] == ours["p"].min()]
    limit = first["flops"] * rate["seconds"] / rate["flops"]
    label = f"the products of p = {ours['p'].min():g} at BLAS's float32 rate"
    axes[0].plot(first["n_points"], limit, color=GREY, ls=":", label=label)
    axes[0].set(yscale="log", ylabel="seconds", title="Time to choose 6 neighbours")
    axes[1].set(ylabel="MB", ylim=(0, None), title="Peak memory of the process")
    legend(figure, axes[0].get_legend_handles_labels()[0], most=3)
    return figure


def _leads(ax: Axes, rows: list[Target]) -> None:
    names = [name.replace(": speed over that of ", "\nagainst ") for name, *_ in rows]
    ratios, targets = [row[1] for row in rows], [row[3] for row in rows]
    bars = ax.barh(names, ratios, color=Look.numbered("", 0).line["color"], alpha=0.45)
    for bar, ratio, target in zip(bars, ratios, targets, strict=True):
        ends = bar.get_y(), bar.get_y() + bar.get_height()
        ax.vlines(target, *ends, color="black")
        ax.text(max(ratio, target), sum(ends) / 2, f"  {ratio:.1f}", va="center")
    ax.set(xlim=(0, 1.2 * max(ratios + targets)), xlabel="times as fast; a line marks the target")
    ax.set_title("The other solvers")
    ax.grid(axis="y", visible=False)
    ax.invert_yaxis()


FIGURES: Catalogue = {
    "speed": (speed, "Time and memory of the pursuit alone, and the other solvers' leads.")
}

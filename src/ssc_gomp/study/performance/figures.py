"""Time and memory against the number of points."""

import seaborn as sns
from matplotlib.figure import Figure

from ..analysis.layout import legend, strip
from ..analysis.style import (
    GREY,
    Catalogue,
    Look,
    look,
)
from ..analysis.tables import Tables

_OTHERS = {"spams": "SPAMS", "sklearn": "scikit-learn's OMP", "gram": "one X @ X.T (float64)"}


def speed(tables: Tables) -> Figure:
    table = tables["speed"]
    rows = table.query("kind == 'pursuit' and data == 'synthetic'")
    ours = rows[rows["method"] == "gomp"]
    parts = {f"ssc-gomp, {look(int(p)).label}": own for p, own in ours.groupby("p")}
    parts |= {name: rows[rows["method"] == method] for method, name in _OTHERS.items()}
    figure, axes = strip(2, (5, 3.6))
    for ax, y in zip(axes, ("seconds", "peak_mb"), strict=True):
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


FIGURES: Catalogue = {"speed": (speed, "Time and memory of the pursuit alone.")}

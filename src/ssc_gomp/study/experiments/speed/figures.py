"""Time and memory against the number of points."""

import seaborn as sns
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import panels
from ssc_gomp.study.analysis.style import PALETTE, Catalogue, variant_colours, variant_name
from ssc_gomp.study.analysis.tables import Tables

_OTHERS = {
    "spams": ("SPAMS", PALETTE[3]),
    "sklearn": ("scikit-learn's OMP", PALETTE[4]),
    "gram": ("one X @ X.T (float64)", PALETTE[7]),
}


def speed(tables: Tables) -> Figure:
    table = tables["speed"]
    rows = table.query("kind == 'pursuit' and data == 'synthetic'").copy()
    ours = rows[rows["method"] == "gomp"]
    rows["name"] = [
        f"ssc-gomp, {variant_name(int(p))}" if method == "gomp" else _OTHERS[method][0]
        for method, p in zip(rows["method"], rows["p"], strict=True)
    ]
    colours = {f"ssc-gomp, {name}": colour for name, colour in variant_colours(ours["p"]).items()}
    colours |= dict(_OTHERS.values())
    order = [name for name in colours if name in set(rows["name"])]
    figure, (axes,) = panels(1, 2, (5, 4))
    for ax, y in zip(axes, ("seconds", "peak_mb"), strict=True):
        sns.lineplot(
            rows, x="n_points", y=y, hue="name", hue_order=order, palette=colours, marker="o", ax=ax
        )
        ax.set(xscale="log", xlabel="points in R¹⁰⁰")
        ax.get_legend().remove()
    rate = table[table["kind"] == "rate"].iloc[0]
    first = ours[ours["p"] == ours["p"].min()]
    limit = first["flops"] * rate["seconds"] / rate["flops"]
    label = f"the products of p = {ours['p'].min():g} at BLAS's float32 rate"
    axes[0].plot(first["n_points"], limit, color="0.1", ls=":", label=label)
    axes[0].set(yscale="log", ylabel="seconds", title="Time to choose 6 neighbours")
    axes[1].set(ylabel="MB", ylim=(0, None), title="Peak memory of the process")
    handles = axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


FIGURES: Catalogue = {"speed": (speed, "Time and memory of the pursuit alone.")}

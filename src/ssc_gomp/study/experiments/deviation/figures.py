"""Fig. 1."""

from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import (
    curves,
    variant_legend,
)
from ssc_gomp.study.analysis.layout import strip
from ssc_gomp.study.analysis.style import (
    Catalogue,
)
from ssc_gomp.study.analysis.tables import Tables


def deviation(tables: Tables) -> Figure:
    summary = tables["deviation_summary"]
    figure, (left, right) = strip(2, (4.6, 3))
    curves(left, summary, "k", "aod_degrees", drawstyle="steps-mid")
    curves(right, summary, "k", "tnr")
    left.set(title="(a) angle of deviation", ylabel="mean AoD (degrees)", ylim=(0, 90))
    right.set(title="(b) true neighbour rate", ylabel="share that are true")
    right.set_ylim(0, 1.03)
    for ax in (left, right):
        ax.set(xlabel="neighbour index k", xticks=sorted(set(summary["k"])))
    variant_legend(figure, summary)
    return figure


FIGURES: Catalogue = {
    "fig01_deviation": (
        deviation,
        "Fig. 1. The angle between the true subspace and the residual that chose the k-th "
        "neighbour, and how often that neighbour is true. GOMP chooses p neighbours with each "
        "residual, hence its steps.",
    ),
}

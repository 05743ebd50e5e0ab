"""Running time against p."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ssc_gomp.study.analysis.curves import (
    RULES,
)
from ssc_gomp.study.analysis.layout import legend, strip
from ssc_gomp.study.analysis.style import (
    NAVY,
    ORANGE,
    Catalogue,
)
from ssc_gomp.study.analysis.tables import Tables

_STYLES = {"genie": "--", "ratio": "-", "noise": ":"}
_STEPS = {"pursuit": NAVY, "spectral": ORANGE}


def running_time(tables: Tables) -> Figure:
    summary = tables["timing_summary"]
    sets = list(summary.groupby(["n_points", "dataset"]))
    figure, axes = strip(len(sets), (3.1, 2.2), most=3)
    for ax, ((n_points, dataset), rows) in zip(axes, sets, strict=True):
        for stop, own in rows.groupby("stop"):
            for step, colour in _STEPS.items():
                mean, low, high = (
                    1e3 * own[f"{step}_seconds_{x}"] for x in ("mean", "low", "high")
                )
                style = _STYLES[stop]
                points = pd.DataFrame({"p": own["p"], "ms": mean})
                sns.lineplot(points, x="p", y="ms", color=colour, ls=style, marker="o", ax=ax)
                ax.vlines(own["p"], low, high, color=colour, alpha=0.4, lw=3)
        ax.set(title=f"{dataset}, {n_points:,} points", xticks=sorted(set(rows["p"])))
        ax.set(xlabel="p", ylabel="CPU time (ms)", ylim=(0, None))
    handles = [
        Line2D([], [], color=_STEPS["pursuit"], lw=5, label="pursuit"),
        Line2D([], [], color=_STEPS["spectral"], lw=5, label="graph and spectral step"),
        *(
            Line2D([], [], color="0.1", ls=_STYLES[s], label=RULES[s])
            for s in sorted(set(summary["stop"]))
        ),
    ]
    legend(figure, handles)
    return figure


FIGURES: Catalogue = {
    "running_time": (
        running_time,
        "CPU time of one fit on one thread against p, with 95% intervals. The variants take turns "
        "on the same data, while no other job runs. The pursuit's time includes the Gram matrix, "
        "whose cost does not depend on p.",
    ),
}

"""Figs. 7-11 on the faces, the same protocol on the digits, and the ablation."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import (
    LABELS,
    RULES,
    curves,
    log_axis,
    variant_legend,
)
from ssc_gomp.study.analysis.layout import panels, strip
from ssc_gomp.study.analysis.scores import beside
from ssc_gomp.study.analysis.style import (
    NAVY,
    Catalogue,
)
from ssc_gomp.study.analysis.tables import Tables

_TITLES = {"yaleb": "Extended Yale B", "digits": "scikit-learn's digits"}
_X = "number of clusters L"


def singular_values(dataset: str, tables: Tables) -> Figure:
    values = tables["singular_values"]
    values = values[values["dataset"] == dataset]
    drawn = values[values["drawn"]].rename(columns={"label": "class"})
    figure, (left, right) = strip(2, (4.6, 3))
    sns.lineplot(
        drawn, x="index", y="value", units="class", estimator=None, color=NAVY, alpha=0.6, ax=left
    )
    sns.histplot(values.drop_duplicates("label"), x="knee", discrete=True, color="0.4", ax=right)
    left.set(xlabel="index", ylabel="singular value / largest", title="classes drawn at random")
    right.set(xlabel="index of the knee", ylabel="classes", title="all classes")
    right.locator_params(integer=True, min_n_ticks=1)
    for ax in (left, right):
        ax.axvspan(6.5, 9.5, color="0.5", alpha=0.15, lw=0, zorder=0)
    figure.suptitle(f"{_TITLES[dataset]}: singular values (7 to 9 shaded)")
    return figure


def against_count(metric: str, stops: list[str], dataset: str, tables: Tables) -> Figure:
    summary = tables["summary"]
    summary = summary[summary["part"] == dataset]
    figure, axes = strip(len(stops), (3.8 if len(stops) > 1 else 5, 3.4), sharey=True)
    for ax, stop in zip(axes, stops, strict=True):
        curves(ax, beside(summary, stop), "n_clusters", metric)
        log_axis(ax, summary["n_clusters"], room=16)
        ax.set(xlabel=_X, ylabel=LABELS[metric], title=RULES[stop])
    figure.suptitle(_TITLES[dataset])
    variant_legend(figure, beside(summary, *stops).dropna(subset=f"{metric}_mean"))
    return figure


def ablation(tables: Tables) -> Figure:
    plain = tables["summary"].query("part == 'yaleb' and p.notna()").assign(treatment="none")
    summary = pd.concat([plain, tables["ablation_summary"].query("part == 'ablation'")])
    titles = {
        "none": "as in the study",
        "keep_last": "last batch kept",
        "unscaled": "no row scaling",
    }
    figure, axes = panels(2, 3, (3.7, 2.8), sharex=True, sharey="row")
    for column, (treatment, title) in zip(axes.T, titles.items(), strict=True):
        rows = summary[summary["treatment"] == treatment]
        for ax, metric in zip(column, ("ccr", "tnr"), strict=True):
            curves(ax, rows[rows["stop"] == "ratio"], "n_clusters", metric)
            ax.set_ylabel(metric.upper() if treatment == "none" else "")
        column[0].set_title(title)
        column[1].set_xlabel("clusters L")
    log_axis(axes[0, 0], summary["n_clusters"], room=12)
    figure.suptitle(f"{_TITLES['yaleb']}: {RULES['ratio']}")
    variant_legend(figure, summary)
    return figure


# The protocol of the paper's section IV-B, in the order of its Figs. 7-11.
_PROTOCOL: dict[str, tuple[Callable[[str, Tables], Figure], str]] = {
    "singular_values": (
        singular_values,
        "Singular values of single classes, and each class's knee: the index at which its curve "
        "lies farthest below the chord from its first value to its last. A smooth 1/k curve of 64 "
        "values has such a knee at 8 too.",
    ),
    "tnr_genie": (
        partial(against_count, "tnr", ["genie"]),
        "TNR on random sets of L classes, with the iterations fixed by the subspace dimension.",
    ),
    "anrn_ratio": (
        partial(against_count, "anrn", ["ratio"]),
        "Neighbours per point on random sets of L classes, under the ratio rule.",
    ),
    "tnr_ratio": (
        partial(against_count, "tnr", ["ratio"]),
        "TNR on random sets of L classes, under the ratio rule.",
    ),
    "ccr": (
        partial(against_count, "ccr", ["ratio", "genie"]),
        "CCR under the ratio rule and with the dimension known. On the whole set the band "
        "covers only the randomness of the spectral step.",
    ),
}

FIGURES: Catalogue = {
    **{
        f"fig{number:02}_{name}": (partial(draw, "yaleb"), f"Fig. {number}. {text}")
        for number, (name, (draw, text)) in enumerate(_PROTOCOL.items(), start=7)
    },
    "faces_ablation": (
        ablation,
        "Could our reading explain the disagreement on the faces? The same sets of people, with "
        "the batch that triggers the stop kept, and with the images left in grey levels.",
    ),
    **{
        f"digits_{name}": (partial(draw, "digits"), f"Digits, which are not in the paper. {text}")
        for name, (draw, text) in _PROTOCOL.items()
    },
}

"""From the sweeps' trials to their tables, curves, phase diagrams and MLflow runs."""

from functools import partial
from typing import Any

import seaborn as sns
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import LABELS, curves, log_axis, variant_legend
from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.layout import strip
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.style import Catalogue, method_looks
from ssc_gomp.study.analysis.tables import Tables, concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, Run, method_runs, metrics

_SCORES = ["ccr", "preserving_rate", "preserving_error", "tnr", "cpu_seconds"]
_WORDS = {
    "cluster_size": "points in a cluster",
    "subspace_dim": "subspaces' dimension",
    "ambient_dim": "features",
    "n_clusters": "clusters",
    "rho": "affinity ρ",
    "sigma": "noise σ",
    "imbalance": "largest cluster over smallest",
    "outliers": "share of outliers",
}


def along(name: str, x: str, tables: Tables) -> Figure:
    table = tables[name].assign(p=None)
    figure, axes = strip(2, (4.2, 3))
    titles = {"preserving_rate": "subspace-preserving rate", "ccr": LABELS["ccr"]}
    for ax, (metric, title) in zip(axes, titles.items(), strict=True):
        curves(ax, table, x, metric)
        log_axis(ax, table[x])
        ax.set(xlabel=_WORDS[x], ylabel=title, ylim=(-0.03, 1.03))
    variant_legend(figure, table)
    return figure


def phase(name: str, x: str, y: str, tables: Tables) -> Figure:
    table = tables[name]
    looks = method_looks(table["method"])
    figure, axes = strip(len(looks), (2.2, 1.7))
    for ax, (method, look) in zip(axes, looks.items(), strict=True):
        cells = table[table["method"] == method].pivot(index=y, columns=x, values="ccr_mean")
        cells = cells.rename(index="{:g}".format, columns="{:g}".format)[::-1]
        sns.heatmap(cells, vmin=0, vmax=1, cmap="viridis", cbar=False, ax=ax)
        ax.set(title=look.label, xlabel=None, ylabel=None)
        ax.tick_params(rotation=0)
    figure.supxlabel(_WORDS[x])
    figure.supylabel(_WORDS[y])
    figure.colorbar(
        axes[0].collections[0], ax=axes, label="CCR", location="top", aspect=40, shrink=0.6
    )
    return figure


def conclude(rows: list[str], plans: Config, entries: Config, seed: int, **files: Any) -> None:
    trials, tables = concatenate(rows), {}
    figures: Catalogue = {}
    runs: list[Run] = []
    for name, plan in plans.items():
        axes = [key for key in _WORDS if isinstance(plan.get(key), list)]
        own = trials[trials["dataset"] == name].reindex(
            columns=[*axes, "method", "dataset", *_SCORES, "recipe"]
        )
        own = own.astype({key: int for key in axes if isinstance(plan[key][0], int)})
        tables[name] = table = summarise(own, [*axes, "method"], _SCORES)
        fixed = {key: plan[key] for key in _WORDS if key in plan and key not in axes}
        stated = "; ".join(f"{_WORDS[key]}: {value:g}" for key, value in fixed.items())
        about = f"Random subspaces ({stated}), with {plan['trials']} draws of each setting."
        if len(axes) == 1:
            what = "The share of points with no weight on another cluster, and the CCR."
            figures[name] = partial(along, name, axes[0]), f"{what} {about}"
        else:
            figures[name] = (
                partial(phase, name, axes[0], axes[1]),
                f"Mean CCR, on one scale. {about}",
            )
        keys = ["dataset", "method", *axes]
        runs += method_runs(table.assign(dataset=name), keys, own, seed, entries, fixed)
    about = "Each method along one or two parameters of the data, with a run for each setting."
    book = Logbook("sweeps", about, runs, metrics("ccr", "preserving_rate"))
    Outcome("Sweeps", tables, figures, (), [book]).publish(**files)

"""The figures on the paper's bounds."""

from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator

from ssc_gomp.study.analysis.curves import (
    variant_legend,
)
from ssc_gomp.study.analysis.layout import columns_that_fit, legend, pairs, panels, strip
from ssc_gomp.study.analysis.style import (
    GREY,
    NAVY,
    ORANGE,
    RED,
    STYLE,
    Catalogue,
    look,
)
from ssc_gomp.study.analysis.tables import Tables

from .plan import SETTING

_THEOREMS = {
    "3.1": "Theorem 3.1",
    "3.2": "Corollary 3.2",
    "3.3": "Theorem 3.3: exactly ⌈d/p⌉",
    "3.3-weak": "Weaker reading: at least ⌈d/p⌉",
}
_AXES = {"sigma": "noise σ", "n": "ambient dimension n", "cluster_size": "cluster size"}
_LOOKS = {"holds": (NAVY, "o"), "not refuted": (GREY, "s"), "violated": (ORANGE, "X")}


def observed_against_bound(tables: Tables) -> Figure:
    rows = tables["bounds"]
    rows = rows[rows.theorem.isin(_THEOREMS) & rows.verdict.isin(_LOOKS)]
    figure, axes = panels(2, 2, (4, 3.6), sharex=True, sharey=True)
    # No rate that was measured lies under `edge`. The band there is for events that never failed.
    edge = 0.5 / tables["bounds_stopping"].trials.max()
    least = min([edge, *(1 - rows.bound[rows.bound < 1])]) / 2
    powers = range(int(np.ceil(np.log10(edge))), 1)
    for ax, (theorem, title) in zip(axes.flat, _THEOREMS.items(), strict=True):
        ax.fill_between([least, edge, 1.5], [edge, edge, 1.5], 1.5, color=RED, alpha=0.08, lw=0)
        ax.axhspan(edge / 9, edge, color="0.93", lw=0)
        ax.set(xscale="log", yscale="log", xlim=(least, 1.5), ylim=(edge / 9, 1.5), title=title)
        ax.set_yticks(
            [edge / 3, *(10.0**k for k in powers)],
            ["none\nseen", *(f"$10^{{{k}}}$" for k in powers)],
        )
        shown = rows[rows.theorem == theorem]
        _note_if_empty(ax, shown)
        for (p, verdict), part in shown.groupby(["p", "verdict"]):
            y = (1 - part.observed).mask(part.successes == part.trials, edge / 3)
            own = look(int(p))
            ax.plot((1 - part.bound).clip(lower=least), y, own.marker, **_mark(verdict, own.colour))
    figure.supylabel("observed failure rate")
    for ax in axes[-1]:
        ax.set_xlabel("allowed failure rate (1 − bound)")
    marks = [Line2D([], [], ls="", marker="o", label=v, **_mark(v, "0.3")) for v in _LOOKS]
    variant_legend(figure, rows, marks, linestyle="")
    return figure


def _mark(verdict: str, colour: str) -> dict[str, Any]:
    size = {"holds": 6.5, "not refuted": 2.5, "violated": 7}[verdict] * STYLE.scale
    return {"color": colour, "ms": size, "mfc": "none" if verdict == "holds" else colour}


def sweeps(tables: Tables) -> Figure:
    rows = tables["bounds"]
    stopping = rows[rows.theorem == "3.3"]
    # Theorem 3.3's rows carry the sequence in which every neighbour is true.
    all_true = rows[rows.theorem == "3.1"].merge(stopping[[*SETTING, "p", "k"]])
    figure, axes = pairs(len(_AXES), (3.7, 2.9), sharey=True)
    events = {"all neighbours true (3.4)": all_true, "exactly ⌈d/p⌉ (3.9)": stopping}
    for pair, (axis, label) in zip(axes, _AXES.items(), strict=True):
        for ax, (event, table) in zip(pair, events.items(), strict=True):
            ax.set(xlabel=label, ylabel=event)
            _draw_sweep(ax, table[table.tau < 1], axis)
    axes[0][0].set_ylim(min(0.85, all_true.ci_low[all_true.tau < 1].min(skipna=True)) - 0.01, 1.005)
    axes[0][1].set_ylim(-0.03, 1.03)
    styles = {"observed": "-", "bound": "--"}
    keys = [Line2D([], [], color="0.3", ls=style, label=name) for name, style in styles.items()]
    variant_legend(figure, stopping, keys, linestyle="")
    return figure


def _draw_sweep(ax: Axes, rows: pd.DataFrame, axis: str) -> None:
    """Draw the largest family of settings that differ in `axis` alone."""
    if _note_if_empty(ax, rows):
        return
    rows = rows.assign(n_clusters=rows.n_points // rows.cluster_size)
    fixed = [name for name in (*SETTING, "n_clusters") if name not in (axis, "n_points")]
    family = max((part for _, part in rows.groupby(fixed)), key=len).sort_values(axis)
    for p, part in family.groupby("p"):
        own, x = look(int(p)), part[axis].astype(float)
        spans = part.observed - part.ci_low, part.ci_high - part.observed
        ax.errorbar(x, part.observed, spans, color=own.colour, marker=own.marker)
        ax.plot(x, part.bound, color=own.colour, ls="--", marker="_")
    ticks = family[axis].unique().tolist()
    ax.set_xscale("log")
    ax.set_xticks(ticks, [f"{tick:,.10g}" for tick in ticks], fontsize="small")
    ax.xaxis.set_minor_locator(NullLocator())
    names = {"sigma": "σ", "rho": "ρ", "cluster_size": "size", "n_clusters": "L"}
    title = (f"{names.get(name, name)} = {family[name].iloc[0]:,.10g}" for name in fixed)
    ax.set_title(", ".join(title), fontsize="small")


def assumption_map(tables: Tables) -> Figure:
    figure, axes = strip(3, (3.9, 2.8), sharey=True)
    labels = {"d": "subspace dimension d", "sigma": "noise σ", "rho": "affinity ρ"}
    table, norm = tables["bounds_assumption"], LogNorm(0.01, 100)
    for ax, (varied, label) in zip(axes, labels.items(), strict=True):
        plane = table[table.varied == varied]
        tau = plane.pivot(index="n", columns=varied, values="tau")
        x, y = tau.columns.to_numpy(float), tau.index.to_numpy(float)
        levels = np.geomspace(0.01, 100, 17)
        shades = ax.contourf(x, y, tau.clip(0.011, 99), levels, norm=norm, cmap="RdBu_r")
        ax.contour(x, y, tau, [1], colors="k")
        for n in tables["bounds_practical"].n.unique():
            ax.axhline(n, color="k", ls=":", lw=1)
        first = plane.iloc[0]
        others = {"d": f"d = {first.d}", "sigma": "σ = 0", "rho": "ρ = 0"}
        title = [f"N = {first.n_points}", *(v for name, v in others.items() if name != varied)]
        ax.set(xlabel=label, yscale="log", title=", ".join(title))
        ax.set_xscale("linear" if varied == "sigma" else "log")
    figure.supylabel(_AXES["n"])
    figure.colorbar(
        shades, ax=axes, label="smallest τ (must be below 1)", ticks=levels[::4], aspect=35
    )
    return figure


def stopping_iteration(tables: Tables) -> Figure:
    rows = tables["bounds_stopping"]
    rows = rows.assign(
        offset=(rows.kept - rows.claimed).clip(-3, 4),
        share=100 * rows["count"] / rows.trials,
        label=[
            f"n {r.n:,}, d {r.d}, {r.n_points // r.cluster_size}×{r.cluster_size}, "
            f"ρ {r.rho:g}, σ {r.sigma:g}" + (" *" if r.tau >= 1 else "")
            for r in rows.itertuples()
        ],
    )
    labels, by_p = rows.label.unique(), rows.groupby("p")
    size = 3.4 + 3 / len(by_p), 0.4 + 0.22 * len(labels)
    figure, axes = strip(len(by_p), size, lists=True, sharey=True)
    # Set again last, since seaborn draws the figure while the long labels still stand upright.
    figure.set_layout_engine(None)
    ticks = ["≤−3", "−2", "−1", "0", "+1", "+2", "+3", "≥+4"]
    for ax, (p, part) in zip(axes, by_p, strict=True):
        shares = part.pivot_table("share", "label", "offset", aggfunc="sum")
        shares = shares.reindex(index=labels, columns=range(-3, 5))
        text = {"annot": True, "fmt": ".0f", "annot_kws": {"size": "x-small"}, "xticklabels": ticks}
        sns.heatmap(
            shares, ax=ax, vmin=0, vmax=100, cmap="Blues", cbar=False, yticklabels=1, **text
        )
        ax.axvspan(3, 4, fill=False, edgecolor=RED, lw=2 * STYLE.scale)
        ax.tick_params(labelsize="x-small", rotation=0)
        ax.set(title=look(int(p)).label, xlabel="iterations kept − ⌈d/p⌉", ylabel="")
        ax.grid(False)
    figure.set_layout_engine("constrained")
    return figure


def proof_steps(tables: Tables) -> Figure:
    rows = tables["bounds_proof_steps"]
    rows = rows[rows.verdict.isin(_LOOKS)]
    figure, axes = panels(2, 1, (10, 3.4), lists=True, sharex=True)
    figure.set_layout_engine("constrained", w_pad=0.2 * STYLE.scale)  # room for the longest name
    for ax, theorem in zip(axes.flat, ("3.1", "3.3"), strict=True):
        part = rows[rows.theorem == theorem]
        ax.set(title=f"Proof of Theorem {theorem}", xlim=(-0.02, 1.02))
        if _note_if_empty(ax, part):
            continue
        has_room = columns_that_fit(2, 6) == 2  # bounds_proof_steps.csv has the statements too
        position, names = pd.factorize(part.step + ": " + part.statement if has_room else part.step)
        spread = 0.5 * (part.p.rank(method="dense") - 0.5) / part.p.nunique() - 0.25
        for verdict, (colour, marker) in reversed(_LOOKS.items()):
            shown = (part.verdict == verdict).to_numpy()
            x, y = part.observed[shown], (position + spread)[shown]
            ax.scatter(x, y, 24 * STYLE.scale**2, color=colour, marker=marker, lw=0, alpha=0.8)
        ax.set_yticks(range(len(names)), names, fontsize="small")
        ax.invert_yaxis()
    axes[1, 0].set_xlabel("share of trials in which the step is true")
    marks = [Line2D([], [], color=c, ls="", marker=m, label=v) for v, (c, m) in _LOOKS.items()]
    legend(figure, marks)
    return figure


def _note_if_empty(ax: Axes, rows: pd.DataFrame) -> bool:
    if rows.empty:
        ax.text(0.5, 0.5, "no case to check", ha="center", transform=ax.transAxes)
    return rows.empty


FIGURES: Catalogue = {
    "bounds_observed": (
        observed_against_bound,
        "Observed against allowed failure rates, wherever Assumption 3 holds and the bound is "
        "positive. A true bound keeps its points out of the shaded half, up to sampling error. A "
        "large filled mark has an interval wholly inside it, and an open one wholly outside. The "
        "grey band has the events that failed in no trial, whose rate was not measured.",
    ),
    "bounds_sweeps": (
        sweeps,
        "Observed probability, with simultaneous Clopper-Pearson intervals, and its lower bound "
        "(3.4) or (3.9), along noise, ambient dimension and cluster size. Assumption 3 holds at "
        "every point.",
    ),
    "bounds_assumption": (
        assumption_map,
        "Where Assumption 3 can hold: above the black line, in blue. Dotted lines mark the ambient "
        "dimensions of the practical cases, by default the paper's experiments.",
    ),
    "bounds_stopping": (
        stopping_iteration,
        "Iterations that the ratio rule keeps, in percent of trials. Theorem 3.3 puts nearly all "
        "trials in the framed column. An asterisk marks a setting where Assumption 3 fails.",
    ),
    "bounds_proof_steps": (
        proof_steps,
        "Each step of the two proofs, checked trial by trial; one mark for each setting and p. A "
        "cross marks a step that holds significantly less often than the proof needs. Rows named "
        "'blind' or 'fresh' repeat a step on the same trials with one dependence removed.",
    ),
}

"""Error against time, the mean ranks, and error against each method's main parameter."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from ..analysis.curves import empty
from ..analysis.layout import legend, panels, strip
from ..analysis.style import GREY, NAVY, ORANGE, STYLE, Catalogue, method_looks
from ..analysis.tables import Tables


def error_against_time(tables: Tables) -> Figure:
    table = tables["protocols_overall"].query("setting != 'tuned'").dropna(subset="seconds")
    names, looks = table["protocol"].unique(), method_looks(table["method"])
    figure, axes = strip(len(names), (2.4, 1.8), most=3, sharex=True)
    for ax, name in zip(axes, names, strict=True):
        own = table[table["protocol"] == name].sort_values("setting").groupby("method").tail(1)
        own = own.sort_values(["seconds", "error_mean"])
        front = own[own["error_mean"] == own["error_mean"].cummin()]
        ax.step(front["seconds"], front["error_mean"], where="post", color=GREY, zorder=1)
        for row in own.itertuples():
            ax.plot(row.seconds, row.error_mean, **looks[row.method].dot)
        ax.set(title=name, xscale="log", xlabel="CPU seconds a fit")
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_locator(LogLocator(numticks=4))
    figure.supylabel("mean error (%)")
    legend(figure, [Line2D([], [], label=own.label, **own.dot) for own in looks.values()], most=4)
    return figure


def mean_ranks(tables: Tables) -> Figure:
    table = tables["protocols_ranks"]
    looks = method_looks(table["method"])
    figure, ((ax,),) = panels(1, 1, (6, 0.26 * len(table) + 0.3), lists=True)
    ax.plot(table["rank"], range(len(table)), "o", color=NAVY)
    ax.set_yticks(range(len(table)), [looks[name].label for name in table["method"]])
    ax.set(xlabel=f"mean rank on {table['sets'].max()} sets", ylim=(len(table) - 0.5, -0.5))
    return figure


def against_parameter(tables: Tables) -> Figure:
    table = tables["tuning"]
    if table.empty:
        return empty("No method in use has a grid under `tune`.")
    looks = method_looks(table["method"])
    styles = dict(zip(table["protocol"].unique(), [(NAVY, "o"), (ORANGE, "s")], strict=False))
    figure, axes = strip(len(looks), (2.4, 1.7), sharey=True)
    for ax, (method, look) in zip(axes, looks.items(), strict=True):
        for name, own in table[table["method"] == method].groupby("protocol"):
            colour, marker = styles[name]
            ax.plot(own["error_mean"].to_numpy(), color=colour, marker=marker, ms=4 * STYLE.scale)
        settings = [[part.partition("=") for part in one.split(", ")] for one in own["tried"]]
        values = [",".join(value for _, _, value in one) for one in settings]
        ax.set_xticks(np.arange(len(values)), values, rotation=90)
        ax.set(title=look.label, xlabel=", ".join(key for key, _, _ in settings[0]))
    figure.supylabel("mean error (%)")
    keys = [Line2D([], [], color=c, marker=m, label=name) for name, (c, m) in styles.items()]
    legend(figure, keys)
    return figure


FIGURES: Catalogue = {
    "protocols_time": (
        error_against_time,
        "Mean error against CPU time on one thread, with the published setting where there is one. "
        "The grey line is the front: nothing is both quicker and better than a method on it. A "
        "protocol counts by the cases that every method ran.",
    ),
    "protocols_ranks": (mean_ranks, "Each method's rank by error, averaged over the data sets."),
    "tuning": (
        against_parameter,
        "Mean error at each setting of a method's grid, on all the data. The tuned figures in the "
        "tables do not use these means: they choose on other videos or people than they score.",
    ),
}

"""What the Monte Carlo check shows, in plain words, with a picture for each finding."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from ssc_gomp.study.analysis.curves import (
    RULES,
    empty,
)
from ssc_gomp.study.analysis.layout import legend, panels
from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.analysis.style import (
    RED,
    RULE_LOOKS,
    STYLE,
    Catalogue,
)
from ssc_gomp.study.analysis.tables import Tables

from .claims import strength
from .plan import SETTING
from .simulation.verdict import CHECKED

_NOTHING = "No simulated setting meets Assumption 3."
_SHOWN = 8


def _cases(tables: Tables, theorem: str) -> pd.DataFrame:
    """For each setting and p, the event that demands all neighbours true."""
    rows = tables["bounds"]
    demands = rows[rows.theorem == "3.3"][[*SETTING, "p", "k"]]
    own = rows[(rows.theorem == theorem) & rows.verdict.isin(CHECKED)]
    return own.merge(demands)


def _violated(tables: Tables, theorem: str) -> pd.DataFrame:
    """For each setting and p, whether any of the theorem's events is, as in its verdict."""
    rows = tables["bounds"]
    own = rows[(rows.theorem == theorem) & rows.verdict.isin(CHECKED)]
    violated = (own.verdict == "violated").rename("violated")
    return violated.groupby([own[name] for name in (*SETTING, "p")]).any().reset_index()


def _span(values: pd.Series) -> str:
    low, high = (f"{100 * value:.1f}".removesuffix(".0") for value in values.agg(["min", "max"]))
    return f"{low}%" if low == high else f"{low}% to {high}%"


def findings(tables: Tables) -> Iterator[Finding]:
    exact, weak, ours = (_cases(tables, name) for name in ("3.3", "3.3-weak", "noise-exact"))
    if len(exact):
        violated, gomp = sum(exact.verdict == "violated"), weak[weak.p > 1]
        stops = "does not always stop" if violated < len(exact) else "does not stop"
        headline = f"The paper's stopping rule {stops} when its theorem says"
        headline = headline if violated else "This run does not refute the theorem on when to stop"
        text = (
            f"Theorem 3.3 promises exactly ⌈d/p⌉ iterations. At c = {exact.c.max():g} it is "
            f"violated in {violated} of {len(exact)} cases. Over all of them the rule is on time "
            f"for {_span(exact.observed)} of the points."
        )
        if len(gomp):
            text += (
                " Read as “at least ⌈d/p⌉”, it is violated for GOMP in "
                f"{sum(gomp.verdict == 'violated')} of {len(gomp)} cases, and shown to hold in "
                f"{sum(gomp.verdict == 'holds')}."
            )
        if len(ours):
            text += (
                f" Our noise rule is on time for {_span(ours.observed)}, but these subspaces are "
                f"nearly orthogonal (the largest ρ is {ours.rho.max():g})."
            )
        yield Finding(4, headline, text, "bounds_on_time", "bounds_stopping")

    practical, recovery = tables["bounds_practical"], _violated(tables, "3.1")
    applies, broken = sum(practical.tau < 1), recovery[recovery.violated]
    sizes = " to ".join(dict.fromkeys(f"{n:,}" for n in practical.n.agg(["min", "max"])))
    silent = "apply in some of the practical cases" if applies else f"are silent at n = {sizes}"
    headline = f"The recovery bounds {silent}" + ", and have counterexamples" * (len(broken) > 0)
    text = f"Their assumption holds in {applies} of {len(practical)} practical cases."
    if len(recovery):
        text += (
            f" Where it does hold, Theorem 3.1 is violated in {len(broken)} of {len(recovery)} "
            f"cases at c = {tables['bounds'].c.max():g}."
        )
    if len(broken):
        text += (
            f" That is with GOMP in {sum(broken.p > 1)}. Whatever the constant c, its proof "
            f"fails in {_violated(tables, '3.1-any-c').violated.sum()}."
        )
    if len(recovery):
        rows = tables["bounds"]
        text += " " + strength(rows[(rows.theorem == "3.1") & rows.verdict.isin(CHECKED)])
    text += (
        f" Our own bound for the noise rule is above 0 in {sum(practical.noise_bound > 0)} of the "
        f"{len(practical)} practical cases."
    )
    yield Finding(5, headline, text, "bounds_worst", "bounds_observed")


def on_time(tables: Tables) -> Figure:
    rules = {"ratio": _cases(tables, "3.3"), "noise": _cases(tables, "noise-exact")}
    if rules["ratio"].empty:
        return empty(_NOTHING)
    figure, ((ax,),) = panels(1, 1, (5.4, 2.9))
    ps = sorted(set(rules["ratio"].p))
    for shift, (stop, cases) in zip((-0.2, 0.2), rules.items(), strict=True):
        spread = (
            0.26 * (cases.groupby("p").cumcount() + 0.5) / cases.groupby("p").p.transform("size")
        )
        x = cases.p.map({p: at for at, p in enumerate(ps)}) + shift + spread - 0.13
        colour, marker = RULE_LOOKS[stop]
        ax.plot(
            x, 100 * cases.observed, marker, color=colour, ms=4 * STYLE.scale, label=RULES[stop]
        )
    ax.set_xticks(range(len(ps)), [f"p = {p:g}" for p in ps])
    ax.set(ylabel="% of points on time", ylim=(-3, 103))
    legend(figure, ax.get_legend_handles_labels()[0])
    return figure


def worst(tables: Tables) -> Figure:
    cases = _cases(tables, "3.1")
    if cases.empty:
        return empty(_NOTHING)
    cases = cases.assign(excess=(1 - cases.ci_high) / (1 - cases.bound)).nlargest(_SHOWN, "excess")
    names = [
        f"p {c.p:g}, d {c.d:g}, σ {c.sigma:g}, n {c.n:g}, N {c.n_points:g}"
        + f", ρ {c.rho:g}" * (c.rho > 0)
        for c in cases.itertuples()
    ]
    figure, ((ax,),) = panels(1, 1, (5.4, 2.9), lists=True)
    spans = 100 * (cases.ci_high - cases.observed), 100 * (cases.observed - cases.ci_low)
    at = range(len(cases))
    ax.errorbar(100 * (1 - cases.observed), at, xerr=spans, fmt="o", color=RED, label="observed")
    ax.plot(
        100 * (1 - cases.bound),
        at,
        "|",
        color="0.1",
        ms=14 * STYLE.scale,
        mew=2,
        label="most that (3.4) allows",
    )
    ax.set_yticks(at, names, size="small")
    ax.set(xlabel="% of points with a false neighbour", ylim=(len(cases) - 0.5, -0.5))
    legend(figure, ax.get_legend_handles_labels()[0])
    return figure


FIGURES: Catalogue = {
    "bounds_on_time": (
        on_time,
        "The share of points that keep exactly ⌈d/p⌉ iterations. A dot is one setting in which "
        "Assumption 3 holds.",
    ),
    "bounds_worst": (
        worst,
        "The cases least favourable to Theorem 3.1, with simultaneous intervals. An interval "
        "wholly to the right of the bar is a violation.",
    ),
}

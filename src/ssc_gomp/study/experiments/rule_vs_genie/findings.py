"""When the rule is free, what it costs at worst and why it can win, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.analysis.listings import REAL
from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.verdicts.contrasts import MATCH, under
from ssc_gomp.study.verdicts.readings import by_noise
from ssc_gomp.study.verdicts.steps import STEPS
from ssc_gomp.study.verdicts.wording import listed, name, signed

from .claims import runs_longer
from .tables import CASE, CLEAR

_GAIN = "ccr_gain_mean"


def finding(table: pd.DataFrame, controlled: pd.DataFrame, model: str) -> Finding:
    """`table` has the ratio rule's rows of the `model`, and `controlled` the controls' trials."""
    grid = table[table["dataset"] == "synthetic"]
    worst = -(grid if len(grid) else table)[_GAIN].min()
    if worst <= MATCH:
        headline = "The stopping rule costs next to nothing"
    elif (limit := free_up_to(grid)) is None:
        headline = f"The stopping rule costs up to {worst:.2f} in CCR"
    else:
        headline = f"On our grid the stopping rule is free up to noise σ = {limit:g}, and beyond "
        headline += f"that costs up to {worst:.2f} in CCR"
    paragraphs = [
        "The genie is told the subspaces' dimension d, and runs ⌈d/p⌉ iterations. The paper's rule "
        f"has to find the end for itself. {_free(grid, model)} {_extremes(grid)}",
        " ".join(_means(table)),
        " ".join(_why(controlled)),
    ]
    text = "\n".join(" ".join(one.split()) for one in paragraphs if one)
    return Finding(-1, headline, text, "rule_vs_genie", "rule_vs_genie_iterations")


def free_up_to(grid: pd.DataFrame) -> float | None:
    """The largest σ up to which no setting loses more than `MATCH`."""
    free = (grid.groupby("sigma")[_GAIN].min() >= -MATCH).cummin()
    return float(free[free].index.max()) if free.any() else None


def _free(grid: pd.DataFrame, model: str) -> str:
    limits = [(rho, free_up_to(own)) for rho, own in grid.groupby("rho")]
    places = [f"up to σ = {limit:g} at ρ = {rho:g}" for rho, limit in limits if limit is not None]
    free = f"With {model}, it is free, or at most {MATCH} behind in CCR, {listed(places)}."
    return free if places else ""


def _extremes(grid: pd.DataFrame) -> str:
    if grid.empty:
        return ""
    gain = grid[_GAIN]
    early = (gain < -CLEAR) & (grid["iterations_mean"] < grid["genie_iterations"])
    text = (
        f"Of {len(grid)} settings it gains over {CLEAR} in {sum(gain > CLEAR)}, and loses as much "
        f"in {sum(gain < -CLEAR)}"
    )
    text += f", in {sum(early)} of which it stops sooner than the genie." if early.any() else "."
    for word, at in (("worst", gain.argmin()), ("best", gain.argmax())):
        if abs((row := grid.iloc[at])[_GAIN]) > MATCH:
            text += (
                f" The {word} is {signed(row[_GAIN])} ({name(row, ['p', 'rho', 'phi', 'sigma'])}), "
                f"with {row['iterations_mean']:.1f} iterations against {row['genie_iterations']}."
            )
    return text


def _means(table: pd.DataFrame) -> Iterator[str]:
    def by_p(rows: pd.DataFrame) -> str:
        return listed([signed(value) for value in rows.groupby("p")[_GAIN].mean()])

    grid = table[table["dataset"] == "synthetic"]
    parts = [f"{by_p(own)} in {noise}" for noise, own in by_noise(grid)]
    real = table[table["dataset"].isin(REAL)].groupby("dataset")
    parts += [f"{by_p(own)} on the {REAL[str(dataset)]}" for dataset, own in real]
    ps = listed([f"{p:g}" for p in sorted(set(table["p"]))])
    yield f"For p = {ps}, its CCR less the genie's averages {'; '.join(parts)}."
    if len(rescued := grid[grid["rescued_share"] > 0.5]):
        yield (
            f"In {len(rescued)} settings, from σ = {rescued['sigma'].min():g}, the rule as printed "
            "would leave most points with no neighbour; there we measure our rescue of them."
        )
    if len(grid):
        others = [
            f"{signed(grid[f'{step.column}_gain_mean'].min())} when {step.words}"
            for step in list(STEPS.values())[1:]
        ]
        yield f"Under the other clustering steps the worst is {listed(others)}."


def _why(controlled: pd.DataFrame) -> Iterator[str]:
    """The reason is given only where the controls keep most of the win."""
    if controlled.empty:
        return

    def mean(rows: pd.DataFrame, stop: str, column: str) -> float:
        return float(under(rows, stop)[column].mean())

    def kept(rows: pd.DataFrame, control: str) -> float:
        genie, rule, own = (mean(rows, stop, "ccr") for stop in ("genie", "ratio", control))
        return (own - genie) / (rule - genie)

    yield "Why can it win? Knowing d is not knowing the best number of iterations."
    for dataset, own in controlled.groupby("dataset", sort=False):
        more = mean(own, "ratio", "iterations") - mean(own, "genie", "iterations")
        genie, rule = (mean(own, stop, "false_weight") for stop in ("genie", "ratio"))
        share = kept(own, "shuffled")
        verdict = (
            "mostly their number counts" if share > 0.5 else "it matters which point gets them"
        )
        means = own.groupby([*CASE, "stop"], dropna=False)["ccr"].mean().unstack()
        if lost := sum(means["shuffled"] <= means["genie"]):
            verdict += f" (in {lost} of these {len(means)} settings no gain is left)"
        yield (
            f"Where it wins on the {REAL.get(str(dataset), 'grid')} it runs {abs(more):.1f} "
            f"iterations {'more' if more > 0 else 'fewer'}, and {rule:.0%} of its weight lies on "
            f"false neighbours, against the genie's {genie:.0%}. With its iterations dealt to the "
            f"points at random it keeps {share:.0%} of the gain, so {verdict}."
        )
        if len(longer := runs_longer(own)):
            share = kept(longer, "reweighted")
            cause = "mending the weights" if share > 0.5 else "adding links"
            yield (
                f"Its weights on the genie's neighbours alone keep {share:.0%}, so the further "
                f"iterations help mostly by {cause}."
            )

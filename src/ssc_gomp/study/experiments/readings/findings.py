"""What the readings show, in plain words, and which variant to use."""

from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.advice import Advice, advise
from ssc_gomp.study.verdicts.contrasts import MARGINS, under
from ssc_gomp.study.verdicts.judge import paired
from ssc_gomp.study.verdicts.readings import describe
from ssc_gomp.study.verdicts.wording import listed

from .claims import as_printed
from .fit import STATEMENTS
from .tables import over_trials, quiet

_SUBSPACES = {
    "equal": "meet at equal angles",
    "graded": "meet at graded angles",
    "intersecting": "intersect",
    "random": "are drawn at random",
}


def _sides(table: pd.DataFrame, metric: str, margin: float) -> tuple[list[str], list[str]]:
    """The constructions in which `metric` is clearly above zero, and clearly below."""
    large = table[table[f"{metric}_mean"].abs() >= margin]
    above, below = large[large[f"{metric}_low"] > 0], large[large[f"{metric}_high"] < 0]
    return list(above["construction"]), list(below["construction"])


def who_wins(tables: Tables) -> Iterator[Finding]:
    close = tables["close"]
    if close.empty:
        return
    close = close[close["p"] == close["p"].max()]
    wins, losses = _sides(close, "tnr_gain", MARGINS["tnr"])
    headline = {
        (True, True): "Whether GOMP beats OMP depends on how the subspaces meet",
        (True, False): "On close subspaces GOMP finds more true neighbours than OMP",
        (False, True): "On close subspaces GOMP finds fewer true neighbours than OMP",
        (False, False): "On close subspaces GOMP and OMP cannot be told apart",
    }[bool(wins), bool(losses)]
    clauses = [
        f"{word} if they {' or '.join(_SUBSPACES[k] for k in kinds)}"
        for word, kinds in (("more", wins), ("fewer", losses))
        if kinds
    ]
    clauses[:1] = [clause.replace(" if", " true neighbours than OMP if") for clause in clauses[:1]]
    first, cells = close.iloc[0], tables["map"].query("stop == 'genie' and metric == 'tnr'")
    text = "The paper gives the subspaces' affinity but not their angles. "
    if clauses:
        text += (
            f"For close subspaces in low noise, with the dimension known, p = {first['p']} finds "
            f"{', and '.join(clauses).replace('angles or meet at', 'or')}. "
        )
    apart = cells[cells["rho"] < first["rho"]]["outcome"].value_counts()
    if len(apart):
        text += (
            f"With subspaces further apart GOMP finds more in {apart.get('holds', 0)} of "
            f"{apart.sum()} cases, and fewer in {apart.get('fails', 0)}."
        )
    ratio = tables["map"].query("stop == 'ratio' and metric == 'ccr'")["outcome"].value_counts()
    if len(ratio):
        text += (
            f" Under the paper's stopping rule it clusters better in {ratio.get('holds', 0)} of "
            f"{ratio.sum()} cases and worse in {ratio.get('fails', 0)}; {ratio.get('tied', 0)} "
            "are ties."
        )
    yield Finding(1, headline, text, "readings_close", "readings_map")


def noise_rule(trials: pd.DataFrame) -> Iterator[Finding]:
    keys = ["construction", "stop", "trial"]
    means = as_printed(trials).groupby(keys)["ccr"].mean().reset_index()
    gains = paired(under(means, "noise"), under(means, "ratio"), ["construction"], "ccr")
    if gains.empty:
        return
    table = over_trials(gains, ["construction"], ["value"])
    better, worse = _sides(table, "value", 0)
    low, high = table["value_mean"].agg(["min", "max"])
    if len(better) == len(table):
        headline = f"Our noise rule clusters {'a little ' * (high < 0.05)}better than the paper's"
    else:
        headline = "Our noise rule does not always cluster better than the paper's"
    text = (
        f'stop="noise" needs neither the dimension nor the noise level. Its mean CCR less the '
        f"ratio rule's is {low:+.3f} to {high:+.3f}: "
        f"clearly higher in {len(better)} of {len(table)} "
        f"constructions, and lower in {len(worse)}. It needs white noise. On other data it warns, "
        "and the ratio rule decides."
    )
    yield Finding(6, headline, text, "readings_rules", "readings_rules")


def fit_note(fit: pd.DataFrame) -> str:
    if fit.empty or fit["fits"].isna().all():
        return "This run lacks the settings to tell which readings fit the paper's Fig. 6."
    fitting = [describe(row) for row in fit.to_dict("records") if row["fits"] is True]
    weakest = fit[list(STATEMENTS)].min(axis=1)
    nearest = [describe(row) for row in fit[weakest == weakest.max()].to_dict("records")]
    names = listed([f"({name})" for name in fitting or nearest])
    names = f": {names}" if fitting else f". Nearest come {names}"
    return (
        f"{len(fitting)} of {len(fit)} readings fit the paper's description of its Fig. 6{names}. "
        "That is a hint only, since the grid is ours, and every verdict counts all the readings."
    )


def advice(trials: pd.DataFrame) -> Iterator[Advice]:
    trials = as_printed(trials)
    closest = trials["rho"].max()
    for (is_close, is_quiet), own in trials.groupby([trials["rho"] == closest, quiet(trials)]):
        rho = f"close (ρ = {closest:g})" if is_close else f"apart (ρ ≤ {own['rho'].max():g})"
        noise = f"low noise (σ ≤ {own['sigma'].max():g})"
        noise = noise if is_quiet else f"heavy noise (σ ≥ {own['sigma'].min():g})"
        yield advise(f"Subspaces {rho}, {noise}", own)

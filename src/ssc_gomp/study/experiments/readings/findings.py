"""What the readings show, in plain words."""

from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.analysis.outcome import Finding
from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import MARGINS
from ssc_gomp.study.verdicts.readings import by_noise, describe
from ssc_gomp.study.verdicts.wording import listed, tally

from .fit import STATEMENTS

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


def _by_noise(cells: pd.DataFrame) -> str:
    return ", and ".join(f"{tally(own)} in {noise}" for noise, own in by_noise(cells))


def who_wins(tables: Tables) -> Iterator[Finding]:
    close = tables["close"]
    if close.empty:
        return
    close = close[close["p"] == close["p"].max()]
    wins, losses = _sides(close, "tnr_gain", MARGINS["tnr"])
    headline = {
        (True, True): "Whether GOMP beats OMP depends on how the subspaces meet",
        (True, False): "On the closest subspaces GOMP finds more true neighbours than OMP",
        (False, True): "On the closest subspaces GOMP finds fewer true neighbours than OMP",
        (False, False): "On the closest subspaces GOMP's lead cannot be told from 0",
    }[bool(wins), bool(losses)]
    clauses = [
        f"{word} if they {' or '.join(_SUBSPACES[k] for k in kinds)}"
        for word, kinds in (("more", wins), ("fewer", losses))
        if kinds
    ]
    clauses[:1] = [clause.replace(" if", " true neighbours than OMP if") for clause in clauses[:1]]
    first, cells = close.iloc[0], tables["map"].query("stop == 'genie' and metric == 'tnr'")
    if close["construction"].nunique() > len(wins + losses) > 0 and not (wins and losses):
        headline += ", under some constructions"
    text = "The paper gives the subspaces' affinity but not their angles. "
    if clauses:
        text += (
            f"At ρ = {first['rho']:g} and σ ≤ {first['sigma']:g}, with the dimension known, "
            f"p = {first['p']:g} finds on average "
            f"{', and '.join(clauses).replace('angles or meet at', 'or')}. "
        )
    own = cells[(cells["rho"] == first["rho"]) & cells["construction"].isin(losses)]
    if len(exceptions := own[own["outcome"] == "holds"]):
        densities = listed([f"{phi:g}" for phi in sorted(set(exceptions["phi"]))])
        text += (
            f"Where that is fewer, GOMP still finds more in {len(exceptions)} of the {len(own)} "
            f"cells at this ρ, with φ = {densities}. "
        )
    if len(apart := cells[cells["rho"] < first["rho"]]):
        text += f"With subspaces further apart its TNR is {_by_noise(apart)}. "
    if len(ratio := tables["map"].query("stop == 'ratio' and metric == 'ccr'")):
        text += f"Under the paper's stopping rule, with no control, its CCR is {_by_noise(ratio)}."
    yield Finding(1, headline, text.strip(), "readings_close", "readings_map")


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

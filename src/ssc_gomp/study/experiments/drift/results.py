"""From the trials to the tables, figure, verdicts, finding and MLflow runs."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.intervals import over_trials, summarise
from ssc_gomp.study.analysis.outcome import Finding, Outcome
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, metrics, provenance, runs_of, with_recipes
from ssc_gomp.study.verdicts.contrasts import MARGINS, gomp_wins
from ssc_gomp.study.verdicts.judge import Test, judge_cells, judge_under_steps
from ssc_gomp.study.verdicts.steps import CCRS
from ssc_gomp.study.verdicts.wording import signed

from .figures import FIGURES, TREATMENTS

_CELL = ["rho", "sigma"]
_CASE = ["construction", *_CELL, "p"]
_RUN = ["p", "residual", "construction", "rho", "phi", "sigma"]
_SOURCE = "The drift experiment"


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    trials = concatenate(rows)
    means = trials.groupby([*_RUN, "trial"])[["tnr", *CCRS]].mean().reset_index()
    shared, model = provenance(config["seed"]), config["synthetic"]
    table = with_recipes(summarise(means, _RUN, ["tnr", "ccr"]), _RUN, trials)
    book = Logbook(
        "drift",
        "The true neighbour rate with the residual free, and as an oracle turns it.",
        list(runs_of(table, _RUN, shared, "synthetic", model)),
        metrics("tnr", "ccr"),
    )
    leads = _leads(means)
    tables = {"drift": summarise(trials, [*_RUN, "k"], ["tnr"]), "drift_leads": leads}
    claims = judge_under_steps(_tests, means)
    found = _finding(leads, trials["sigma"].max())
    Outcome("Why", tables, FIGURES, claims, [book], findings=found).publish(**files)


def _lead(means: pd.DataFrame, residual: str, metric: str) -> Test:
    """GOMP less OMP. Where GOMP takes OMP's angles, OMP runs free."""
    theirs = "free" if residual in ("swapped", "mean_angle") else residual
    own = means[means["residual"] == means["p"].map(lambda p: theirs if p == 1 else residual)]
    return gomp_wins("", _SOURCE, own, _CELL, metric)._replace(whose="ours")


def _won(means: pd.DataFrame) -> pd.DataFrame:
    """The cases in which free GOMP finds more true neighbours."""
    cells = judge_cells(_lead(means, "free", "tnr"))
    return cells[cells["outcome"] == "holds"].reindex(columns=_CASE)


def _leads(means: pd.DataFrame) -> pd.DataFrame:
    """For each treatment and score: the mean lead over all the cases, and their outcomes."""
    rows, outcomes = [], ["holds", "fails", "tied", "undecided"]
    for residual in TREATMENTS:
        for metric in ("tnr", "ccr"):
            test = _lead(means, residual, metric)
            if not test.samples.empty:
                samples = test.samples.assign(residual=residual, metric=metric)
                lead = samples.rename(columns={"value": "lead"})
                (row,) = over_trials(lead, ["residual", "metric"], ["lead"]).to_dict("records")
                counts = judge_cells(test)["outcome"].value_counts()
                rows.append([*row.values(), counts.sum(), *counts.reindex(outcomes, fill_value=0)])
    columns = "residual metric trials lead_mean lead_low lead_high cases wins losses ties undecided"
    return pd.DataFrame(rows, columns=columns.split())


def _tests(means: pd.DataFrame) -> Iterator[Test]:
    """Both are on the cases with a lead to explain."""
    won = _won(means)
    swapped, free = _lead(means, "swapped", "tnr"), _lead(means, "free", "ccr")
    if len(won):
        swapped, free = (t._replace(samples=t.samples.merge(won)) for t in (swapped, free))
    else:
        swapped, free = (t._replace(samples=t.samples[:0]) for t in (swapped, free))
    yield swapped._replace(
        claim="Where GOMP finds more true neighbours, it no longer does (by over 0.01) once its "
        "residual has the angle that OMP's had for that point and pick.",
        low=-math.inf,
        high=MARGINS["tnr"],
        margin=0,
    )
    yield free._replace(claim="Where GOMP finds more true neighbours, it also clusters better.")


def _finding(leads: pd.DataFrame, most_noise: float) -> Iterator[Finding]:
    if leads.empty:
        return
    tnr = leads[leads["metric"] == "tnr"].set_index("residual")
    (ccr,) = leads.query("metric == 'ccr' and residual == 'free'").itertuples()
    wins, lead = tnr["wins"], tnr["lead_mean"].map(signed)
    if 5 * wins["swapped"] < wins["free"]:
        headline = "The residual's drift explains GOMP's lead in true neighbours"
        headline += ", but that is no lead in clustering" * bool(2 * ccr.wins < wins["free"])
    else:
        headline = "This run does not show that the residual's drift explains a lead of GOMP's"
    is_no_test = bool(wins["placebo"] <= wins["held"])
    text = (
        f"At σ ≤ {most_noise:g} and with d neighbours each, GOMP finds more true ones in "
        f"{wins['free']} of {ccr.cases} cases "
        f"(TNR {lead['free']} over all). Turn its residual to the angle that OMP's had for that "
        f"point and pick, and it does in {wins['swapped']} ({lead['swapped']}); to OMP's mean "
        f"angle, in {wins['mean_angle']} ({lead['mean_angle']}). With both residuals held in the "
        f"true subspace it does in {wins['held']}, and with a placebo that has no pursuit in "
        f"{wins['placebo']}{', so holding them is no test' * is_no_test}. "
        f"Left alone, GOMP clusters better in {ccr.wins} of the {ccr.cases} cases and worse in "
        f"{ccr.losses} (CCR {signed(ccr.lead_mean)})."
    )
    yield Finding(2, headline, text, "drift_leads", "drift")

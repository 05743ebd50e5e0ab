"""From the trials to the table, figure, verdicts, finding and MLflow runs."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.analysis.outcome import Finding, Outcome
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, metrics, provenance, runs_of
from ssc_gomp.study.verdicts.contrasts import MARGINS, gomp_wins
from ssc_gomp.study.verdicts.judge import Test, judge, judge_cells, paired

from .figures import FIGURES

_CELL = ["rho", "sigma"]
_RUN = ["p", "residual", "construction", "rho", "phi", "sigma"]
_SOURCE = "The drift experiment"


def conclude(rows: list[str], config: Config, **files: Any) -> None:
    trials = concatenate(rows)
    means = trials.groupby([*_RUN, "trial"])["tnr"].mean().reset_index()
    tables = {"drift": summarise(trials, [*_RUN, "k"], ["tnr"])}
    shared = provenance(config["seed"], f"{__package__}.trials")
    book = Logbook(
        "drift",
        "The true neighbour rate with the residual free, and held in the true subspace.",
        list(runs_of(summarise(means, _RUN, ["tnr"]), _RUN, shared, "synthetic")),
        metrics("tnr"),
    )
    free, held = (_gomp_gains(means[means["residual"] == kind]) for kind in ("free", "held"))
    runners_up = _runners_up(trials)
    claims = [judge(held._replace(low=-math.inf, high=MARGINS["tnr"], margin=0)), judge(runners_up)]
    findings = _finding(*(judge_cells(test)["outcome"] for test in (free, held, runners_up)))
    Outcome("Why", tables, FIGURES, claims, [book], findings=findings).publish(**files)


def _gomp_gains(means: pd.DataFrame) -> Test:
    claim = "With the residual held in the true subspace, GOMP's TNR is at most 0.01 above OMP's."
    return gomp_wins(claim, _SOURCE, means, _CELL, "tnr")._replace(whose="ours")


def _runners_up(trials: pd.DataFrame) -> Test:
    first = trials[(trials["residual"] == "free") & (trials["p"] > 1)]
    best, last = first[first["k"] == 1], first[first["k"] == first["p"]]
    claim = "The last point of GOMP's first batch is less often true than its best."
    gaps = paired(best, last, [*_CELL, "p"], "tnr")
    quantity = "The best point's rate less the last's"
    return Test(claim, _SOURCE, quantity, gaps, by="rho", margin=MARGINS["tnr"], whose="ours")


def _finding(free: pd.Series, held: pd.Series, runners_up: pd.Series) -> Iterator[Finding]:
    if free.empty:
        return
    wins, left, losses = sum(free == "holds"), sum(held == "holds"), sum(free == "fails")
    if 5 * left < wins:
        headline = "The paper's explanation is right: GOMP gains because its residual drifts less"
    else:
        headline = "This run does not show that the residual's drift explains GOMP's gains"
    text = (
        "OMP's residual drifts out of the true subspace, and its later picks suffer. GOMP finds "
        f"more true neighbours in {wins} of {len(free)} cases; when an oracle stops the drift, in "
        f"{left}. "
    )
    if losses:
        weaker = sum((free == "fails") & (runners_up == "holds"))
        text += (
            f"GOMP's price is that it also takes the runners-up. They are less often true than the "
            f"best pick in {weaker} of the {losses} cases that it loses."
        )
    yield Finding(2, headline, text, "drift", "drift")

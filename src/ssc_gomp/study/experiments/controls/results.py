"""From the trials to the tables, figures, verdicts, findings, advice and MLflow runs."""

from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.intervals import over_trials, summarise
from ssc_gomp.study.analysis.listings import REAL, Listing, interval, method_name
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, method_runs, metrics
from ssc_gomp.study.verdicts.judge import judge_under_steps
from ssc_gomp.study.verdicts.readings import NOISES
from ssc_gomp.study.verdicts.steps import CCRS, STEPS

from . import claims, findings
from .advice import advise
from .figures import FIGURES
from .tables import ALL, GAINS, METRICS, build, gains, join

_OWN_RULE = "its own"


def conclude(rows: list[str], plain: list[str], config: Config, **files: Any) -> None:
    """`plain` has the same draws without the controls."""
    plan, trials = config["controls"], join(concatenate(rows), concatenate(plain))
    tables = dict(build(trials, plan["fixed"], plan["depth_trials"]))
    trials = trials[trials["neighbors"].isna() | trials["neighbors"].isin(plan["fixed"])]
    leads, on_time = gains(trials), claims.on_time(trials)
    tables["on_time"] = summarise(on_time, ["stop", "rho", "p"], ["on_time"])
    Outcome(
        "Controls",
        tables,
        FIGURES,
        judge_under_steps(claims.tests, trials),
        [_logbook(trials, leads, config)],
        findings=[
            *findings.neighbours(tables),
            *findings.noise_rule(tables, on_time, config["grid"]),
        ],
        listings=[make(tables["controls_gains"], config["own"]) for make in (_listing, _by_step)],
        advice=advise(tables["controls_choices"]),
        remarks=dict(findings.remarks(tables["controls_gains"])),
    ).publish(**files)


def _headlines(gains: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows of each data set as a whole, and of the grid in low and in high noise."""
    gains = gains[gains["situation"].isin([ALL, *NOISES])]
    gains = gains.assign(stop=gains["stop"].astype(object).fillna(_OWN_RULE))
    data = gains["dataset"].map(REAL).fillna("grid, " + gains["situation"].astype(str))
    return (
        gains.assign(data=data).sort_values(["dataset", "stop"], kind="stable").to_dict("records")
    )


def _by_step(gains: pd.DataFrame, own: Config) -> Listing:
    rows = [
        [row["data"], method_name(row["method"], row["p"], own)]
        + [interval(row, f"{ccr}_gain", "+.3f") for ccr in CCRS]
        for row in _headlines(gains)
        if row["control"] == "none" and row["stop"] in ("ratio", _OWN_RULE)
    ]
    title = "Each method's CCR less OMP's under the ratio rule, for each clustering step"
    return Listing(title, ["data", "method", *(step.words for step in STEPS.values())], rows)


def _listing(gains: pd.DataFrame, own: Config) -> Listing:
    rows = []
    control = {"none": "{stop}", "matched": "{stop}, matched", "fixed": "{neighbors} each"}
    for row in _headlines(gains):
        rows.append(
            [row["data"], control[row["control"]].format(**row)]
            + [method_name(row["method"], row["p"], own)]
            + [interval(row, f"{metric}_gain", "+.3f") for metric in ("tnr", "ccr")]
        )
    title = "Each method less OMP, with and without the controls: means and 95% intervals"
    return Listing(title, ["data", "neighbours", "method", "TNR", "CCR"], rows, "controls")


def _logbook(trials: pd.DataFrame, leads: pd.DataFrame, config: Config) -> Logbook:
    """Each run has one method's own scores. One with gains also has OMP's, as `omp_ccr`."""
    keys = ["method", "p", "stop", "control", "neighbors", "construction", "dataset"]
    omp = {f"{metric}_theirs": f"omp_{metric}" for metric in ("ccr", "tnr")}
    alone = trials[(trials["method"] == "omp") & (trials["control"] != "matched")]
    both = pd.concat([alone, leads.rename(columns=omp)]).astype(dict.fromkeys(keys, object))
    table = over_trials(both, keys, [*METRICS, *GAINS, *omp.values()])
    return Logbook(
        "controls",
        "Each method against OMP on the same draws, as means over the grid or the sets. A gain is "
        "the named method's score less OMP's. Under the control `matched` OMP keeps as many "
        "neighbours as that method did, and under `fixed` both keep the same given number.",
        list(method_runs(table, keys, both, config["seed"], config["own"], model=config["grid"])),
        metrics("ccr", "omp_ccr", "ccr_gain", "tnr_gain"),
        {"control": "matched"},
    )

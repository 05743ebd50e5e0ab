"""From the trials to the tables, figures, verdicts, findings, advice and MLflow runs."""

from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.intervals import over_trials, summarise
from ssc_gomp.study.analysis.listings import REAL, Listing, interval, method_name
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import Logbook, metrics, variant_runs
from ssc_gomp.study.verdicts.judge import judge_under_steps
from ssc_gomp.study.verdicts.readings import NOISES
from ssc_gomp.study.verdicts.steps import CCRS, STEPS

from . import claims, findings
from .advice import advise
from .figures import FIGURES
from .tables import ALL, CONTROL, GAINS, METRICS, build, gains, join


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
    data = gains["dataset"].map(REAL).fillna("grid, " + gains["situation"].astype(str))
    return (
        gains.assign(data=data).sort_values(["dataset", "stop"], kind="stable").to_dict("records")
    )


def _by_step(gains: pd.DataFrame, own: Config) -> Listing:
    rows = [
        [row["data"], method_name(row["method"], row["p"], own)]
        + [interval(row, f"{ccr}_gain", "+.3f") for ccr in CCRS]
        for row in _headlines(gains)
        if (row["control"], row["stop"]) == ("none", "ratio")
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
    """A matched run is OMP's, so its gains are those of the variant that it was matched to."""
    keys = ["method", "p", "stop", *CONTROL, "construction", "dataset"]
    is_matched = leads["control"] == "matched"
    leads = leads.assign(
        matched_method=leads["method"].where(is_matched),
        matched_p=leads["p"].where(is_matched),
        method=leads["method"].mask(is_matched, "omp"),
        p=leads["p"].mask(is_matched, 1),
    )
    scores, gained = (
        over_trials(own.astype(dict.fromkeys(keys, object)), keys, names)
        for own, names in ((trials, METRICS), (leads, GAINS))
    )
    table = scores.astype(dict.fromkeys(keys, object)).merge(
        gained.drop(columns="trials").astype(dict.fromkeys(keys, object)), "left", keys
    )
    return Logbook(
        "controls",
        "The variants with as many neighbours each. `matched` is OMP with the total that another "
        "variant kept, and `fixed` gives every p the same number. A run has the means over the "
        "grid or the sets; a gain is the other variant's score less OMP's on the same draws.",
        list(variant_runs(table, keys, config, model=config["grid"])),
        [*metrics("ccr", "tnr", "anrn", "ccr_gain", "tnr_gain"), "params.control"],
        {"control": "matched"},
    )

"""From the trials to the tables, figures, verdicts, finding and MLflow runs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.intervals import over_trials
from ssc_gomp.study.analysis.listings import REAL, Listing, interval, method_name, model_name
from ssc_gomp.study.analysis.outcome import Finding, Outcome
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    SCORED,
    Logbook,
    Run,
    metrics,
    provenance,
    runs_of,
    with_recipes,
)
from ssc_gomp.study.verdicts.contrasts import under
from ssc_gomp.study.verdicts.judge import judge_under_steps
from ssc_gomp.study.verdicts.readings import by_noise
from ssc_gomp.study.verdicts.steps import CCRS, STEPS

from . import claims
from .figures import catalogue
from .findings import finding
from .tables import CASE, compare, controls, less_genie, of_model, read_trials

_GAINS = [f"{name}_gain" for name in (*CCRS, "tnr")]


def conclude(rows: list[str], controlled: str, config: Config, **files: Any) -> None:
    """The verdicts, the finding and the controls are about the first of `config["models"]`."""
    trials, models = read_trials(rows), config["models"]
    table, tested = compare(trials, config["dims"]), read_trials([controlled])
    tables = {
        "rule_vs_genie": table,
        "rule_vs_genie_controls": controls(tested) if len(tested) else tested,
    }
    for model, sizes in models.items():
        tables[f"settings{model}"] = of_model(under(table, "ratio"), sizes)
        tables[f"iterations{model}"] = over_trials(
            of_model(under(trials, "ratio"), sizes),
            [name for name in CASE if name != "phi"],
            ["iterations", "rescued_share"],
        )
    first = of_model(trials, models[""])
    about = f"{model_name(models[''])} and the construction “{config['construction']}”"
    found = finding(tables["settings"], tested, about)
    verdicts = list(judge_under_steps(claims.costs, first))
    verdicts += judge_under_steps(claims.reasons, tested) if len(tested) else []
    overall = pd.concat(_overall(under(less_genie(first), "ratio")))
    Outcome(
        "The rule against the genie",
        tables,
        catalogue(models),
        verdicts,
        [_logbook(with_recipes(table, [*SCORED, *scores.MODEL], trials), overall, found, config)],
        listings=[_listing(overall)],
        findings=[found],
    ).publish(**files)


def _overall(pairs: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The means for each p: on the grid in low and in high noise, and on each real data set."""
    parts = [(f"grid, {noise}", own) for noise, own in by_noise(pairs)]
    parts += [(title, pairs[pairs["dataset"] == name]) for name, title in REAL.items()]
    for title, own in parts:
        if len(own):
            yield over_trials(own.assign(scope=title), ["scope", "p", "method"], _GAINS)


def _listing(overall: pd.DataFrame) -> Listing:
    rows = [
        [row["scope"], method_name(row["method"], row["p"], {})]
        + [interval(row, gain, "+.3f") for gain in _GAINS]
        for row in overall.to_dict("records")
    ]
    header = ["data", "method", *(f"CCR, {step.words}" for step in STEPS.values()), "TNR"]
    title = "The ratio rule less the genie: means and 95% intervals"
    return Listing(title, header, rows, "rule_vs_genie")


def _logbook(table: pd.DataFrame, overall: pd.DataFrame, found: Finding, config: Config) -> Logbook:
    shared, keys = provenance(config["seed"]), [*SCORED, *scores.MODEL, "view"]
    model = {"construction": config["construction"], **config["models"][""]}
    means = overall.assign(view="means")
    settings = table.drop(columns="part").assign(view="setting")
    words = {"finding": found.headline, "explanation": found.text}
    return Logbook(
        "rule_vs_genie",
        "What the stopping rule costs. A gain is its score less the genie's on the same draws. The "
        "view `means` has the finding, and a run for each p and part of the data; `setting` has "
        "one for each row of rule_vs_genie.csv.",
        [
            Run("the finding", shared | {"view": "means"}, {}, words),
            *runs_of(means, ["scope", "method", "p", "view"], shared),
            *runs_of(settings, keys, shared, model=model),
        ],
        ["tags.finding", *metrics(*_GAINS)],
        {"view": "means"},
    )

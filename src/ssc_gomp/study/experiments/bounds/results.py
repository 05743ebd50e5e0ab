"""From the simulation's counts to the tables, figures, verdicts and MLflow runs."""

from typing import Any

import pandas as pd

from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import as_stored
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.runtime.rows import read_json
from ssc_gomp.study.tracking.logbook import (
    Logbook,
    metrics,
    provenance,
    runs_of,
)

from . import findings, plan
from .claims import claims
from .figures import FIGURES
from .tables import build


def conclude(counts: list[str], config: Config, **files: Any) -> None:
    tables = as_stored(build([one for path in counts for one in read_json(path)], config["bounds"]))
    book = _logbook(tables["bounds"], config)
    figures, found = findings.FIGURES | FIGURES, findings.findings(tables)
    Outcome("Bounds", tables, figures, claims(tables), [book], findings=found).publish(**files)


def _logbook(bounds: pd.DataFrame, config: Config) -> Logbook:
    keys = [key for key in plan.KEY if key not in ("theorem", "k")]
    bounds = bounds.assign(observed=bounds["successes"] / bounds["trials"])
    rows = []
    for _, events in bounds.groupby(keys, dropna=False):
        row = {**events.iloc[0][[*keys, "tau", "trials"]].to_dict()}
        violated = events[events["verdict"] == "violated"]["theorem"]
        row |= {"violations": len(violated), "violated": ", ".join(violated.unique()) or "none"}
        for event in events.to_dict("records"):
            label = event["theorem"] + ("" if event["k"] == "none" else f" k {event['k']}")
            row |= {f"{label}/{m}": event[m] for m in ("bound", "observed", "ci_low", "ci_high")}
        rows.append(row)
    shared = provenance(config["seed"]) | {"c": config["bounds"]["c"]}
    return Logbook(
        "bounds",
        "The Monte Carlo check of the paper's bounds. A run for each setting and p; each event has "
        "its bound, its observed rate and that rate's interval. The bounds apply where tau < 1, "
        "and the tag `violated` names those that fail.",
        list(runs_of(pd.DataFrame(rows), keys, shared, "synthetic")),
        ["tags.violated", *metrics("tau", "violations")],
    )

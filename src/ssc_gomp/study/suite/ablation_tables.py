"""What each part of the automatic method is worth: its tables and MLflow runs."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from ssc_gomp.auto.ablation import ABLATIONS

from ..analysis.outcome import Outcome
from ..analysis.style import Catalogue
from ..analysis.tables import as_stored
from ..plan import pick
from ..runtime.config import Config
from ..tracking.logbook import Logbook, files_run, metrics, provenance, runs_of
from .ablation import WHOLE
from .heatmaps import ablation_map
from .summary import scopes
from .tables import CONDITIONS, by_set, read_fits

_MEANS = ["ccr", "ari", "count", "cpu_seconds"]


def changes(fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each condition, set and treatment, with its score less the whole method's."""
    keys = ["condition", "dataset"]
    table = by_set(fits, "treatment").rename(columns={f"{name}_mean": name for name in _MEANS})
    table = table[[*keys, "treatment", "held_out", *_MEANS]]
    table = table.assign(metric=table["condition"].map(lambda name: CONDITIONS[name][1]))
    score = table["ccr"].where(table["metric"] == "ccr", table["ari"])
    whole = score.where(table["treatment"] == WHOLE).groupby([table[key] for key in keys])
    return table.assign(change=score - whole.transform("first"))


def worth(table: pd.DataFrame, entries: Mapping[str, Any]) -> pd.DataFrame:
    """A row for each scope, treatment and condition, with the sets that lose and gain the most."""
    rows = [
        {
            "scope": scope,
            "treatment": treatment,
            "condition": condition,
            "metric": own["metric"].iloc[0],
            "sets": len(own),
            "change_mean": own["change"].mean(),
            "change_least": own["change"].min(),
            "least_on": own["dataset"].iloc[own["change"].argmin()],
            "change_most": own["change"].max(),
            "most_on": own["dataset"].iloc[own["change"].argmax()],
            "cpu_seconds": own["cpu_seconds"].mean(),
            "meaning": ABLATIONS.get(str(treatment), "nothing is switched off"),
        }
        for scope, scoped in scopes(table, entries)
        for (treatment, condition), own in scoped.groupby(["treatment", "condition"])
    ]
    return pd.DataFrame(rows)


def conclude(rows: list[str], suite: Config, seed: int, **files: Any) -> None:
    fits, name = read_fits(rows, suite), f"{suite['name']}_ablation"
    table = changes(fits)
    summary = worth(table, suite["datasets"])
    tables = as_stored({name: table, f"{name}_summary": summary, f"{name}_fits": fits})
    shared = provenance(seed) | pick(suite["settings"], "max_points")
    runs = runs_of(tables[f"{name}_summary"], ["treatment", "condition", "scope"], shared)
    book = Logbook(
        name,
        "The change in the automatic method's score with one part, the treatment, switched off.",
        [*runs, files_run([*files["tables"], *files.get("figures", [])], shared)],
        metrics("change", "change_least", "change_most", "cpu_seconds"),
    )
    figures: Catalogue = {"automatic_ablation": (partial(ablation_map, name), "")}
    Outcome("Ablation", tables, figures, (), [book]).publish(**files)

"""The own methods' paired differences, as a table of the report and as MLflow runs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.listings import Listing, interval, method_name, model_name
from ..tracking.logbook import Logbook, metrics, runs_of

_PARTS = {"synthetic": "grid", "readings": "all constructions", "yaleb": "faces"}
_KEYS = ["method", "against", "against_p", "stop", "control", "part"]
_KEYS += ["ambient_dim", "subspace_dim", "n_clusters"]


def listing(differences: pd.DataFrame, own: Mapping[str, Any]) -> Listing:
    rows = []
    differences = differences.reindex(columns=list({*differences, *_KEYS}))  # empty ones are gone
    differences = differences.sort_values(["method", "part", *_KEYS[-3:], "control", "against_p"])
    for row in differences.to_dict("records"):
        data = _PARTS.get(row["part"], row["part"]) if pd.isna(row["subspace_dim"]) else ""
        other = method_name(row["against"], row["against_p"], {})
        rows.append(
            [
                method_name(row["method"], None, own),
                data or model_name(row),
                "OMP, as many" if row["control"] == "matched" else f"{other}, {row['stop']}",
                *(interval(row, f"{metric}_gain", "+.3f") for metric in ("tnr", "ccr")),
                f"{row['anrn_gain_mean']:+.1f}".replace("-", "−"),
            ]
        )
    title = "Each own method less the built-in variants on the same draws, with 95% intervals"
    return Listing(title, ["method", "data", "less", "TNR", "CCR", "ANRN"], rows, "differences")


def logbook(differences: pd.DataFrame | None, seed: int) -> Logbook:
    return Logbook(
        "differences",
        "Each own method less OMP, GOMP, and OMP with as many neighbours, on the same draws.",
        [] if differences is None else list(runs_of(differences, _KEYS, {"seed": seed})),
        metrics("ccr_gain", "tnr_gain", "anrn_gain"),
    )

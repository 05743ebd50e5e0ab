"""The own methods' paired differences, as a table of the report and as MLflow runs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.differences import GAINS
from ..analysis.listings import Listing, interval, method_name, model_name
from ..tracking.logbook import Logbook, metrics, runs_of

_PARTS = {"synthetic": "grid", "readings": "all constructions", "yaleb": "faces"}
_KEYS = ["method", "against", "against_p", "stop", "control", "neighbors", "against_stop", "part"]
_KEYS += ["ambient_dim", "subspace_dim", "n_clusters"]


def listing(differences: pd.DataFrame, own: Mapping[str, Any]) -> Listing:
    rows = []
    names = [f"{name}_{end}" for name in GAINS for end in ("mean", "low", "high")]
    differences = differences.reindex(columns=[*_KEYS, *names])  # empty columns are not stored
    differences = differences.sort_values(["method", "part", *_KEYS[-3:], "control", "against_p"])
    for row in differences.to_dict("records"):
        data = _PARTS.get(row["part"], row["part"]) if pd.isna(row["subspace_dim"]) else ""
        other = method_name(row["against"], row["against_p"], own)
        if pd.notna(row["against_p"]):
            controls = {"matched": "OMP, as many", "fixed": f"OMP, {row['neighbors']:g} each"}
            other = controls.get(row["control"], f"{other}, {row['against_stop']}")
        rows.append(
            [
                method_name(row["method"], None, own),
                data or model_name(row),
                other,
                *(interval(row, f"{metric}_gain", "+.3f") for metric in ("tnr", "ccr")),
                interval(row, "anrn_gain", "+.1f").partition(" ")[0],
            ]
        )
    title = "Each of your methods less the others on the same draws, with 95% intervals"
    return Listing(title, ["method", "data", "less", "TNR", "CCR", "ANRN"], rows, "differences")


def logbook(differences: pd.DataFrame | None, seed: int) -> Logbook:
    return Logbook(
        "differences",
        "Each method under `use` less each other, and less OMP and GOMP, on the same draws.",
        [] if differences is None else list(runs_of(differences, _KEYS, {"seed": seed})),
        metrics("ccr_gain", "tnr_gain", "anrn_gain"),
    )

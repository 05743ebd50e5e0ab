"""Each method's score on each kind of data, and one method's lead over it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .tables import ALL_SETS, CONDITIONS, HELD_OUT_PART, whole_sets, wide

ALL, OTHER = "all kinds", "other"  # the sets that have a kind, and those that have none
COLUMNS = ["condition", "kind", "method", "sets", "score", "lead", "lead_low", "lead_high"]


def by_kind(scores: pd.DataFrame, entries: Mapping[str, Any], leader: str) -> pd.DataFrame:
    """The intervals are Student's at 95%, over the sets."""
    scores = whole_sets(scores)
    kinds = scores["dataset"].map(lambda name: entries[name].get("kind", OTHER))
    parts = {str(kind): part for kind, part in scores.groupby(kinds)}
    parts |= {ALL: scores[kinds != OTHER], ALL_SETS: scores}
    parts |= {kind + HELD_OUT_PART: part[part["held_out"] == 1] for kind, part in parts.items()}
    rows = []
    for condition, (_, metric) in CONDITIONS.items():
        for kind, part in parts.items():
            means = wide(part, condition, metric)
            for method, own in means.items():
                leads = means.get(leader, np.nan) - own
                half = stats.t.ppf(0.975, len(leads) - 1) * leads.sem()
                lead = leads.mean() + np.array([0, -half, half])
                rows.append([condition, kind, method, len(own), own.mean(), *lead])
    return pd.DataFrame(rows, columns=COLUMNS)

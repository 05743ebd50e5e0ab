"""From the jobs' counts to the tables in results/tables/.

A setting is `n, d, n_points, cluster_size, rho, sigma`, and a case is a setting with one `p`. All p
and all events of a setting share its trials.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ssc_gomp.theory import Setting

from . import formulas, observed
from .plan import SETTING, settings


def build(
    results: Sequence[Mapping[str, Any]], section: Mapping[str, Any]
) -> dict[str, pd.DataFrame]:
    """Every table, whatever the order of `results`."""
    c, confidence = section["c"], section["confidence"]
    pursuits = sorted(
        (result for result in results if result["kind"] == "pursuit"),
        key=lambda result: [result["setting"][name] for name in SETTING],
    )
    spheres = [result for result in results if result["kind"] == "sphere"]
    simulated = [Setting(**result["setting"]) for result in pursuits]
    practical = [Setting(**setting) for setting in settings(section["practical"])]
    ps = sorted({int(p) for p in section["p"]})
    return {
        "bounds": observed.bounds(pursuits, spheres, c, confidence),
        "bounds_stopping": observed.stopping(pursuits),
        "bounds_proof_steps": observed.proof_steps(pursuits, c, confidence),
        "bounds_even_split": formulas.even_splits(simulated, ps, c),
        "bounds_comparison": formulas.comparison(simulated, ps, c),
        "bounds_practical": formulas.practical(practical, ps, c),
        "bounds_assumption": formulas.assumption_map(simulated),
    }

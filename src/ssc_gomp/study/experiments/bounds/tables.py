"""From the jobs' counts to the tables in results/tables/.

A setting is `n, d, n_points, cluster_size, rho, sigma`, and a case is a setting with one `p`. All p
and all events of a setting share its trials. Read `theorem` and `k` as text.

bounds.csv has a row for each event in each setting. Cells that do not apply are empty.

theorem
    `3.1`, `3.2`, `3.3`, `5.1a`, `5.1b`, `5.2`, `5.3` or `5.32`. `3.3-weak` is "at least ⌈d/p⌉
    iterations". `3.1-any-c` and `3.3-any-c` count only the failures in which (5.18) held, against
    the bound at c = 0. `noise-exact` and `noise-late` are for our noise rule.
k
    The sequence put into the bound, as `2 2 1`, or `none`. For `3.2` its sum is k_t.
tau, c, bound, dominant
    The bound, its constants and its largest term.
trials, successes, observed, ci_low, ci_high, seed
    The simulation's result, and the seed of the setting's trials.
verdict
    The first that applies of `assumption fails` (τ ≥ 1), `vacuous` (the bound is at most 0),
    `violated` (the interval lies wholly below it) and `holds` (not refuted).
epsilon
    Lemma 5.1's ε. In those rows `n` is the lemma's dimension m.
saving_c
    For a violated bound, the c that lowers it to `ci_high`.

The other tables:

bounds_stopping
    For each case and number of iterations: `kept`, `count`, `claimed`.
bounds_proof_steps
    For each case and `step`: its `statement`, the `bound` that the proof needs, `observed` and
    `verdict`; the trials in which the `theorem_failed` and, of those, `both_failed`.
bounds_even_split
    For each case and k_t: the `even` and the `best` split, their bounds, and `best_543` for the
    objective (5.43).
bounds_comparison
    For each case, M and k: `gomp_bound`, `omp_bound`, `gomp_is_higher`.
bounds_practical
    For each practical setting and p: `tau`, the `bound` with all neighbours true, `dominant`, and
    our `noise_bound` for σ ≤ 0.25.
bounds_assumption
    For each point of the map of Assumption 3: `varied`, `tau`.

In claims.csv a statement is `contradicted` if more than half of the cases violate it, `partly` if
some do, and `inconclusive` without a case to check. With no violation it is `supported` if some
interval lies wholly above its bound, and otherwise `untested`.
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

"""Run the jobs of the plan."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from ssc_gomp.study.runtime.seeds import seed_for
from ssc_gomp.theory import Setting

from .simulation.lemmas import sphere_successes
from .simulation.run import simulate


def run_batch(settings: list[Mapping[str, Any]], seed: int) -> list[dict[str, Any]]:
    return [run_job(parameters, seed) for parameters in settings]


def run_job(parameters: Mapping[str, Any], seed: int) -> dict[str, Any]:
    """The job's parameters together with its raw counts. `seed` is the study's base seed."""
    trials = parameters["trials"]
    if parameters["kind"] == "sphere":
        cases = product(parameters["dims"], parameters["thresholds"])
        return {**parameters, "cases": [_sphere_case(m, t, trials, seed) for m, t in cases]}
    own_seed = seed_for(seed, study="bounds", **parameters["setting"])
    setting = Setting(**parameters["setting"])
    counts = simulate(setting, parameters["p"], trials, parameters["proof_trials"], own_seed)
    return {**parameters, "seed": own_seed, **counts}


def _sphere_case(m: int, threshold: float, trials: int, seed: int) -> dict[str, Any]:
    own_seed = seed_for(seed, study="sphere", m=m, threshold=threshold)
    successes = sphere_successes(m, threshold, trials, np.random.default_rng(own_seed))
    return {"m": m, "threshold": threshold, "seed": own_seed, "successes": successes}

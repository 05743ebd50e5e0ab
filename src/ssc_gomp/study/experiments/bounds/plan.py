"""The jobs that the `bounds` section of the config asks for.

The Snakefile imports this module, so it uses the standard library alone.
"""

from collections.abc import Iterable, Mapping
from itertools import product
from typing import Any

SETTING = ("n", "d", "n_points", "cluster_size", "rho", "sigma")
# These columns identify a row of `bounds`. Those that mean nothing for a row are empty.
KEY = ("theorem", *SETTING, "p", "k", "epsilon")


def settings(grids: Iterable[Mapping[str, list]]) -> list[dict[str, Any]]:
    """Every combination of the values within each grid, without repeats."""
    axes = ("n", "d", "n_clusters", "cluster_size", "rho", "sigma")
    found = {
        (int(n), int(d), int(n_clusters * size), int(size), float(rho), float(sigma))
        for grid in grids
        for n, d, n_clusters, size, rho, sigma in product(*(grid[axis] for axis in axes))
    }
    return [dict(zip(SETTING, values, strict=True)) for values in sorted(found)]


def jobs(section: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Parameters by job name: one job for each setting, and one for Lemma 5.1."""
    ps = sorted({int(p) for p in section["p"]})
    sphere = section["sphere"]
    planned: dict[str, dict[str, Any]] = {
        "sphere": {
            "kind": "sphere",
            "dims": sorted({int(m) for m in sphere["dims"]}),
            "thresholds": sorted({float(t) for t in sphere["thresholds"]}),
            "trials": int(sphere["trials"]),
        }
    }
    for setting in settings(section["practical"]):
        if setting["d"] >= setting["n"]:
            raise ValueError(f"bounds.practical: d must be below n in {setting}")
    for grid in section["sweeps"]:
        for setting in settings([grid]):
            name = "n{n}_d{d}_N{n_points}_size{cluster_size}_rho{rho}_sigma{sigma}".format(
                **setting
            )
            earlier = planned.get(name, {"p": [], "trials": 0})  # grids may overlap
            own = sorted({*earlier["p"], *map(int, grid.get("p", ps))})
            _check_sweep(setting, own)
            trials = max(earlier["trials"], int(grid.get("trials", section["trials"])))
            counts = {"trials": trials, "proof_trials": int(section["proof_trials"])}
            planned[name] = {"kind": "pursuit", "setting": setting, "p": own, **counts}
    return planned


def batches(planned: Mapping[str, dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    """Those with as many points share a process, since most take only a few seconds."""
    found: dict[str, list[dict[str, Any]]] = {}
    for name, job in planned.items():
        found.setdefault(f"N{job['setting']['n_points']}" if "setting" in job else name, []).append(
            job
        )
    return found


def _check_sweep(setting: Mapping[str, Any], ps: list[int]) -> None:
    d, size = setting["d"], setting["cluster_size"]
    # A trial follows the pursuit for one iteration past ceil(d / p).
    chosen = max(p * (-(-d // p) + 1) for p in ps)
    if size <= chosen:
        raise ValueError(f"bounds.sweeps: cluster_size must exceed {chosen} in {setting}")
    least_n = max((setting["n_points"] // size + 1) * d, 2 * chosen)
    if setting["n"] < least_n:
        raise ValueError(f"bounds.sweeps: n must be at least {least_n} in {setting}")

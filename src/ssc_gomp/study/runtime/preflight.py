"""Try the configured methods before any job runs, in a process that starts as a job's does."""

import pickle
import subprocess
import sys
import traceback
from collections.abc import Iterable, Mapping
from typing import Any

from .code import find_own_modules
from .credentials import Scrubbed


def check_methods(jobs: Iterable[Any], grid: Mapping[str, Any], seed: int) -> None:
    """End the run if one of these jobs of Snakemake has a method that does not work."""
    entries: dict[str, Mapping[str, Any]] = {}
    own: dict[str, Mapping[str, Any]] = {}
    for job in jobs:
        own |= job.params.get("own", {})
        if entry := job.params.get("entry"):
            entries[f"comparison.methods.{job.wildcards.method}"] = entry
        for name, entry in job.params.get("methods", {}).items():
            entries[f"benchmark.methods.{name}"] = entry
    command = [sys.executable, "-P", "-m", __name__]
    task = pickle.dumps((entries, own, grid, seed))
    if (entries or own) and subprocess.run(command, input=task).returncode:
        sys.exit("No job was started.")


def _build(entries: Mapping[str, Mapping[str, Any]]) -> None:
    from ..clusterers import builder, embeddings

    for key, entry in entries.items():
        builder(key, entry)
        embeddings(key, entry)


def _call(own: Mapping[str, Mapping[str, Any]], grid: Mapping[str, Any], seed: int) -> None:
    """On the first draw of the grid's smallest panel, in the least noise and in the most."""
    from ..data.grid import draw, grid_case
    from ..own import Own

    rho, phi = grid["rho"][0], min(grid["phi"])
    parts = draw(grid, rho, phi, 0, seed, grid["construction"])
    for name, entry in own.items():
        method = Own.build(name, entry, grid["subspace_dim"])
        for sigma in sorted({min(grid["sigma"]), max(grid["sigma"])}):
            method.weights(grid_case(parts, rho, phi, sigma, 0, seed))


def _main() -> None:
    entries, own, grid, seed = pickle.load(sys.stdin.buffer)
    sys.stdout, sys.stderr = Scrubbed(sys.stdout), Scrubbed(sys.stderr)
    find_own_modules()
    try:
        if entries:
            _build(entries)
        if own:
            _call(own, grid, seed)
    except ValueError as error:
        if error.__cause__:  # the user's own lines are the last
            traceback.print_exception(error.__cause__, limit=-3, chain=False)
        sys.exit(str(error))


if __name__ == "__main__":
    _main()

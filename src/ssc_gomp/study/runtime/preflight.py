"""Build the configured methods before any job runs, in a process that starts as a job's does."""

import pickle
import subprocess
import sys
from collections.abc import Iterable, Mapping
from typing import Any

from .code import find_own_modules


def check_methods(jobs: Iterable[Any]) -> None:
    """End the run if one of these jobs of Snakemake has a method that cannot be built."""
    entries: dict[str, Mapping[str, Any]] = {}
    for job in jobs:
        if entry := job.params.get("entry"):
            entries[f"comparison.methods.{job.wildcards.method}"] = entry
        for name, entry in job.params.get("methods", {}).items():
            entries[f"benchmark.methods.{name}"] = entry
    command = [sys.executable, "-P", "-m", __name__]
    if entries and subprocess.run(command, input=pickle.dumps(entries)).returncode:
        sys.exit("No job was started.")


def _build(entries: Mapping[str, Mapping[str, Any]]) -> None:
    from ..clusterers import builder

    find_own_modules()
    for key, entry in entries.items():
        try:
            builder(key, entry)
            if "embedding" in entry:
                builder(f"{key}.embedding", entry["embedding"])
        except ValueError as error:
            sys.exit(str(error))


if __name__ == "__main__":
    _build(pickle.load(sys.stdin.buffer))

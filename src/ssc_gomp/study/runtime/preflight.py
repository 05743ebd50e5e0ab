"""Try a config's own methods before any job runs, in a process that starts as a job's does."""

import pickle
import subprocess
import sys
import traceback
from collections.abc import Iterable, Mapping
from typing import Any

from .code import find_own_modules
from .credentials import Scrubbed


def check_methods(entries: Iterable[Mapping[str, Any]], plan: Any) -> None:
    """End the run if an estimator cannot be built, or a function fails on a small draw."""
    named = {entry["name"]: entry for entry in entries if entry["name"] in plan.config["methods"]}
    command = [sys.executable, "-P", "-m", __name__]
    task = pickle.dumps((named, plan.rehearsal(), plan.seed))
    if named and subprocess.run(command, input=task).returncode:
        sys.exit("No job was started.")


def _main() -> None:
    from ..data.catalogue import cases
    from ..methods import Function, build

    entries, grid, seed = pickle.load(sys.stdin.buffer)
    sys.stdout, sys.stderr = Scrubbed(sys.stdout), Scrubbed(sys.stderr)
    find_own_modules()
    try:
        for method in map(build, entries.values()):
            if isinstance(method, Function) and not method.steps:
                for case in cases(grid, seed):
                    method.fit(case)
    except ValueError as error:
        if error.__cause__:  # the user's own lines are the last
            traceback.print_exception(error.__cause__, limit=-3, chain=False)
        sys.exit(str(error))


if __name__ == "__main__":
    _main()

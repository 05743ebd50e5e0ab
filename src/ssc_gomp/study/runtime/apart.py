"""Take a measurement in a process of its own, so that its peak memory is its own."""

import json
import os
import subprocess
import sys

from .rows import Row
from .warm import THREAD_VARIABLES


def measure_apart(module: str, task: Row) -> Row:
    """`task`, with what `python -m module TASK` prints. Both are JSON."""
    output = subprocess.check_output(
        [sys.executable, "-m", module, json.dumps(task)],
        env=os.environ | dict.fromkeys(THREAD_VARIABLES, str(task["threads"])),
    )
    row = task | json.loads(output.splitlines()[-1])
    print(row, file=sys.stderr, flush=True)
    return row

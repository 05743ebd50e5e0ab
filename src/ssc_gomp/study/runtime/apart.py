"""Take a measurement in a process of its own, so that its peak memory is its own."""

import json
import os
import subprocess
import sys

from .rows import Row
from .stamps import note_modules

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def measure_apart(module: str, task: Row) -> Row:
    """`task`, with what `python -m module TASK` prints. Both are JSON."""
    note_modules("ssc_gomp", module.rpartition(".")[0])
    # As a user's process would be: without the workflow's settings for the allocator.
    plain = {name: value for name, value in os.environ.items() if not name.startswith("MALLOC_")}
    output = subprocess.check_output(
        [sys.executable, "-m", module, json.dumps(task)],
        env=plain | dict.fromkeys(THREAD_VARIABLES, str(task["threads"])),
    )
    row = task | json.loads(output.splitlines()[-1])
    print(row, file=sys.stderr, flush=True)
    return row

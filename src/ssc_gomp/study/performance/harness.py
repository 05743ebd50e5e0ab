"""Take measurements one after another, and hold them against the project's targets."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ssc_gomp._utils.threads import allowed_cores

from ..analysis.tables import write
from ..runtime import machine
from ..runtime.rows import Row
from ..runtime.stamps import note_package

Target = tuple[str, float, str, float]  # the quantity, its value, "<=" or ">=", and the bound
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Benchmark(NamedTuple):
    """`python -m ssc_gomp.study.performance.NAME_measure TASK` takes a task and prints JSON."""

    name: str
    tasks: Callable[..., Iterable[Row]]  # from the config's section, the seed and the stored data
    columns: Sequence[str]
    targets: Callable[[pd.DataFrame], list[Target]]

    def measure(
        self,
        settings: Mapping[str, Any],
        seed: int,
        tables: Sequence[str],
        stored: Sequence[str] = (),
    ) -> None:
        """The measurements, the targets and the machine, from all of the job's cores."""
        note_package()
        shared = {"threads": allowed_cores(), "seed": seed}
        rows = [self._apart(shared | task) for task in self.tasks(settings, seed, stored)]
        table = pd.DataFrame(rows).reindex(columns=self.columns)
        built = {
            self.name: table.astype(
                {name: "Int64" for name in ("n_points", "p", "gamma") if name in table}
            ),
            f"{self.name}_targets": _judge(self.targets(table)),
            f"{self.name}_machine": pd.DataFrame([machine.describe()]),
        }
        write(built, tables)

    def _apart(self, task: Row) -> Row:
        """In a process of its own, as a user's would be, so that its peak memory is its own."""
        plain = {key: value for key, value in os.environ.items() if not key.startswith("MALLOC_")}
        output = subprocess.check_output(
            [sys.executable, "-m", f"{__package__}.{self.name}_measure", json.dumps(task)],
            env=plain | dict.fromkeys(_THREAD_VARIABLES, str(task["threads"])),
        )
        row = task | json.loads(output.splitlines()[-1])
        print({key: row[key] for key in self.columns if key in row}, file=sys.stderr, flush=True)
        return row


def look_up(table: pd.DataFrame, column: str = "seconds", **where: object) -> float:
    """The mean of `column` over the rows that fit, or NaN."""
    for name, wanted in where.items():
        if name not in table:  # a stored table leaves out its empty columns
            return math.nan
        table = table[table[name].isin([wanted])]
    return float(table[column].mean()) if len(table) else math.nan


def _judge(targets: Sequence[Target]) -> pd.DataFrame:
    """A row for each target. One whose measurements were not taken is `not run`."""
    table = pd.DataFrame(targets, columns=["quantity", "measured", "relation", "target"])
    excess = (table["measured"] - table["target"]) * table["relation"].map({"<=": 1, ">=": -1})
    table["verdict"] = (
        (excess <= 0).map({True: "met", False: "missed"}).mask(excess.isna(), "not run")
    )
    return table

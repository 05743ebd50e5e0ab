"""Running the real workflow from a test."""

import os
import subprocess
import sys

import pandas as pd

from ssc_gomp.study.report.columns import describe

COMMAND = [sys.executable, "-m", "ssc_gomp", "study"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}


def study(folder, *arguments, cores=2, succeeds=True):
    """The output of `ssc-gomp study`."""
    done = subprocess.run(
        [*COMMAND, *arguments, "--cores", str(cores)],
        cwd=folder,
        env=ENVIRONMENT,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    assert (done.returncode == 0) == succeeds, done.stdout
    return done.stdout


def jobs_due(folder, *arguments):
    """How many jobs of each rule a run would start."""
    table = study(folder, *arguments, "--dry-run").partition("Job stats:")[2].split("\n\n")[0]
    return {rule: int(count) for rule, count in map(str.split, table.splitlines()[3:-1])}


def check_columns(folder):
    """Every column of every table in results/tables has a value, and a meaning in columns.csv."""
    paths = list(folder.glob("results/tables/*.csv"))
    glossary = folder / "results/tables/columns.csv"
    meanings = (pd.read_csv(glossary) if glossary.exists() else describe([])).dropna()
    described = {(row.table, row.column) for row in meanings.itertuples() if row.meaning}
    assert len(paths) > 1
    for path in paths:
        table = pd.read_csv(path)
        assert not {(path.stem, column) for column in table} - described
        assert table.empty or table.notna().any().all(), path

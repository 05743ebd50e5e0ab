"""`python upgrade.py BEFORE AFTER`: check that a study's folder lost nothing. See .ci/upgrade."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd

# The experiments of the paper's variants, whose scores no release may change.
PAPER = ("synthetic", "yaleb", "digits", "ablation", "deviation")
TRIAL = ["part", "dataset", "p", "stop", "rho", "phi", "sigma", "n_clusters", "trial"]


def check_tables(before, after):
    old, new = (
        {path.stem: pd.read_csv(path) for path in folder.glob("results/tables/*.csv")}
        for folder in (before, after)
    )
    assert len(old) >= 20
    for name, table in old.items():
        old[name] = table.dropna(axis=1, how="all") if len(table) else table
        assert set(old[name]) <= set(new[name]), f"the columns of {name}.csv"
    count = 0
    for name, key in (
        ("runs", TRIAL),
        ("ablation", [*TRIAL, "treatment"]),
        ("deviation", ["p", "k", "trial"]),
    ):
        rows = old[name].drop(columns="cpu_seconds", errors="ignore")
        key = [column for column in key if column in rows]
        rows = rows[rows["part"].isin(PAPER)] if "part" in rows else rows
        if len(rows):
            now = rows[key].merge(new[name], how="left")[list(rows)]
            expected = rows.reset_index(drop=True)
            now = now.where(expected.notna())  # a later release may give more scores
            pd.testing.assert_frame_equal(now, expected, check_dtype=False, rtol=1e-9, atol=1e-12)
        count += len(rows)
    assert count
    return count


def query(folder, sql):
    with closing(sqlite3.connect(folder / "mlflow.db")) as database:
        return database.execute(sql).fetchall()


def check_store(before, after):
    for table in ("params", "metrics"):
        sql = f"SELECT run_uuid, key, value FROM {table}"
        assert set(query(before, sql)) <= set(query(after, sql)), f"MLflow's {table}"
    sql = """SELECT run_uuid, experiments.name, runs.name FROM runs
        JOIN experiments USING (experiment_id) WHERE runs.lifecycle_stage = 'active'
        AND run_uuid NOT IN (SELECT run_uuid FROM tags WHERE key = 'ssc_gomp.superseded')"""
    stages = "SELECT run_uuid, lifecycle_stage FROM runs"
    assert set(query(before, stages)) <= set(query(after, stages)), "a run was deleted or restored"
    old, new = query(before, sql), query(after, sql)
    superseded = {experiment.partition("/")[2] for _, experiment, _ in set(old) - set(new)}
    assert old and not superseded & set(PAPER), f"runs were superseded in {superseded}"
    assert len({run[1:] for run in new}) == len(new), "a run is there twice"
    artifacts = [path for path in before.glob("mlruns/**/*") if path.is_file()]
    assert artifacts
    for path in [*artifacts, *before.glob("config/*")]:
        assert (after / path.relative_to(before)).read_bytes() == path.read_bytes(), path
    return len(old), len(set(old) & set(new))


if __name__ == "__main__":
    folders = [Path(word) for word in sys.argv[1:]]
    print(f"{check_tables(*folders)} trials have the same scores.")
    print("All {} MLflow runs are there, and {} still stand.".format(*check_store(*folders)))

"""The tables of scored fits, which have the same columns in every experiment."""

from collections.abc import Mapping, Sequence

import pandas as pd

from .intervals import summarise
from .tables import Tables, concatenate, write

SETTING = ["dataset", "method", "p", "stop", "rho", "phi", "sigma", "n_clusters"]
MODEL = ["ambient_dim", "subspace_dim"]  # columns only where the config has several models
SCORES = ["tnr", "anrn", "ccr", "cpu_seconds", "iterations", "rescued", "connectivity"]
SCORES += ["nmi", "ari", "count", "count_right"]
SCORES += ["ccr_by_size", "ccr_repaired", "components", "rescued_share"]
SCORES += ["preserving_rate", "preserving_error", "noise"]


def arrange(trials: pd.DataFrame, *extra: str) -> pd.DataFrame:
    table = trials.reindex(columns=[*SETTING, "trial", *SCORES, "seed", *extra, "recipe"])
    table = table.astype(
        dict.fromkeys(["p", "rescued", "count", "count_right", "components"], "Int64")
    )
    return table.sort_values([*extra, *SETTING, "trial"], ignore_index=True)


def summary(trials: pd.DataFrame, *extra: str) -> pd.DataFrame:
    return summarise(trials.astype(dict.fromkeys(SCORES, float)), [*SETTING, *extra], SCORES)


def build(rows: Sequence[str]) -> Tables:
    """A row for each trial and for each setting, with the ablations apart."""
    trials = concatenate(rows) if rows else pd.DataFrame(columns=["part"])
    model = [name for name in MODEL if name in trials]
    ablated = trials.reindex(columns=["treatment"])["treatment"].notna()
    runs = arrange(trials[~ablated], "part", *model).astype(dict.fromkeys(model, "Int64"))
    ablation = arrange(trials[ablated], "part", "treatment")
    return {
        "runs": runs,
        "summary": summary(runs, "part", *model).pipe(_last, model),
        "ablation": ablation,
        "ablation_summary": summary(ablation, "part", "treatment"),
    }


def of_model(table: pd.DataFrame, sizes: Mapping[str, int]) -> pd.DataFrame:
    """The grid's rows that have these sizes, without the columns that tell the models apart."""
    for name in sizes.keys() & set(table):
        table = table[table[name] == sizes[name]]
    return table.drop(columns=MODEL, errors="ignore")


def _last(table: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return table[[*table.columns.drop(names), *names]]


def aggregate(rows: Sequence[str], tables: Sequence[str]) -> None:
    write(build(rows), tables)


def beside(table: pd.DataFrame, *stops: str) -> pd.DataFrame:
    """The rows under these rules, and those of the methods that stop in their own way."""
    return table[table["stop"].isin(stops) | table["stop"].isna()]


def rescued(runs: pd.DataFrame) -> str:
    """A sentence on the points that the ratio rule as printed would leave without a neighbour."""
    counts = runs[(runs["stop"] == "ratio") & runs["p"].notna()].groupby("dataset")["rescued"].sum()
    listed = ", ".join(f"{count:,.0f} ({dataset})" for dataset, count in counts.items())
    return (
        "The first batch of neighbours is always kept. Over all trials of the ratio rule, that "
        f"saved this many points from having no neighbour: {listed or 'none'}."
    )

"""What an experiment asks to have in MLflow. It is plain data, and needs no MLflow to write."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..runtime import contents, stamps
from ..runtime.rows import read_json

if TYPE_CHECKING:
    import pandas as pd

# The parameters of a run that scores fits, in the order in which they name it.
SCORED = ("method", "p", "stop", "treatment", "rho", "phi", "sigma", "n_clusters", "dataset")
# The parameters that settle what is drawn.
_RECIPE = ["seed", "trials", "construction", "rho", "phi", "sigma", "n_clusters", "cluster_size"]
_RECIPE += ["ambient_dim", "subspace_dim", "n", "d", "n_points"]


class Run(NamedTuple):
    name: str  # identifies the run among one study's runs in an experiment
    params: Mapping[str, Any]
    metrics: Mapping[str, float]
    tags: Mapping[str, str] = {}
    artifacts: Sequence[tuple[str, str | None]] = ()  # files, each with its folder
    dataset: str | None = None
    dataset_digest: str = ""
    dataset_source: Mapping[str, str] = {}  # how the data was made


class Logbook(NamedTuple):
    """One experiment of MLflow. With no runs, it still supersedes those that were logged before."""

    name: str  # after the study's name and a slash
    description: str
    runs: Sequence[Run]
    columns: Sequence[str] = ()  # what `ssc-gomp ui` shows beside the parameters that vary
    where: Mapping[str, Any] = {}  # and for the runs with these parameters


def text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def provenance(seed: int, method: str | None = None) -> dict[str, Any]:
    return {"seed": seed, "code_version": stamps.code_version(method)}


def settings(entry: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """A method's entry in the config, as flat parameters."""
    flat: dict[str, Any] = {}
    for key, value in entry.items():
        if key in ("params", "embedding") and not prefix.endswith("params."):
            flat |= settings(value, f"{prefix}{key}.")
        elif key not in ("label", "tune") or prefix:
            flat[prefix + key] = value
    return flat


def runs_of(
    table: "pd.DataFrame",
    keys: Sequence[str],
    shared: Mapping[str, Any],
    dataset: str = "",
    model: Mapping[str, Any] | None = None,
) -> Iterator[Run]:
    """A run for each row. `keys` become parameters, other numbers metrics, and other text tags.

    Stored data has the digest of its points and labels. A single setting's draws have that of
    their recipe: the run's parameters, and whatever `model` adds.
    """
    stored = stamps.data_digests()
    for record, known in zip(table.to_dict("records"), table.notna().to_numpy(), strict=True):
        row = {str(k): v for (k, v), there in zip(record.items(), known, strict=True) if there}
        params = {key: text(row.pop(key)) for key in keys if key in row}
        named = [
            v if k in ("method", "stop", "dataset", "protocol", "setting") else f"{k}={v}"
            for k, v in params.items()
        ]
        if "trials" in row:
            params["trials"] = text(row.pop("trials"))
        tags = {name: value for name, value in row.items() if isinstance(value, str)}
        numbers = {k.removesuffix("_mean"): float(v) for k, v in row.items() if k not in tags}
        metrics = {name: value for name, value in numbers.items() if math.isfinite(value)}
        data = (
            params.get("dataset") or params.get("data") or params.get("protocol") or dataset or None
        )
        params = {**shared, **params}
        drawn = {**(model or {}), **params}
        if data in stored and "sigma" not in params:
            digest = stored[data]
        else:
            swept = [text(drawn[key]) for key in ("imbalance", "outliers", "case") if key in drawn]
            digest = contents.of_text(repr([data, *(text(drawn.get(k)) for k in _RECIPE), *swept]))
        source = _source(tags["recipe"]) if "recipe" in tags else {}
        if data in stored and "sigma" not in params:
            source = source or {
                "name": str(data),
                "made_by": "the section of the config with this name",
            }
        else:
            source = source | {key: text(drawn[key]) for key in _RECIPE if key in drawn}
        yield Run(" ".join(named), params, metrics, tags, (), data, digest, source)


@cache
def _source(recipe: str) -> dict[str, str]:
    """The plan of a recipe's data, with its files in place of their lists."""
    stored = read_json(stamps.RECIPES / f"{recipe}.json")
    plan = {
        key: value for key, value in stored["data"].items() if key not in ("columns", "members")
    }
    plan |= plan.pop("source", {}) | {"seed": stored["seed"]}
    if files := list(stored["files"]):
        plan.setdefault("path", os.path.commonpath(files))
    plan["made_by"] = "ssc_gomp.study.data.catalogue.cases"
    plan["replay"] = "ssc_gomp.study.load_trial(run_id, trial=0)"
    return {key: text(value) for key, value in plan.items()}


def with_recipes(
    table: "pd.DataFrame", keys: Sequence[str], trials: "pd.DataFrame"
) -> "pd.DataFrame":
    """`table` with the recipe behind each row, which becomes the tag that `load_trial` reads."""
    if table.empty:
        return table
    alike = {key: object for key in keys if key in table and key in trials}
    recipes = trials[[*alike, "recipe"]].drop_duplicates(list(alike)).astype(alike)
    return table.astype(alike).merge(recipes, "left", list(alike))


def method_runs(
    table: "pd.DataFrame",
    keys: Sequence[str],
    trials: "pd.DataFrame",
    seed: int,
    entries: Mapping[str, Any],
    shared: Mapping[str, Any] | None = None,
    **more: Any,
) -> Iterator[Run]:
    """As `runs_of`, for means of these `trials`. A run also gets its method's entry and code."""
    for method, rows in with_recipes(table, keys, trials).groupby("method"):
        own = provenance(seed, method) | settings(entries.get(method, {}))
        yield from runs_of(rows, keys, own | dict(shared or {}), **more)


def files_run(paths: Sequence[str], params: Mapping[str, Any]) -> Run:
    """A run that holds files as artifacts, in the folders that they have under results/."""
    files = [(path, "/".join(Path(path).parts[1:-1]) or None) for path in sorted(paths)]
    return Run("figures and tables", params, {}, artifacts=files)


def metrics(*names: str) -> list[str]:
    return [f"metrics.{name}" for name in names]

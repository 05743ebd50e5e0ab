"""From a row of a table, or a run in MLflow, back to its trial."""

from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from . import recipes
from .data.cases import Case
from .data.catalogue import cases
from .methods import build
from .runtime import code, config, credentials
from .runtime.rows import Row, read_json

# The columns that tell a recipe's cases apart, and those that tell one case's rows apart.
_CASE: tuple[str, ...] = (
    "dataset",
    "member",
    "condition",
    "rho",
    "phi",
    "sigma",
    "n_clusters",
    "trial",
)
_CASE += ("cluster_size", "ambient_dim", "subspace_dim", "imbalance", "outliers")
_ROW: tuple[str, ...] = (
    "method",
    "p",
    "stop",
    "treatment",
    "rows",
    "last_batch",
    "neighbors",
    "residual",
    "k",
)
_ROW += ("tried", "affinity")


class Trial:
    """One method on one draw of the data.

    Attributes
    ----------
    X : ndarray or sparse matrix of shape (n_points, n_features)
        The points as the method got them: scaled if it takes unit rows, and before any embedding.
    labels : ndarray of shape (n_points,)
        The true clusters. A point with -1 is not scored.
    """

    def __init__(self, recipe: Mapping[str, Any], case: Case, wanted: Row) -> None:
        self._recipe, self._case, self._wanted = recipe, case, wanted
        entries = recipe["methods"]
        named = [one for one in entries if one["name"] == wanted.get("method")] or entries
        fitting = [one for one in map(build, named) if _agree(one.columns, wanted, _ROW)]
        self.X, self.labels = (fitting or [build(named[0])])[0].given(case).X, case.labels

    def run(self) -> Row:
        """Fit and score it again, with today's code. The result has the row's columns."""
        module, name = self._recipe["work"]
        work, methods = getattr(import_module(module), name), map(build, self._recipe["methods"])
        rows = work(self._case, list(methods), **self._recipe["options"])
        with threadpool_limits(1):  # as in a job
            for row in rows:
                if _agree(dict.fromkeys(_ROW) | row, self._wanted, _ROW):
                    return dict(row)
        raise ValueError(f"The trial gives no row with {_listed(self._wanted, _ROW)}.")


def load_trial(source: Any, /, **setting: Any) -> Trial:
    """The trial behind a result. Call it in the study's folder.

    Parameters
    ----------
    source : pandas.Series, mapping, named tuple, str or MLflow run
        A row of a table with a column `recipe`, such as runs.csv; or a run, or its id.
    **setting
        Which of a run's trials: `trial=3`, and whatever else the run is a mean over, such as `rho`,
        `phi`, `sigma` or `member`.
    """
    if unknown := setting.keys() - {*_CASE, *_ROW}:
        raise TypeError(f"No trial has a {min(unknown)!r}; choose from {', '.join(_CASE + _ROW)}.")
    wanted = {key: value for key, value in _columns(source).items() if not pd.isna(value)} | setting
    recipe = _recipe(wanted)
    if "protocol" in wanted and wanted.get("setting") == "tuned" and "tried" not in wanted:
        raise ValueError("A tuned run mixes settings. Take a row of protocols_fits.csv instead.")
    if str(wanted.get("case")).isdigit():  # a protocol's run names its size so
        size = "cluster_size" if recipe["data"]["kind"] == "sweep" else "n_clusters"
        wanted.setdefault(size, wanted["case"])
    data = dict(recipe["data"])
    for key in wanted.keys() & _CASE:  # so that only the cases in question are made
        if isinstance(data.get(key), list):
            data[key] = [value for value in data[key] if _same(value, wanted[key])]
    if "members" in data and "member" in wanted:
        data["members"] = {k: v for k, v in data["members"].items() if _same(k, wanted["member"])}
    for path, digest in recipes.file_digests(data).items():
        if recipe["files"].get(path) != digest:
            raise ValueError(f"{path} has changed since this trial ran.")
    made = cases(data, recipe["seed"]) if [] not in data.values() else ()
    found = list(islice((case for case in made if _agree(case.setting, wanted, _CASE)), 2))
    if not found:
        raise ValueError(f"There is no trial with {_listed(wanted, _CASE)}.")
    if len(found) > 1:
        free = (key for key in _CASE if key not in wanted and found[0].setting.get(key, "") != "")
        raise ValueError(f"That is a mean of several trials. Choose one by {', '.join(free)}.")
    code.find_own_modules()
    with suppress(OSError, ValueError):  # for the credentials that the recipe's entries stand for
        credentials.conceal(config.read_yaml(Path("config/config.yaml")))
    return Trial(recipe, found[0], wanted)


def _columns(source: Any) -> Row:
    if isinstance(source, str):
        from .tracking import store

        with store.reporting_failures():
            source = store.connect(create=False).get_run(source)
    if hasattr(source, "info") and hasattr(source, "data"):
        # A run that is a mean over the grid has the lists of its values.
        single = {key: text for key, text in source.data.params.items() if text[:1] != "["}
        return single | {"recipe": source.data.tags.get("recipe")}
    if isinstance(source, pd.DataFrame):
        if len(source) != 1:
            raise ValueError(f"load_trial takes one row; got a table of {len(source)}.")
        source = source.iloc[0]
    row = dict(source._asdict() if hasattr(source, "_asdict") else source)
    return {key: value for key, value in row.items() if value != ""}


def _recipe(wanted: Row) -> Row:
    if "recipe" not in wanted:
        raise ValueError(
            "This result names no recipe. The rows of runs.csv, ablation.csv, deviation.csv and "
            "benchmark_fits.csv do, and the runs that score fits, once this release has made them."
        )
    path = recipes.RECIPES / f"{wanted['recipe']}.json"
    if not path.is_file():
        raise FileNotFoundError(f"There is no {path}. Call load_trial in the study's folder.")
    return dict(read_json(path))


def _same(value: Any, wanted: Any) -> bool:
    """A table may hold 2 as 2.0, and MLflow holds it as text, to 12 digits."""
    try:
        return f"{float(value):.12g}" == f"{float(wanted):.12g}"
    except (TypeError, ValueError):
        return bool(value == wanted)


def _agree(row: Row, wanted: Row, keys: tuple[str, ...]) -> bool:
    return all(_same(row[key], wanted[key]) for key in keys if key in wanted and key in row)


def _listed(wanted: Row, keys: tuple[str, ...]) -> str:
    return ", ".join(f"{key} = {wanted[key]}" for key in keys if key in wanted)

"""Which MLflow runs the result tables stand for."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from . import code
from .bounds import plan
from .config import Config
from .rows import write_json
from .tables import SETTING, Tables, read
from .tracking import Run, synchronise


def log_target(target: str, files: Sequence[str], config: Config, receipt: str) -> None:
    """Log the tables and figures of one of the workflow's targets, and write its receipt."""
    runs = {"study": study_runs, "speed": speed_runs, "slow_baselines": slow_runs}[target]
    tables = read(path for path in files if path.endswith(".csv"))
    write_json(receipt, {"run_id": synchronise(runs(tables, config, files))})


def _text(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def runs_of(
    table: pd.DataFrame, experiment: str, keys: Sequence[str], shared: Mapping[str, Any]
) -> Iterator[Run]:
    """A run for each row. `keys` become parameters, other numbers metrics, and other text tags."""
    for record in table.to_dict("records"):
        row = {str(name): value for name, value in record.items() if pd.notna(value)}
        params = {key: _text(row.pop(key)) for key in keys if key in row}
        named = [v if k in ("method", "stop", "dataset") else f"{k}={v}" for k, v in params.items()]
        if "trials" in row:
            params["trials"] = _text(row.pop("trials"))
        tags = {name: value for name, value in row.items() if isinstance(value, str)}
        metrics = {k.removesuffix("_mean"): float(v) for k, v in row.items() if k not in tags}
        yield Run(experiment, " ".join(named), {**shared, **params}, metrics, tags)


def files_run(experiment: str, paths: Sequence[str], params: Mapping[str, Any]) -> Run:
    """A run that holds files as artifacts, in the folders that they have under results/."""
    files = [(path, "/".join(Path(path).parts[1:-1]) or None) for path in sorted(paths)]
    return Run(experiment, "figures and tables", params, {}, artifacts=files)


def provenance(config: Config, *sources: str) -> dict[str, Any]:
    return {"seed": config["seed"], "code_version": code.version(*sources)}


def study_runs(tables: Tables, config: Config, files: Sequence[str]) -> Iterator[Run]:
    """An experiment for each part of the study, and last a run with all its files."""
    name = config["name"]
    paper = provenance(config, *code.TRIALS)
    others = provenance(config, *code.COMPARISON)
    keys = ["method", "p", "stop", "treatment", *SETTING[4:], "dataset"]
    own = tables["summary"].query("part != 'comparison'")
    for table in (own, tables["comparison"].assign(part="comparison"), tables["ablation_summary"]):
        for (part, method), rows in table.groupby(["part", "method"]):
            if part in ("comparison", "automatic"):
                entry = config["comparison"]["methods"].get(method, {})
                shared = others | {k: v for k, v in entry.items() if k != "params"}
                shared |= {f"params.{k}": v for k, v in entry.get("params", {}).items()}
            else:
                model = config["yaleb" if part == "ablation" else str(part)]
                shared = paper | {
                    k: model[k] for k in ("ambient_dim", "subspace_dim") if k in model
                }
            yield from runs_of(rows.drop(columns="part"), f"{name}/{part}", keys, shared)

    model = {key: value for key, value in config["deviation"].items() if key != "p"}
    deviation = tables["deviation_summary"]
    deviation = deviation.assign(method=["omp" if p == 1 else "gomp" for p in deviation["p"]])
    yield from runs_of(deviation, f"{name}/deviation", ["method", "p", "k"], paper | model)
    yield from runs_of(tables["timing_summary"], f"{name}/timing", [*keys, "n_points"], paper)
    yield from _bounds_runs(tables["bounds"], config)
    claims = tables["claims"]
    yield from runs_of(claims, f"{name}/claims", ["source", "claim"], {"seed": config["seed"]})
    yield files_run(f"{name}/report", files, others)


def _bounds_runs(bounds: pd.DataFrame, config: Config) -> Iterator[Run]:
    """A run for each setting and p, with four metrics for each event."""
    keys = [key for key in plan.KEY if key not in ("theorem", "k")]
    bounds = bounds.assign(observed=bounds["successes"] / bounds["trials"])
    rows = []
    for _, events in bounds.groupby(keys, dropna=False):
        row = {**events.iloc[0][[*keys, "tau", "trials"]].to_dict()}
        row["violations"] = (events["verdict"] == "violated").sum()
        for event in events.to_dict("records"):
            label = event["theorem"] + ("" if event["k"] == "none" else f" k {event['k']}")
            row |= {f"{label}/{m}": event[m] for m in ("bound", "observed", "ci_low", "ci_high")}
        rows.append(row)
    shared = provenance(config, *code.BOUNDS) | {"c": config["bounds"]["c"]}
    return runs_of(pd.DataFrame(rows), f"{config['name']}/bounds", keys, shared)


def speed_runs(tables: Tables, config: Config, files: Sequence[str]) -> Iterator[Run]:
    experiment = f"{config['name']}/speed"
    shared = provenance(config, *code.ESTIMATORS) | tables["speed_machine"].iloc[0].to_dict()
    keys = ["method", "kind", "data", "n_points", "p", "threads"]
    yield from runs_of(tables["speed"], experiment, keys, shared)
    yield from runs_of(tables["speed_targets"], experiment, ["quantity"], shared)
    yield files_run(experiment, files, shared)


def slow_runs(tables: Tables, config: Config, files: Sequence[str]) -> Iterator[Run]:
    experiment, shared = f"{config['name']}/slow_baselines", provenance(config, *code.COMPARISON)
    yield from runs_of(tables["comparison"], experiment, ["method", "dataset"], shared)
    yield files_run(experiment, files, shared)

"""Write the results. Earlier files are replaced only once every new one is complete."""

import json
import shutil
import sys
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .._atomic import atomic_path
from ..io import Points
from ..io.output import labels_table
from .console import CommandError

_HTML = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}


def write(
    points: Points, model: Any, result: dict[str, Any], targets: dict[str, Path], args: Namespace
) -> None:
    """Write the files, log the run (its id goes into `result`), and fill standard output."""
    tabs = "-o" in targets and targets["-o"].suffix.lower() == ".tsv"
    table = labels_table(points.ids, model.labels_.tolist(), "\t" if tabs else ",")
    with TemporaryDirectory() as folder, ExitStack() as replacements:
        drafts = {"-o": Path(folder, "labels.tsv" if tabs else "labels.csv")}
        drafts["-o"].write_bytes(table)
        for flag, save in (("--graph", _save_graph), ("--picture", _save_picture)):
            if flag in targets:
                drafts[flag] = Path(folder, flag[2:] + targets[flag].suffix.lower())
                save(points.X, model, drafts[flag])
        for flag, target in targets.items():
            if target.exists() and not target.is_file():  # /dev/null must not be replaced
                target.write_bytes(drafts[flag].read_bytes())
            else:
                shutil.copyfile(drafts[flag], replacements.enter_context(atomic_path(target)))
        if args.mlflow:
            (report := Path(folder, "result.json")).write_bytes(_json(result))
            result["mlflow_run_id"] = _log(result, [*drafts.values(), report])
    if args.json:
        _print(_json(result | {"ids": points.ids, "clusters": model.labels_.tolist()}))
    elif "-o" not in targets:
        _print(table)


def _json(result: dict[str, Any]) -> bytes:
    return (json.dumps(result).translate(_HTML) + "\n").encode()


def _print(content: bytes) -> None:
    """Write UTF-8, whatever the locale. An unbuffered stream may take only a part at a time."""
    rest = memoryview(content)
    while rest:
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()


def _save_graph(X: Any, model: Any, path: Path) -> None:
    from scipy.io import mmwrite
    from scipy.sparse import save_npz

    (save_npz if path.suffix == ".npz" else mmwrite)(path, model.affinity_matrix_)


def _save_picture(X: Any, model: Any, path: Path) -> None:
    from .picture import draw

    draw(X, model.affinity_matrix_, model.labels_).savefig(path, dpi=130)


def _log(result: dict[str, Any], artifacts: list[Path]) -> str:
    from ..study.tracking import log_clustering

    described = ("input", "n_points", "n_features", "method", "seed", "n_clusters_estimated")
    params = {k: v for k, v in result["settings"].items() if not isinstance(v, list | dict)}
    params |= {name: result[name] for name in (*described, "version")}
    measured = {name: result[name] for name in ("n_clusters", "seconds", "doubtful")}
    metrics = {name: float(x) for name, x in (measured | (result["scores"] or {})).items()}
    name = "standard input" if result["input"] == "-" else Path(result["input"]).resolve().name
    try:
        return log_clustering(name, params, metrics, artifacts)
    except Exception as error:  # each kind of store fails with types of its own
        cause = " ".join(str(error).split())[:300]
        raise CommandError(f"logging to MLflow failed, so nothing was written: {cause}") from error

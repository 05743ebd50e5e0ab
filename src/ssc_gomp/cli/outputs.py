"""Write the results. Earlier files are replaced only once every new one is complete."""

import json
import shutil
import sys
from argparse import Namespace
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from .._atomic import atomic_path, unfinished
from ..io import Points
from ..io.output import labels_table, table_of
from .console import CommandError

if TYPE_CHECKING:
    from ..study.tracking.clustering import ClusteringLog

_HTML = {ord(character): f"\\u{ord(character):04x}" for character in "<>&"}


def write(
    points: Points,
    model: Any,
    result: dict[str, Any],
    others: dict[int, Any],
    targets: dict[str, Path],
    args: Namespace,
    log: "ClusteringLog | None",
) -> None:
    """Write the files and standard output, then log the run. Its id goes into `result`."""
    tabs = "-o" in targets and targets["-o"].suffix.lower() == ".tsv"
    others = {k: labels.tolist() for k, labels in others.items()} if args.all_counts else {}
    table = labels_table(points.ids, model.labels_.tolist(), "\t" if tabs else ",", None, others)
    with TemporaryDirectory() as folder, unfinished(Path(folder)):
        drafts = {"-o": Path(folder, "labels.tsv" if tabs else "labels.csv")}
        drafts["-o"].write_bytes(table)
        for flag, save in (
            ("--graph", _save_graph),
            ("--picture", _save_picture),
            ("--subspaces", _save_subspaces),
            ("--outlier-scores", _save_scores),
            ("--completed", _save_completed),
        ):
            if flag in targets:
                drafts[flag] = Path(folder, flag[2:] + targets[flag].suffix.lower())
                save(points, model, drafts[flag])
        _install(drafts, targets)
        try:
            if not args.json and "-o" not in targets:
                _print(table)
        finally:  # a reader that closes the pipe early does not cancel the run
            try:
                if log is not None:
                    (report := Path(folder, "result.json")).write_bytes(_json(result))
                    result["mlflow_run_id"] = _log(log, points, result, [*drafts.values(), report])
            finally:  # the JSON waits for the run's id, but holds the labels
                if args.json:
                    labels = {"ids": points.ids, "clusters": model.labels_.tolist()}
                    _print(
                        _json(result | labels | ({"clusters_by_count": others} if others else {}))
                    )


def _install(drafts: dict[str, Path], targets: dict[str, Path]) -> None:
    with ExitStack() as replacements:
        for flag, target in targets.items():
            if target.exists() and not target.is_file():  # /dev/null must not be replaced
                target.write_bytes(drafts[flag].read_bytes())
            else:
                shutil.copyfile(drafts[flag], replacements.enter_context(atomic_path(target)))


def _json(result: dict[str, Any]) -> bytes:
    return (json.dumps(result).translate(_HTML) + "\n").encode()


def _print(content: bytes) -> None:
    """Write UTF-8, whatever the locale. An unbuffered stream may take only a part at a time."""
    rest = memoryview(content)
    while rest:
        rest = rest[sys.stdout.buffer.write(rest) :]
    sys.stdout.buffer.flush()


def _save_graph(points: Points, model: Any, path: Path) -> None:
    from scipy.io import mmwrite
    from scipy.sparse import save_npz

    (save_npz if path.suffix == ".npz" else mmwrite)(path, model.affinity_matrix_)


def _save_subspaces(points: Points, model: Any, path: Path) -> None:
    """As `np.savez_compressed`, but with one basis in memory at a time."""
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for cluster, subspace in enumerate(model.subspaces_):
            for part in ("basis", "offset"):
                with archive.open(f"{part}_{cluster}.npy", "w", force_zip64=True) as file:
                    np.save(file, getattr(subspace, part))


def _save_scores(points: Points, model: Any, path: Path) -> None:
    delimiter = "\t" if path.suffix == ".tsv" else ","
    clusters, scores = model.labels_.tolist(), model.outlier_scores_
    path.write_bytes(labels_table(points.ids, clusters, delimiter, scores))


def _save_completed(points: Points, model: Any, path: Path) -> None:
    X = model.complete(points.X)
    if path.suffix == ".npy":
        return np.save(path, X)
    names = points.feature_names or [f"x{column + 1}" for column in range(X.shape[1])]
    rows = ([*map(float, map(str, row))] for row in X)  # a float32 keeps its short form
    path.write_bytes(table_of(points.ids, names, rows, "\t" if path.suffix == ".tsv" else ","))


def _save_picture(points: Points, model: Any, path: Path) -> None:
    from .picture import draw, draw_map

    if points.grid and len(points.grid) == 2:
        figure = draw_map(points, model.labels_)
    else:
        figure = draw(points.X, model.affinity_matrix_, model.labels_)
    figure.savefig(path, dpi=130)


def _log(
    log: "ClusteringLog", points: Points, result: dict[str, Any], artifacts: list[Path]
) -> str:
    described = ("input", "n_points", "n_features", "method", "seed", "n_clusters_estimated")
    params = {k: v for k, v in result["settings"].items() if not isinstance(v, list | dict)}
    params |= {name: result[name] for name in (*described, "version")}
    measured = {name: result[name] for name in ("n_clusters", "seconds", "doubtful")}
    metrics = {name: float(x) for name, x in (measured | (result["scores"] or {})).items()}
    name = "standard input" if result["input"] == "-" else Path(result["input"]).resolve().name
    try:
        return log.add(name, params, metrics, artifacts, points)
    except OSError as error:
        raise CommandError(f"the results are written, but not logged: {error}") from None

"""What each of the optional files holds."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from .. import __version__
from .._utils.checks import as_matrix
from .._utils.threads import serial_blas, thread_count
from ..io import Points
from .method import graph_to_draw
from .tables import delimiter_for, labels_table, table_of

# It writes a file. If that holds more of the data than its name suggests, it says what.
Saver = Callable[[Path], str | None]


def savers(
    points: Points, model: Any, result: dict[str, Any], targets: dict[str, Path]
) -> dict[str, Saver]:
    """For each flag in `targets` but -o."""
    every: dict[str, Callable[..., str | None]] = {
        "--graph": _graph,
        "--picture": _picture,
        "--subspaces": _subspaces,
        "--outlier-scores": _scores,
        "--completed": _completed,
        "--report": partial(_report, result),
        "--save-model": _model,
    }
    return {flag: partial(save, points, model) for flag, save in every.items() if flag in targets}


def _report(result: dict[str, Any], points: Points, model: Any, path: Path) -> str:
    from .report.page import render

    with serial_blas():
        path.write_bytes(render(points, model, result))
    has_pictures = points.image_shape or result["settings"].get("image_shape")
    rows = "names and pictures" if has_pictures else "names"
    return f"the ids of the points on its map, and the {rows} of typical rows and outliers"


def _model(points: Points, model: Any, path: Path) -> str:
    from ..model.predictor import distil, rows_held
    from .model_file import save

    with serial_blas():
        predictor = distil(model, as_matrix(points.X), thread_count(model.n_jobs))
    about = {"written_by": __version__, "n_clusters": model.n_clusters_}
    save(path, about | {"recipe": points.recipe, "predictor": predictor})
    if rows := rows_held(predictor):
        return f"{rows:,} of the rows, in a form that new points are compared with, but no id"
    return "the features' names and a summary of each cluster, but no row and no id"


def _graph(points: Points, model: Any, path: Path) -> None:
    from scipy.io import mmwrite
    from scipy.sparse import save_npz

    (save_npz if path.suffix == ".npz" else mmwrite)(path, model.affinity_matrix_)


def _subspaces(points: Points, model: Any, path: Path) -> None:
    """As `np.savez_compressed`, but with one basis in memory at a time."""
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        if points.feature_names:
            with archive.open("feature_names.npy", "w", force_zip64=True) as file:
                np.save(file, np.array(points.feature_names))
        for cluster, subspace in enumerate(model.subspaces_):
            for part in ("basis", "offset"):
                with archive.open(f"{part}_{cluster}.npy", "w", force_zip64=True) as file:
                    np.save(file, getattr(subspace, part))


def _scores(points: Points, model: Any, path: Path) -> None:
    save_scores(points.ids, model.labels_, model.outlier_scores_, path)


def save_scores(ids: list[str], clusters: np.ndarray, scores: np.ndarray, path: Path) -> None:
    path.write_bytes(labels_table(ids, clusters.tolist(), delimiter_for(path), scores))


def _completed(points: Points, model: Any, path: Path) -> str:
    X = model.complete(points.X)
    if path.suffix == ".npy":
        np.save(path, X)
        return "all the rows"
    names = points.feature_names or [f"x{column + 1}" for column in range(X.shape[1])]
    rows = ([*map(float, map(str, row))] for row in X)  # a float32 keeps its short form
    path.write_bytes(table_of(points.ids, names, rows, delimiter_for(path)))
    return "all the rows, with their ids"


def _picture(points: Points, model: Any, path: Path) -> None:
    from .picture import draw, draw_map

    if points.grid and len(points.grid) == 2:
        figure = draw_map(points, model.labels_)
    else:
        figure = draw(points.X, graph_to_draw(model, points.X), model.labels_)
    figure.savefig(path, dpi=130)

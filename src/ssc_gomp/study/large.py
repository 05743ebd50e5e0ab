"""One large data set, clustered by scatter and gather. The result is that of `GOMPClustering`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp._utils.atomic import atomic_path
from ssc_gomp._utils.checks import Matrix, as_matrix, check_int
from ssc_gomp._utils.devices import open_device
from ssc_gomp._utils.distinct import Distinct, unit_rows
from ssc_gomp.graph.coefficients import cluster_coefficients
from ssc_gomp.pursuit import Rule, pursue
from ssc_gomp.pursuit.api import check_noise
from ssc_gomp.pursuit.defaults import implied_stop, used_dimensions
from ssc_gomp.pursuit.driver import choose_path

from .data.sources import read_source


def prepare(source: Mapping[str, Any], points_path: str, index_path: str) -> None:
    """Store the distinct unit rows in a form that the shards can map into memory."""
    points = read_source(source)
    unit, norms = unit_rows(as_matrix(points.X))
    distinct = Distinct.find(unit, norms)
    if not len(distinct.keep):
        raise ValueError(f"Every row of {source['path']} is all zero.")
    unit = distinct.select(unit)
    with atomic_path(points_path, points.files) as scratch, scratch.open("wb") as file:
        if sparse.issparse(unit):
            sparse.save_npz(file, unit, compressed=False)
        else:
            np.save(file, unit)
    with atomic_path(index_path, points.files) as scratch:
        np.savez(
            scratch,
            ids=np.array(points.ids, dtype=str),
            lengths=norms[distinct.keep],
            dimensions=used_dimensions(unit),
            **distinct._asdict(),
        )


def _open(path: str | Path) -> Matrix:
    stored = np.load(path, mmap_mode="r")
    if isinstance(stored, np.ndarray):
        return np.asarray(stored)
    stored.close()
    return sparse.csr_array(sparse.load_npz(path))


def run_shard(
    points_path: str,
    index_path: str,
    shard: int,
    shards: int,
    settings: Mapping[str, Any],
    out: str,
    device: str | None = None,
) -> None:
    """Fit one range of rows against all the points."""
    X = _open(points_path)
    size = X.shape[0]
    rows = np.arange(size * shard // shards, size * (shard + 1) // shards)
    with np.load(index_path) as index:
        lengths, n = index["lengths"], int(index["dimensions"])
    stop = implied_stop(*(settings.get(name) for name in ("stop", "subspace_dim", "tol")))
    rule = Rule.build(ambient_dim=n, **{**settings, "stop": stop})
    # The search that a single fit would use, so that even the rounding is the same.
    path = choose_path(X, rule, size)
    trace = pursue(X, rule, rows, None, path=path, lengths=lengths, device=open_device(device))
    check_noise(rule, trace)
    with atomic_path(out) as scratch:
        sparse.save_npz(scratch, trace.to_csr(size), compressed=False)


def gather(
    points_path: str,
    index_path: str,
    shard_paths: Sequence[str],
    n_clusters: int | None,
    seed: int,
    labels_path: str,
    weights_path: str,
) -> None:
    """Join the shards, partition the graph, and write the labels and the weights."""
    from ssc_gomp.cli.tables import labels_table

    X = _open(points_path)
    with np.load(index_path) as index:
        ids, distinct = index["ids"], Distinct(*(index[name] for name in Distinct._fields))
    if n_clusters is not None:
        check_int("large.n_clusters", n_clusters, 1, X.shape[0])
    coef = sparse.csr_array(sparse.vstack([sparse.load_npz(path) for path in shard_paths]))
    labels = cluster_coefficients(coef, n_clusters, seed, X=X, repair=True)
    with atomic_path(weights_path) as scratch:
        sparse.save_npz(scratch, distinct.spread_weights(coef), compressed=False)
    with atomic_path(labels_path, made_from=[Path(index_path)]) as scratch:
        scratch.write_bytes(labels_table(ids.tolist(), distinct.spread_labels(labels).tolist()))

"""One measurement of `speed`, in the process that the harness starts for it."""

import json
import math
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..data.labelled import read_labelled
from ..runtime.memory import peak_megabytes
from ..runtime.rows import Row
from . import device
from .points import synthetic
from .timing import best_time

_RATE_SIZE = 3000

Call = Callable[[np.ndarray], Any]


def _points(task: Row) -> tuple[np.ndarray, np.ndarray]:
    if task["data"] == "synthetic":
        return synthetic(task)
    X, labels = read_labelled(task["path"])
    return X / np.linalg.norm(X, axis=1, keepdims=True), labels


def _solver(task: Row) -> Call:
    """The pursuit alone. The others cannot leave a point out, so they fit perturbed copies."""
    method, neighbours, threads = task["method"], task["neighbours"], task["threads"]
    if method == "gram":
        return lambda X: X @ X.T
    if method == "gomp":
        from ssc_gomp import gomp

        return lambda X: gomp(X, task["p"], "genie", neighbours, n_jobs=threads)
    if method == "spams":
        import spams

        return lambda X: spams.omp(X[1].T, X[0].T, L=neighbours, numThreads=threads)
    from sklearn.linear_model import orthogonal_mp

    return lambda X: orthogonal_mp(X[0].T, X[1].T, n_nonzero_coefs=neighbours, precompute=True)


def _load_compiled_code(X: np.ndarray) -> None:
    from ssc_gomp.pursuit import Rule, pursue

    from ..runtime.kernels import warm_up

    warm_up()
    pursue(X[:100], Rule.build(2, "ratio", X.shape[1]), n_jobs=2)


def _pursuit(task: Row) -> Row:
    X, _ = _points(task)
    call, small = _solver(task), X[:100]
    if task["method"] in ("spams", "sklearn"):
        noise = np.random.default_rng(0).standard_normal(X.shape) * 0.2 / math.sqrt(X.shape[1])
        X = np.stack([X, X + noise])
        small = X[:, :100].copy()
    elif task["method"] == "gomp":
        _load_compiled_code(X)
    call(small)
    seconds = best_time(lambda: call(X), task["repeats"])[0]
    size, n = X.shape[-2:]
    iterations = math.ceil(task["neighbours"] / task["p"]) if "p" in task else 1
    return {"n_points": size, "seconds": seconds, "flops": 2 * size**2 * n * iterations}


def _end_to_end(task: Row) -> Row:
    import ssc_gomp.methods
    from ssc_gomp.graph.spectral import spectral_partition
    from ssc_gomp.graph.unit_rows import affinity_matrix
    from ssc_gomp.metrics import correct_clustering_rate

    X, labels = _points(task)
    k, threads = int(labels.max()) + 1, task["threads"]
    home = ssc_gomp if task["method"] in ssc_gomp.__all__ else ssc_gomp.methods
    model = getattr(home, task["method"])(k, random_state=0, n_jobs=threads)
    _load_compiled_code(X)
    model.fit(X[:: max(1, len(X) // 500)])
    seconds = best_time(lambda: model.fit(X), task["repeats"])[0]
    ccr = correct_clustering_rate(labels, model.labels_)
    row = {"n_points": len(X), "seconds": seconds, "ccr": ccr}
    if task["method"] == "GOMPClustering":

        def spectral() -> None:
            graph = affinity_matrix(model.representation_matrix_)
            spectral_partition(graph, k, np.random.default_rng(0), X, threads)

        row["spectral_seconds"] = best_time(spectral, task["repeats"])[0]
        searched = int(model.n_iter_.sum()) + len(X) - model.n_rescued_  # the dropped batches too
        row["flops"] = 2 * X.size * searched
    return row


def _rule(task: Row) -> Row:
    from ssc_gomp import gomp

    X, _ = _points(task)
    fit = partial(gomp, X, task["p"], task["method"], n_jobs=task["threads"])
    fit()
    return {"seconds": best_time(fit, task["repeats"])[0]}


def _rate(task: Row) -> Row:
    a, b = np.random.default_rng(0).random((2, _RATE_SIZE, _RATE_SIZE), np.float32)
    a @ b
    return {
        "seconds": best_time(lambda: a @ b, 4 * task["repeats"])[0],
        "flops": 2 * _RATE_SIZE**3,
    }


def measure(task: Row) -> Row:
    kinds = {
        "pursuit": _pursuit,
        "threads": _pursuit,
        "fit": _end_to_end,
        "rate": _rate,
        "rule": _rule,
        "device": device.measure,
    }
    if task["kind"] not in kinds:
        from .methods_measure import KINDS  # its imports would count towards the others' memory

        kinds |= KINDS
    return kinds[task["kind"]](task) | {"peak_mb": peak_megabytes()}


if __name__ == "__main__":
    print(json.dumps(measure(json.loads(sys.argv[1]))))

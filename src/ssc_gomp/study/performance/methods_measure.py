"""The measurements of `methods`, in the process that the harness starts for each."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from ssc_gomp import methods
from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp._utils.threads import spans
from ssc_gomp.metrics import correct_clustering_rate

from ..data.labelled import read_labelled
from ..runtime.rows import Row
from . import literal
from .points import MODEL, read_images, synthetic
from .timing import best_time

_AXES = 500
_PARTS = 10  # of the points, which SPAMS fits in turn
_BLOCK = 2048  # rows and columns of a product that is discarded
_PEOPLE = 10
_NEIGHBOURS = 10  # TSC's default grows with the clusters, and its result with it


def _projected(task: Row) -> tuple[np.ndarray, np.ndarray]:
    X, labels = read_images(task["sources"])
    return unit_rows(methods.PrincipalAxes(_AXES).fit_transform(X))[0], labels


def _breach(X: np.ndarray, coef: Any, gamma: float, rows: np.ndarray, barred: np.ndarray) -> float:
    """Of the lasso's optimality conditions, as a share of the penalty, by the weights of `rows`."""
    products, weights = X[rows] @ X.T, coef.toarray()
    products[np.arange(len(rows)), rows] = 0
    pulls = (X[rows] - coef @ X) @ X.T * gamma / np.abs(products).max(axis=1, keepdims=True)
    pulls[barred] = 0
    return float(np.where(weights, np.abs(pulls - np.sign(weights)), np.abs(pulls) - 1).max())


def _lasso(task: Row) -> Row:
    X, gamma = _projected(task)[0], task["gamma"]
    if task["method"] == "spams":
        return {"n_points": len(X)} | _spams_lasso(X, gamma, task["threads"])
    model, everyone = methods.EnSC(gamma=gamma, n_jobs=task["threads"]), np.arange(len(X))
    model.coefficients(X[:2500])
    seconds, coef = best_time(lambda: model.coefficients(X), task["repeats"])
    parts = (everyone[part] for part in spans(len(X), 1000))
    breach = max(_breach(X, coef[rows], gamma, rows, rows[:, None] == everyone) for rows in parts)
    return {"n_points": len(X), "seconds": seconds, "breach": breach}


def _spams_lasso(X: np.ndarray, gamma: float, threads: int) -> Row:
    """It cannot leave a point out, so each tenth is fitted by the rest. That smaller problem is its
    quickest form. Only the Gram matrix and the solver are timed, not the copies between them."""
    import spams

    seconds, gram = best_time(lambda: X @ X.T, 1)
    part, breach = np.arange(len(X)) % _PARTS, 0.0
    for number in range(_PARTS):
        rows, rest = np.flatnonzero(part == number), np.flatnonzero(part != number)
        scales = gamma / np.abs(gram[rows] * (rows[:, None] != np.arange(len(X)))).max(axis=1)
        given = {
            "Q": gram[np.ix_(rest, rest)].T,
            "q": (gram[np.ix_(rows, rest)] * scales[:, None]).T,
        }
        solve = partial(spams.lasso, (X[rows] * scales[:, None]).T, **given, numThreads=threads)
        spent, found = best_time(partial(solve, lambda1=1, mode=2), 1)
        coef = sparse.diags_array(1 / scales) @ found.T @ sparse.eye_array(len(X)).tocsr()[rest]
        barred = np.tile(part == number, (len(rows), 1))
        seconds, breach = seconds + spent, max(breach, _breach(X, coef, gamma, rows, barred))
    return {"seconds": seconds, "breach": breach}


def _large(task: Row) -> Row:
    """EnSC from points to labels, or all the points' inner products."""
    X, labels = _projected(task)
    if task["method"] == "gram":
        start = time.perf_counter()
        for rows, columns in product(spans(len(X), _BLOCK), repeat=2):
            X[rows] @ X[columns].T
        return {"n_points": len(X), "seconds": time.perf_counter() - start}
    model = methods.EnSC(int(labels.max()) + 1, n_jobs=task["threads"], random_state=0)
    return _fit(model, X, labels)


def _growth(task: Row) -> Row:
    told = {"subspace_dim": MODEL["subspace_dim"], "n_jobs": task["threads"], "random_state": 0}
    return _fit(getattr(methods, task["method"])(MODEL["n_clusters"], **told), *synthetic(task))


def _fit(model: Any, X: np.ndarray, labels: np.ndarray) -> Row:
    model.fit(X[:: 1 + len(X) // 2500])
    seconds, found = best_time(lambda: model.fit_predict(X), 1)
    return {"n_points": len(X), "seconds": seconds, "ccr": correct_clustering_rate(labels, found)}


def _coefficients(task: Row) -> Row:
    X, own = synthetic(task)[0], {"q": _NEIGHBOURS} if task["method"] == "TSC" else {}
    model = getattr(methods, task["method"])(n_jobs=task["threads"], **own)
    model.coefficients(X[:100])
    with threadpool_limits(1):  # as in a fit, which has threads of its own
        return {"seconds": best_time(lambda: model.coefficients(X), task["repeats"])[0]}


def _recipe(task: Row) -> tuple[list[tuple[Any, np.ndarray]], Row, Callable[..., np.ndarray]]:
    """The authors' own: the data sets, the estimator's settings, and the plain iteration."""
    if task["data"] == "yaleb":
        X, labels = read_labelled(task["sources"][0])
        X, labels = X[labels < _PEOPLE].astype(np.float64), labels[labels < _PEOPLE]
        if task["method"] == "LRR":
            return [(X / 255, labels)], {"lam": 0.18}, partial(literal.lrr, lam=0.18)
        return [(X, labels)], {"outliers": True}, lambda X: literal.ssc(X, 20, False, True)
    videos = [read_images([source], np.float64) for source in task["sources"]]
    if task["method"] == "LRR":
        videos = [(np.column_stack([X, np.ones(len(X))]), labels) for X, labels in videos]
        return videos, {"lam": 4}, partial(literal.lrr, lam=4)
    return videos, {"affine": True, "keep_mass": 0.7}, lambda X: literal.ssc(X, 800, True, False)


def _solver(task: Row) -> Row:
    """The time of the coefficients alone, and the CCR that the estimator makes of them."""
    (sets, settings, plain), times = _recipe(task), list[float]()

    class Timed(getattr(methods, task["method"])):  # type: ignore[misc]
        def coefficients(self, X: np.ndarray) -> np.ndarray:
            is_plain = task["kind"] == "literal"
            with threadpool_limits(task["threads"] if is_plain else 1):
                seconds, coef = best_time(
                    partial(plain if is_plain else super().coefficients, X), 1
                )
            times.append(seconds)
            return coef

    def score(X: np.ndarray, labels: np.ndarray) -> float:
        shared = {"normalize": False, "n_jobs": task["threads"], "random_state": 0}
        model = Timed(int(labels.max()) + 1, **settings, **shared)
        return correct_clustering_rate(labels, model.fit_predict(X))

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        score(sets[0][0][::4, :100], sets[0][1][::4])
        ccr = np.mean([score(X, labels) for X, labels in sets])
    return {"n_points": sum(len(X) for X, _ in sets), "seconds": sum(times[1:]), "ccr": float(ccr)}


KINDS = {
    "lasso": _lasso,
    "large": _large,
    "solver": _solver,
    "literal": _solver,
    "growth": _growth,
    "coefficients": _coefficients,
}

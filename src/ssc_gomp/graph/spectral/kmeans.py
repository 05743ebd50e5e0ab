"""k-means for spectral embeddings.

scikit-learn's takes over ten times as long as a small pursuit, and its result can change with
the thread count.
"""

import math
from functools import partial

import numpy as np

from ..._utils.devices import Device, put
from ..._utils.jit import kernel
from ..._utils.threads import parallel_map

MAX_STEPS, SETTLED = 100, 1e-7  # and the share by which a step must lower the inertia
_WORK = 10**10  # multiplications in one step of all the restarts together, at most


def kmeans(
    points: np.ndarray,
    k: int,
    rng: np.random.Generator,
    restarts: int = 10,
    threads: int = 1,
    device: Device | None = None,
) -> np.ndarray:
    """Labels of k non-empty clusters: the best of greedy k-means++ restarts.

    The restarts end early once the best result has been reached three times.
    """
    restarts = min(restarts, 1 + _WORK // (points.size * k))
    draws = list(rng.random((restarts, k, 2 + int(math.log(k)))))
    if device is None:
        run = partial(_run, np.ascontiguousarray(points.T, dtype=np.float64))
    else:
        from .device import run_kmeans

        run, threads = partial(run_kmeans, put(points, device)), 1
    # Restarts between two checks for agreement depend on the size alone, never on the threads.
    step, threads = (2, threads) if points.size * k > 10**6 else (3, 1)
    results: list[tuple[float, np.ndarray]] = []
    for start in range(0, restarts, step):
        results += parallel_map(run, draws[start : start + step], threads)
        lowest, labels = min(results, key=lambda result: result[0])
        if sum(inertia <= lowest + 1e-9 * len(points) for inertia, _ in results) >= 3:
            break
    return labels


@kernel
def _seed(columns: np.ndarray, squares: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Each centre is the best of a few candidates, drawn in proportion to squared distance."""
    (dim, size), (k, tries) = columns.shape, draws.shape
    centres, candidates = np.empty((k, dim)), np.empty((tries, dim))
    nearest, distances = np.full(size, np.inf), np.empty((tries, size))
    cumulative = np.arange(1.0, size + 1)
    for c in range(k):
        picks = np.empty(tries, np.int64)
        for t in range(tries):
            i, level = 0, draws[c, t] * cumulative[-1]
            while i < size - 1 and cumulative[i] <= level:
                i += 1
            picks[t] = i
            for d in range(dim):
                candidates[t, d] = columns[d, i]
        np.dot(candidates, columns, distances)
        best, lowest = 0, np.inf
        for t in range(tries if c else 1):
            total, row, own = 0.0, distances[t], squares[picks[t]]
            for i in range(size):
                row[i] = min(nearest[i], max(0.0, own + squares[i] - 2 * row[i]))
                total += row[i]
            if total < lowest:
                best, lowest = t, total
        total = 0.0
        for i in range(size):
            nearest[i] = distances[best, i]
            total += nearest[i]
            cumulative[i] = total
        for d in range(dim):
            centres[c, d] = candidates[best, d]
    return centres


@kernel
def _assign(
    columns: np.ndarray, centres: np.ndarray, products: np.ndarray, cost: np.ndarray
) -> np.ndarray:
    """The nearest centres. `cost` gets the squared distances less the points' squared norms."""
    np.dot(centres, columns, products)
    labels = np.zeros(len(cost), np.int64)
    cost[:] = np.inf
    for c in range(len(centres)):
        own, row = 0.0, products[c]
        for value in centres[c]:
            own += value**2
        for i in range(len(cost)):
            distance = own - 2 * row[i]
            closer = distance < cost[i]
            labels[i] = c if closer else labels[i]
            cost[i] = distance if closer else cost[i]
    return labels


@kernel
def _run(columns: np.ndarray, draws: np.ndarray) -> tuple[float, np.ndarray]:
    (dim, size), k = columns.shape, len(draws)
    squares = np.zeros(size)
    for d in range(dim):
        for i in range(size):
            squares[i] += columns[d, i] ** 2
    centres = _seed(columns, squares, draws)
    products, cost, inertia = np.empty((k, size)), np.empty(size), np.inf
    for _ in range(MAX_STEPS):
        labels = _assign(columns, centres, products, cost)
        counts, previous, inertia = np.zeros(k, np.int64), inertia, 0.0
        for i in range(size):
            cost[i] += squares[i]
            inertia += cost[i]
            counts[labels[i]] += 1
        for c in range(k):
            if counts[c] == 0:  # hand it the worst-placed point that another cluster can spare
                worst = -1
                for i in range(size):
                    if counts[labels[i]] > 1 and (worst < 0 or cost[i] > cost[worst]):
                        worst = i
                counts[labels[worst]] -= 1
                labels[worst], counts[c] = c, 1
        if inertia >= previous * (1 - SETTLED):
            break
        centres[:] = 0.0
        for i in range(size):
            share = 1 / counts[labels[i]]
            for d in range(dim):
                centres[labels[i], d] += share * columns[d, i]
    return inertia, labels

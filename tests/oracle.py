"""Table I of the paper, transcribed line by line, with the project's stated decisions."""

import math

import numpy as np


def patch_dimension(Y, i, ceiling, spare=5):
    """Point i's dimension under the noise rule of docs/noise.md."""
    order = [i, *(j for j in np.argsort(-np.abs(Y @ Y[i]), kind="stable") if j != i)]
    for size in range(1, len(Y) + 1):
        above = (np.linalg.svd(Y[order[:size]], compute_uv=False) ** 2 > ceiling).sum()
        if size - above == spare:
            break
    return max(above, 1)


def table_one(Y, p, stop, subspace_dim=None, max_iter=None, tol=None, ambient_dim=None):
    """Dense weights, the neighbours kept in order, and the iterations kept, by point."""
    Y = np.asarray(Y, float)
    N, n = Y.shape
    C, supports, n_iter = np.zeros((N, N)), [], np.zeros(N, int)
    for i, y in enumerate(Y):
        r, support, m = y, [], 0
        while np.any(y) and len(support) < N - 1:
            m += 1
            candidates = [j for j in range(N) if j != i and j not in support]
            scores = np.array([abs(math.fsum(Y[j] * r)) for j in candidates])
            batch = [candidates[t] for t in np.argsort(-scores, kind="stable")[:p]]
            A = Y[support + batch].T
            previous, r = r, y - A @ (np.linalg.pinv(A, rtol=1e-12) @ y)
            exact = np.linalg.norm(r) <= 1e-6 * np.linalg.norm(y)
            gain = 1 - np.linalg.norm(r) / np.linalg.norm(previous)
            stalled = stop == "ratio" and not exact and gain < math.sqrt(p / (ambient_dim or n))
            if not stalled or m == 1:
                support, n_iter[i] = support + batch, m
            if exact or stalled or m == max_iter:
                break
            if stop == "genie" and m == math.ceil(subspace_dim / p):
                break
            if stop == "residual" and np.linalg.norm(r) <= (tol or 0) * np.linalg.norm(y):
                break
        if support:
            C[i, support] = np.linalg.pinv(Y[support].T, rtol=1e-12) @ y
        supports.append(support)
    return C, supports, n_iter

"""SSC's and LRR's iterations in plain NumPy, a line for each formula. They are the yardstick for
the library's solvers, in time and in result."""

import numpy as np


def ssc(X: np.ndarray, alpha: float, affine: bool, outliers: bool, tol: float = 2e-4) -> np.ndarray:
    size, n = X.shape
    P = np.vstack([X, np.eye(n) * np.abs(X).sum(axis=1).max() / alpha]) if outliers else X
    lam = alpha / np.abs(X @ P.T * (1 - np.eye(size, len(P)))).max(axis=1).min()
    ones = affine * (np.arange(len(P)) < size)
    inverse = np.linalg.inv(lam * P @ P.T + alpha * (np.eye(len(P)) + np.outer(ones, ones)))
    (C, U), u, V, fit = np.zeros((2, size, len(P))), np.zeros(size), np.zeros_like(X), lam * X @ P.T
    for _ in range(149 if outliers else 199):
        A = (fit + alpha * (C - U + np.outer(1 - u, ones) if affine else C - U)) @ inverse
        np.fill_diagonal(A, 0)
        C = np.sign(A + U) * np.maximum(np.abs(A + U) - 1 / alpha, 0)
        U += A - C
        gap = np.abs(A - C).max()
        if affine:
            u += (off := A @ ones - 1)
            gap = max(gap, np.abs(off).max())
        if outliers:
            V += (off := X - A @ P)
            fit = lam * (X + V) @ P.T
            gap = max(gap, (np.linalg.norm(off, axis=1) / np.linalg.norm(X, axis=1)).max())
        if gap <= tol:
            break
    return C[:, :size]


def lrr(X: np.ndarray, lam: float) -> np.ndarray:
    Q, s, _ = np.linalg.svd(X, full_matrices=False)
    rank = np.count_nonzero(s > s[0] * max(X.shape) * np.finfo(float).eps)
    Q, s, m = Q[:, :rank], s[:rank], 1e-6
    points, (Z, E, Y1, Y2) = Q * s, np.zeros((4, *Q.shape))
    for _ in range(5000):
        left, values, right = np.linalg.svd(Z + Y2 / m, full_matrices=False)
        kept = values > 1 / m
        J = (left[:, kept] * (values[kept] - 1 / m)) @ right[kept]
        Z = ((points - E + Y1 / m) * s + J - Y2 / m) / (s**2 + 1)
        E = points - Z * s + Y1 / m
        E *= np.maximum(1 - lam / m / np.linalg.norm(E, axis=1, keepdims=True).clip(1e-290), 0)
        misfit, mismatch = points - Z * s - E, Z - J
        if max(np.abs(misfit).max(), np.abs(mismatch).max()) < 1e-8:
            break
        Y1, Y2, m = Y1 + m * misfit, Y2 + m * mismatch, min(1.1 * m, 1e10)
    return Z @ Q.T

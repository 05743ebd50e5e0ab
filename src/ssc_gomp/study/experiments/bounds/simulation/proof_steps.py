"""The steps in the proofs of Theorems 3.1 and 3.3, as events that a trial can check.

Every step is taken with k_m = p in all M = ceil(d/p) iterations. A step is named by its equation.
"blind" and "fresh" mark interventions: the same inequality on the same trial, with one
dependence removed. A blind batch consists of true neighbours picked without looking at the query.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import NDArray

from ssc_gomp.theory._bounds import stopping_bound
from ssc_gomp.theory._setting import Setting, smallest_tau

from .lemmas import inside_limit, outside_limit
from .sampling import QUERY, Array, Sample


class Path(NamedTuple):
    """The first iterations of one pursuit. The steps below need M + 1 of them."""

    batches: NDArray[np.int64]  # (iterations, p) indices
    directions: Array  # (iterations, p, columns): what each batch adds to the span, orthonormal
    residuals: Array  # (iterations, columns): the residual each batch was chosen for

    @classmethod
    def follow(cls, points: Array, batches: NDArray[np.int64]) -> "Path":
        directions = _orthonormal(points[batches.ravel()]).reshape(*batches.shape, -1)
        removed = np.einsum("mp,mpj->mj", directions @ points[QUERY], directions)
        return cls(batches, directions, points[QUERY] - (removed.cumsum(axis=0) - removed))


class Step(NamedTuple):
    theorem: str
    statement: str
    claimed: float  # the probability that the proof needs


def describe_steps(setting: Setting, p: int, c: float) -> dict[str, Step]:
    """What each step says, and the share of (3.9)'s terms that the proof allows it."""
    bound = stopping_bound(setting, p, c)
    term = bound.terms
    share = term["concentration"] / (4 + 2 * c)
    all_true = bound.value + term["late_stop"]
    spread, in_time = 1 - term["small_residual"], 1 - term["late_stop"]
    recovery = {
        "(5.15)": (
            "other clusters match the inside part weakly",
            1 - term["false_neighbors"],
        ),
        "(5.18)": ("other clusters match the outside part weakly", 1 - 2 * c * share),
        "(5.23)": ("candidates' noise matches the residual weakly, (5.24) too", 1 - 4 * share),
        "(5.28)": ("p true candidates match the inside part well", 1 - term["true_neighbors"]),
        "(5.31)": ("the outside part is no longer than the query's noise", 1.0),
        "(5.33)": ("the outside part is no longer than 1.5 sigma", 1 - term["noise"]),
        "(5.37)": ("the first M-1 batches leave enough of the query unexplained", spread),
        "(5.37) blind": ("the same, with those batches picked blind", spread),
        "(5.38)": ("the inside part stays above its floor", spread),
        "(5.6) last": ("batch M is all true", all_true),
        "(5.6) last blind": ("the same, with the first M-1 batches picked blind", all_true),
    }
    stopping = {
        "(5.61)": ("every chosen point matches the residual by at least eta", all_true),
        "(5.63)": ("each of M iterations removes a share of at least eta/|y|", all_true),
        "(5.63) margin": ("eta/|y| exceeds the rule's threshold ('typically true')", 1.0),
        "(5.59)": ("the rule does not fire in the first M iterations", all_true),
        "(5.59) last": ("the rule does not fire in iteration M", all_true),
        "(5.59) last blind": ("the same, with the first M-1 batches picked blind", all_true),
        "(5.67)": ("the residual after M iterations is projected noise", 1.0),
        "(5.68)": ("that residual is nearly orthogonal to b_1", 1 - term["late_stop"] / p),
        "(5.60)": ("the rule fires in iteration M+1", in_time),
        "(5.60) blind": ("the same, with batch M+1 picked blind", in_time),
        "(5.60) fresh query": ("the same, with e_N in (5.67) redrawn", in_time),
        "(5.60) fresh neighbours": ("the same, with E in (5.67) redrawn", in_time),
    }
    return {
        name: Step(theorem, *entry)
        for theorem, steps in (("3.1", recovery), ("3.3", stopping))
        for name, entry in steps.items()
    }


def check_steps(setting: Setting, sample: Sample, path: Path) -> dict[str, dict[str, np.bool_]]:
    """Whether each step holds, by theorem.

    The steps from (5.66) on presuppose M batches of true neighbours, and are absent otherwise.
    """
    recovery = _recovery_steps(setting, sample, path)
    stopping = _early_stop_steps(setting, sample, path)
    for suffix, run in (("last", path), ("last blind", _after_blind_start(sample.points, path))):
        m = len(path.batches) - 2
        removed = norm(run.directions[m] @ run.residuals[m]) / norm(run.residuals[m])
        recovery[f"(5.6) {suffix}"] = np.all(run.batches[m] < setting.cluster_size)
        stopping[f"(5.59) {suffix}"] = removed > _threshold(setting, path)
    if path.batches[:-1].max() < setting.cluster_size:
        stopping |= _late_stop_steps(setting, sample, path)
    return {"3.1": recovery, "3.3": stopping}


def outside_is_weak(s: Setting, sample: Sample, path: Path, n_iter: int) -> bool:
    """(5.18) in the first `n_iter` iterations: the one step through which c enters the proofs."""
    residuals = path.residuals[:n_iter]
    outside = residuals - residuals @ sample.basis.T @ sample.basis
    matches = np.abs(sample.signals @ outside.T)
    for m, batch in enumerate(path.batches[:n_iter]):
        matches[batch, m + 1 :] = 0
    return bool(np.all(matches[s.cluster_size :] <= outside_limit(s) * norm(outside, axis=1)))


def _after_blind_start(points: Array, path: Path) -> Path:
    """M - 1 blind batches, then a greedy one."""
    p = path.batches.shape[1]
    blind = np.arange(1, path.batches.size - 2 * p + 1)
    scores = np.abs(points @ _project_out(points[QUERY], _orthonormal(points[blind])))
    scores[QUERY] = scores[blind] = -1
    return Path.follow(points, np.concatenate([blind, np.argsort(-scores)[:p]]).reshape(-1, p))


def _recovery_steps(s: Setting, sample: Sample, path: Path) -> dict[str, np.bool_]:
    batches, residuals = path.batches[:-1], path.residuals[:-1]
    n_iter, p = batches.shape
    inside = residuals @ sample.basis.T @ sample.basis
    outside = residuals - inside
    inside_norm, outside_norm = norm(inside, axis=1), norm(outside, axis=1)
    noise_norm = np.sqrt(np.vecdot(sample.noise, sample.noise))

    is_candidate = np.ones((s.n_points, n_iter), dtype=bool)
    is_candidate[QUERY] = False
    for m, batch in enumerate(batches):
        is_candidate[batch, m + 1 :] = False
    with_inside = np.abs(sample.signals @ inside.T) * is_candidate
    with_noise = np.abs(sample.noise @ residuals.T) * is_candidate
    true, false = slice(s.cluster_size), slice(s.cluster_size, None)
    noise_limit = math.sqrt(6 * math.log(s.n_points) / s.n) * (1 + noise_norm[QUERY])
    pth_best = np.sort(with_inside[true], axis=0)[-p]

    own = sample.points[true] @ sample.basis.T
    floor = s.sigma * math.sqrt(2 / s.d) * norm(own[QUERY])
    earlier = _orthonormal(sample.points[batches[:-1].ravel()] @ sample.basis.T)
    blind = _orthonormal(own[1 : len(earlier) + 1])
    return {
        "(5.15)": np.all(with_inside[false] <= inside_limit(s) * inside_norm),
        "(5.18)": np.bool_(outside_is_weak(s, sample, path, n_iter)),
        "(5.23)": np.all(with_noise <= noise_limit * noise_norm.max()),
        "(5.28)": np.all(pth_best >= smallest_tau(s) / math.sqrt(s.d) * inside_norm),
        "(5.31)": np.all(outside_norm <= noise_norm[QUERY] * (1 + 1e-9)),
        "(5.33)": np.all(outside_norm <= 1.5 * s.sigma),
        "(5.37)": norm(_project_out(own[QUERY], earlier)) > floor,
        "(5.37) blind": norm(_project_out(own[QUERY], blind)) > floor,
        "(5.38)": np.all(inside_norm > floor),
    }


def _early_stop_steps(s: Setting, sample: Sample, path: Path) -> dict[str, np.bool_]:
    chosen = sample.points[path.batches[:-1]]
    unit = path.residuals[:-1, None] / norm(path.residuals[:-1], axis=1)[:, None, None]
    removed = norm(np.vecdot(path.directions[:-1], unit), axis=1)
    slack = 1 - 1.5 * s.sigma
    eta = math.sqrt(2) * slack / math.sqrt(9 * s.d**2 / 4 + 4 * slack**2 * s.d)
    eta -= 1.5 * s.sigma * math.sqrt(6 * math.log(s.n_points) / s.n)
    promised = eta / norm(chosen, axis=2).min(axis=1)
    threshold = _threshold(s, path)
    return {
        "(5.61)": np.all(np.abs(np.vecdot(chosen, unit)) >= eta),
        "(5.63)": np.all(removed >= promised),
        "(5.63) margin": np.all(promised > threshold),
        "(5.59)": np.all(removed > threshold),
    }


def _late_stop_steps(s: Setting, sample: Sample, path: Path) -> dict[str, np.bool_]:
    kept, residual = path.batches[:-1].ravel(), path.residuals[-1]
    span, new = path.directions[:-1].reshape(len(kept), -1), path.directions[-1]
    threshold, p = _threshold(s, path), len(new)
    own = sample.signals[: s.cluster_size] @ sample.basis.T
    weights = np.linalg.lstsq(own[kept].T, own[QUERY])[0]

    def projected_noise(of_query: Array, of_neighbours: Array) -> Array:
        # (5.67) prints a plus here; the sign makes no difference to its argument.
        return _project_out(of_query - weights @ of_neighbours, span)

    def fires(directions: Array, residual: Array) -> np.bool_:
        return norm(directions @ residual) <= threshold * norm(residual)

    blind = sample.points[[i for i in range(1, len(kept) + p + 1) if i not in kept][:p]]
    e_query, e_kept, fresh = sample.noise[QUERY], sample.noise[kept], sample.spare_noise
    return {
        "(5.67)": norm(projected_noise(e_query, e_kept) - residual) <= 1e-6 * norm(residual),
        "(5.68)": abs(new[0] @ residual) <= threshold / math.sqrt(p) * norm(residual),
        "(5.60)": fires(new, residual),
        "(5.60) blind": fires(_orthonormal(_project_out(blind, span)), residual),
        "(5.60) fresh query": fires(new, projected_noise(fresh[0], e_kept)),
        "(5.60) fresh neighbours": fires(new, projected_noise(e_query, fresh[: len(kept)])),
    }


def _threshold(s: Setting, path: Path) -> float:
    """The right-hand side of (5.58)."""
    share = path.batches.shape[1] / s.n
    return math.sqrt(2 * math.sqrt(share) - share)


def _orthonormal(rows: Array) -> Array:
    """Gram-Schmidt on the rows, in order."""
    return np.linalg.qr(rows.T)[0].T


def _project_out(vectors: Array, orthonormal_rows: Array) -> Array:
    return vectors - vectors @ orthonormal_rows.T @ orthonormal_rows

"""The stopping rules."""

import math
from typing import NamedTuple

import numpy as np

from .._utils.checks import check_int, check_real
from .._utils.jit import in_place, subroutine

STOPS = ("ratio", "genie", "residual", "noise")
EXACT_FIT = 1e-6  # a residual this small, relative to the point, ends the search under every rule
UNLIMITED = 2**31

# What becomes of a point after an iteration.
GO_ON, KEEP, DROP, RESCUE = range(4)
# A search that could not finish: it needs larger buffers, or a more accurate solver.
NEEDS_ROOM, NEEDS_CARE = 4, 5


class Rule(NamedTuple):
    """The stopping rules in one form, which compiled code can read."""

    p: int
    max_iter: int
    min_gain: float  # stop when the residual's norm falls by less than this share
    tol: float
    keep_last: bool  # keep the batch that failed `min_gain`, which Table I drops
    noise_dim: int  # n for the noise rule, else 0. Where it does not apply, `min_gain` decides

    @classmethod
    def build(
        cls,
        p: int,
        stop: str,
        ambient_dim: int,
        subspace_dim: int | None = None,
        max_iter: int | None = None,
        tol: float | None = None,
        keep_last: bool = False,
    ) -> "Rule":
        """Check the arguments of `gomp` and turn them into a rule."""
        p = check_int("p", p, 1)
        if not isinstance(stop, str) or stop not in STOPS:
            raise ValueError(f"stop must be one of {', '.join(map(repr, STOPS))}; got {stop!r}.")
        ambient_dim = check_int("ambient_dim", ambient_dim, 1)
        limit = UNLIMITED if max_iter is None else check_int("max_iter", max_iter, 1)
        if subspace_dim is not None:
            subspace_dim = check_int("subspace_dim", subspace_dim, 1)
        if tol is not None:
            tol = check_real("tol", tol, 0, 1)
        if stop == "genie":
            if subspace_dim is None:
                raise ValueError("stop='genie' needs subspace_dim.")
            limit = min(limit, -(-subspace_dim // p))
        if stop == "residual" and tol is None and max_iter is None:
            raise ValueError("stop='residual' needs tol, max_iter or both.")
        return cls(
            min(p, UNLIMITED),
            min(limit, UNLIMITED),
            math.sqrt(p / ambient_dim) if stop in ("ratio", "noise") else -math.inf,
            max(tol or 0.0, EXACT_FIT) if stop == "residual" else EXACT_FIT,
            keep_last,
            min(ambient_dim, 2**62) if stop == "noise" else 0,
        )


@subroutine
def decide(rule: Rule, iteration: int, now: float, before: float, exhausted: bool) -> int:
    """Judge an iteration (from 1) that took the relative residual from `before` to `now`."""
    if now <= rule.tol:
        return KEEP
    if 1.0 - now / before < rule.min_gain:
        if iteration == 1:
            return RESCUE
        return KEEP if rule.keep_last else DROP
    return KEEP if exhausted or iteration >= rule.max_iter else GO_ON


@in_place
def decide_each(
    rule: Rule,
    iteration: int,
    now: np.ndarray,
    before: np.ndarray,
    exhausted: np.ndarray,
    statuses: np.ndarray,
) -> None:
    for b in range(len(statuses)):
        statuses[b] = decide(rule, iteration, now[b], before[b], exhausted[b])

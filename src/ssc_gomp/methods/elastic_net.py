"""The elastic net of each point on the others, by working sets.

In each round the pursuit's search finds the points with the largest inner products with a
residual, which we call their pulls. They join the point's neighbours in a working set, and the
problem is solved exactly on that. It is solved on all the points once no pull exceeds the penalty.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._utils.jit import kernel, subroutine
from .._utils.threads import spans
from ..pursuit.block import Products, Residuals

_NEW = 24  # points that join in a round, and one more for every `_GROWTH` neighbours
_GROWTH = 3
_NEARLY = 0.96  # of the penalty; points with a smaller pull do not join
_ENTRIES = 2**16  # of the working sets' Gram matrices in hand at once
_JITTER = 1e-11  # of the diagonal. A dependent point then enters, and pushes another out


class Solution(NamedTuple):
    coef: sparse.coo_array
    rounds: int
    unfinished: int  # rows


def solve(
    search: Products, gamma: float, tau: float, max_rounds: int, tol: float, rows: np.ndarray
) -> Solution:
    """These rows of C. Each objective is divided by its γ_i, so that its ℓ1 penalty is μ_i/γ."""
    size, longest = len(search.norms), search.norms.max()
    left, finished, done = Residuals.whole(rows[search.norms[rows] > 0]), [], 0
    l1 = np.zeros(len(left.sizes))
    while len(left.sizes):
        count = min(_NEW + int(left.sizes.mean()) // _GROWTH, max(size - 1, 1))
        new, pulls = search.closest(left, count, _NEARLY * l1)
        if done == 0:
            l1 = pulls[:, 0].clip(min=0) / gamma
        is_open = pulls[:, 0] > (1 + tol + 1e-9) * l1
        finished.append(left.take(~is_open))
        left, l1, pulls = left.take(is_open), l1[is_open], pulls[is_open]
        if done == max_rounds or not is_open.any():
            break
        left = _joined(left, new[is_open], np.count_nonzero(pulls > _NEARLY * l1[:, None], axis=1))
        moved, done = np.empty(len(l1)), done + 1
        for part in spans(len(l1), 1 + _ENTRIES // left.members.shape[1] ** 2):
            some = left.take(part)
            grams = search.grams(some.members, some.sizes)
            _solve_each(grams, some, l1[part], (1 - tau) / tau, moved[part])
        moved *= longest
        # No other pull was above the last one taken, and none has grown by more than this.
        is_open = np.maximum(pulls[:, -1], _NEARLY * l1) + moved > (1 + tol) * l1
        finished.append(left.take(~is_open))
        left, l1 = left.take(is_open), l1[is_open]
    entries = zip(*map(_entries, [*finished, left]), strict=True)
    weights, owners, columns = map(np.concatenate, entries)
    coef = sparse.coo_array((weights, (owners - rows[0], columns)), (len(rows), size))
    return Solution(coef, done, len(left.sizes))


def _joined(left: Residuals, new: np.ndarray, counts: np.ndarray) -> Residuals:
    """With the first `counts[b]` of each row of `new`, at the weight 0."""
    old = left.sizes.max()
    members = np.repeat(left.members[:, :1], old + new.shape[1], axis=1)
    weights = np.zeros(members.shape)
    members[:, :old], weights[:, :old] = left.members[:, :old], left.weights[:, :old]
    np.put_along_axis(members, left.sizes[:, None] + np.arange(new.shape[1]), new, axis=1)
    return Residuals(members, weights, left.sizes + counts)


def _entries(left: Residuals) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    rows, places = left.weights.nonzero()
    return left.weights[rows, places], left.members[rows, 0], left.members[rows, places]


class _Set(NamedTuple):
    """A working set, with its active points first. Those have weights, whose signs are fixed."""

    order: np.ndarray  # the rows of its Gram matrix
    upper: np.ndarray  # the active points' Cholesky factor, continued over the others' columns
    weights: np.ndarray
    signs: np.ndarray
    z: np.ndarray  # upper·goal, where the goal is the best weights for those signs
    pulls: np.ndarray  # of the inactive points, at that goal


@kernel
def _solve_each(
    grams: np.ndarray, left: Residuals, l1: np.ndarray, ratio: float, moved: np.ndarray
) -> None:
    """Solve on each row's members, keep those with a weight, and say how far its residual moved."""
    most = grams.shape[1]
    order, upper, rows = np.empty(most, np.int64), np.empty((most, most)), np.empty((5, most))
    for b, gram in enumerate(grams):
        members, weights, size = left.members[b], left.weights[b], left.sizes[b] - 1
        own = _Set(order[:size], upper, rows[0], rows[1], rows[2], rows[3])
        for t in range(size):
            order[t], own.weights[t], own.pulls[t] = t + 1, weights[t + 1], gram[t + 1, 0]
        count, converged = _active_set(gram, own, l1[b], ratio * l1[b], rows[4])
        for t in range(count):
            weights[order[t]] -= own.weights[t]
        energy = 0.0
        for i in range(size + 1):
            total = weights[i] * gram[i, i] / 2
            for j in range(i):
                total += gram[i, j] * weights[j]
            energy += 2 * weights[i] * total + 1e-14 * weights[i] ** 2 * gram[i, i]
        moved[b] = math.sqrt(abs(energy)) if converged else np.inf
        for t in range(count):
            order[t] = members[order[t]]
        for t in range(len(members) - 1):
            members[t + 1] = order[t] if t < count else members[0]
            weights[t + 1] = own.weights[t] if t < count else 0.0
        left.sizes[b] = count + 1


@subroutine
def _active_set(
    gram: np.ndarray, own: _Set, l1: float, l2: float, goal: np.ndarray
) -> tuple[int, bool]:
    """Minimise ½‖x − cX‖² + l1‖c‖₁ + l2/2·‖c‖², and count the active points.

    We move towards the goal until a weight reaches 0 and leaves, or else arrive and let in the
    point with the largest pull.
    """
    size, count, c = len(own.order), int(np.int64(0)), own.weights
    none = count - 1  # a literal would compile the callees twice
    while count < size and c[count] != 0:
        _enter(gram, own, count, count, math.copysign(1, c[count]), l1, l2)
        count += 1
    for _ in range(50 * size):
        step, leaving = 1.0, none
        for a in range(count - 1, -1, -1):
            row, later, total = own.upper[a, a + 1 : count], goal[a + 1 : count], own.z[a]
            for t in range(len(row)):
                total -= row[t] * later[t]
            goal[a] = total * (1 / own.upper[a, a])
            if goal[a] * own.signs[a] < 0 and c[a] / (c[a] - goal[a]) < step:
                step, leaving = c[a] / (c[a] - goal[a]), a
        for a in range(count):
            c[a] += step * (goal[a] - c[a])
        if leaving >= 0:
            _leave(own, count, leaving, l1)
            count -= 1
            continue
        worst, largest = none, l1 * (1 + 1e-10)
        for t in range(count, size):
            if abs(own.pulls[t]) > largest:
                worst, largest = t, abs(own.pulls[t])
        if worst < 0:
            return count, True
        _enter(gram, own, count, worst, math.copysign(1, own.pulls[worst]), l1, l2)
        count += 1
    return count, False


@subroutine
def _enter(gram: np.ndarray, own: _Set, k: int, at: int, sign: float, l1: float, l2: float) -> None:
    """Make the point at the place `at` the k-th active one."""
    order, upper, pulls, size = own.order, own.upper, own.pulls, len(own.order)
    order[k], order[at], pulls[k], pulls[at] = order[at], order[k], pulls[at], pulls[k]
    row, j = upper[k, k:size], order[k]
    for t, other in enumerate(order[k:]):
        row[t] = gram[max(j, other), min(j, other)]
    for a in range(k if at > k else 0):
        upper[a, k], upper[a, at] = upper[a, at], upper[a, k]
    for a in range(0, k - 3, 4):
        p, q = upper[a, k:size], upper[a + 1, k:size]
        r, s = upper[a + 2, k:size], upper[a + 3, k:size]
        wp, wq, wr, ws = p[0], q[0], r[0], s[0]
        for t in range(len(row)):
            row[t] -= wp * p[t] + wq * q[t] + wr * r[t] + ws * s[t]
    for a in range(k - k % 4, k):
        p, wp = upper[a, k:size], upper[a, k]
        for t in range(len(row)):
            row[t] -= wp * p[t]
    pivot = math.sqrt(max(row[0] + l2, 0) + _JITTER * gram[j, j])
    own.signs[k], own.z[k] = sign, (pulls[k] - l1 * sign) / pivot
    rest, inverse, z = pulls[k:size], 1 / pivot, own.z[k]
    for t in range(len(row)):
        row[t] *= inverse
        rest[t] -= z * row[t]
    row[0] = pivot


@subroutine
def _leave(own: _Set, count: int, at: int, l1: float) -> None:
    """Move an active point behind the others, and rotate the factor back to a triangle."""
    order, upper, z, size, last = own.order, own.upper, own.z, len(own.order), count - 1
    j, sign = order[at], own.signs[at]
    for a in range(count):
        row, value = upper[a, max(at, a - 1) : count], upper[a, at] if a <= at else 0.0
        for t in range(len(row) - 1):
            row[t] = row[t + 1]
        row[-1] = value
    for a in range(at, last):
        order[a], own.weights[a], own.signs[a] = order[a + 1], own.weights[a + 1], own.signs[a + 1]
        top, bottom = upper[a, a:size], upper[a + 1, a:size]
        inverse = 1 / math.sqrt(top[0] ** 2 + bottom[0] ** 2)
        cos, sin = top[0] * inverse, bottom[0] * inverse
        for t in range(len(top)):
            top[t], bottom[t] = cos * top[t] + sin * bottom[t], cos * bottom[t] - sin * top[t]
        z[a], z[a + 1] = cos * z[a] + sin * z[a + 1], cos * z[a + 1] - sin * z[a]
    order[last], own.weights[last], own.pulls[last] = j, 0.0, l1 * sign
    for t in range(last, size):
        own.pulls[t] += z[last] * upper[last, t]

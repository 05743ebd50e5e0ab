"""Subspaces whose pairwise affinities are all ρ. The affinity leaves their angles open."""

import math

import numpy as np

CONSTRUCTIONS = ("equal", "graded", "intersecting", "random")
TOLERANCE = 0.012  # of the affinities of random subspaces
_BATCH, _BATCHES, _STEPS = 32, 40, 2000


def draw_bases(
    construction: str, L: int, n: int, d: int, rho: float, rng: np.random.Generator
) -> np.ndarray:
    """L orthonormal bases of shape (n, d)."""
    check_room(construction, L, n, d, rho)
    is_random = construction == "random" and rho > 0
    if construction == "random" and rho == 0 and n < L * d:
        return np.linalg.qr(rng.standard_normal((L, n, d)))[0]
    # Random subspaces of a space of this dimension have an affinity of about rho.
    common = math.ceil(d / max(rho, 1e-9) ** 2 - 1e-9)
    if is_random and common >= n:
        return _random(L, n, d, rho, rng)
    Q = np.linalg.qr(rng.standard_normal((n, common if is_random else (L + (rho > 0)) * d)))[0]
    if is_random:
        return Q @ _random(L, common, d, rho, rng)
    blocks, c = Q.reshape(n, -1, d).transpose(1, 0, 2), cosines(construction, d, rho)
    return np.sqrt(c) * blocks[-1] + np.sqrt(1 - c) * blocks[:L]


def check_room(construction: str, L: int, n: int, d: int, rho: float) -> None:
    """Refuse subspaces that do not fit in n dimensions."""
    if not isinstance(construction, str) or construction not in CONSTRUCTIONS:
        names = ", ".join(map(repr, CONSTRUCTIONS))
        raise ValueError(f"construction must be one of {names}; got {construction!r}.")
    least = (L + (rho > 0)) * d
    if construction == "random":  # the mean squared affinity is at least (L·d/n − 1) / (L − 1)
        least = math.ceil(L * d / (1 + (L - 1) * rho**2) - 1e-9) if rho else d
    if n < least:
        raise ValueError(
            f"ambient_dim must be at least {least} for {L} subspaces of dimension {d} with "
            f"rho = {rho} and construction={construction!r}; got {n}."
        )


def cosines(construction: str, d: int, rho: float) -> np.ndarray:
    """The principal cosines of any two subspaces. The mean of their squares is ρ²."""
    if construction == "intersecting":
        return np.sqrt(np.clip(rho**2 * d - np.arange(d), 0, 1))
    if construction != "graded" or d == 1:
        return np.full(d, rho)
    # The steepest line within [0, 1]: it ends at 0 if it can, and else starts at 1.
    fall = np.linspace(0, 1, d)
    square = np.mean(fall**2)
    if rho**2 <= square:
        return np.minimum(rho / math.sqrt(square) * (1 - fall), 1)
    slope = (1 - math.sqrt(1 - 4 * square * (1 - rho**2))) / (2 * square)
    return np.clip(1 - slope * fall, 0, 1)


def _random(L: int, n: int, d: int, rho: float, rng: np.random.Generator) -> np.ndarray:
    """Each is drawn again until it is within the tolerance of those before it."""
    bases = np.empty((0, n, d))
    for _ in range(L):
        for _ in range(_BATCHES):
            tries = np.linalg.qr(rng.standard_normal((_BATCH, n, d)))[0]
            misses = np.abs(_affinities(tries, bases) - rho).max(axis=1, initial=0)
            if (misses <= TOLERANCE).any():
                chosen = tries[np.argmax(misses <= TOLERANCE)]
                break
        else:
            chosen = _nudge(tries[misses.argmin()], bases, rho)
        bases = np.concatenate([bases, chosen[None]])
    return bases


def _affinities(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    products = these.transpose(0, 2, 1)[:, None] @ those
    return np.sqrt((products**2).sum(axis=(2, 3)) / these.shape[2])


def _nudge(basis: np.ndarray, others: np.ndarray, rho: float) -> np.ndarray:
    """Where a fitting draw is too rare, as among many subspaces, turn one until it fits."""
    for _ in range(_STEPS):
        affinities = _affinities(basis[None], others)[0]
        if np.abs(affinities - rho).max() <= TOLERANCE:
            return basis
        slopes = others @ (others.transpose(0, 2, 1) @ basis)
        slopes = (slopes - basis @ (basis.T @ slopes)).reshape(len(others), -1) * 2 / basis.shape[1]
        step = np.linalg.lstsq(slopes, rho**2 - affinities**2, rcond=1e-6)[0].reshape(basis.shape)
        basis = np.linalg.qr(basis + step / max(2, 10 * np.linalg.norm(step)))[0]
    raise ValueError(
        f"Found no random subspace with an affinity within {TOLERANCE} of rho = {rho} to the "
        f"{len(others)} before it; ask for fewer, or for another construction."
    )

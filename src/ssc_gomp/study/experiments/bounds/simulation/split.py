"""Brute-force search for the split of k_t that makes (3.4) largest."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

from ssc_gomp.theory._bounds import even_split, iteration_bound, log_sum
from ssc_gomp.theory._setting import Setting

# The terms of (3.4) that depend on the split, and those that the proof's objective (5.43) keeps.
PROOF_TERMS = ("false_neighbors", "true_neighbors")
SPLIT_TERMS = (*PROOF_TERMS, "concentration")


def best_split(
    setting: Setting,
    p: int,
    n_iter: int,
    k_total: int,
    c: float,
    terms: Sequence[str] = SPLIT_TERMS,
) -> tuple[int, ...]:
    """The split with the smallest sum of `terms`; the even split unless another really beats it.

    (3.4) does not depend on the order of the counts, so only descending splits are tried.
    """

    def log_cost(split: tuple[int, ...]) -> float:
        log_terms = iteration_bound(setting, p, split, c).log_terms
        return log_sum(log_terms[name] for name in terms)

    splits = combinations_with_replacement(range(p, -1, -1), n_iter)
    best = min((split for split in splits if sum(split) == k_total), key=log_cost)
    even = even_split(k_total, n_iter)
    return best if log_cost(best) < log_cost(even) - 1e-9 else even

"""From a count of successes to a verdict on a lower bound."""

from typing import Literal

from scipy.special import betaincinv

Verdict = Literal["assumption fails", "vacuous", "violated", "holds"]


def clopper_pearson(successes: int, trials: int, alpha: float) -> tuple[float, float]:
    """The exact two-sided interval, which misses the probability with chance at most `alpha`."""
    failures = trials - successes
    low = betaincinv(successes, failures + 1, alpha / 2) if successes else 0.0
    high = 1 - betaincinv(failures, successes + 1, alpha / 2) if failures else 1.0
    return float(low), float(high)


def judge(bound: float, ci_high: float, applies: bool) -> Verdict:
    """`applies` tells whether the assumptions of the bound are met."""
    if not applies:
        return "assumption fails"
    if bound <= 0:
        return "vacuous"
    return "violated" if ci_high < bound else "holds"

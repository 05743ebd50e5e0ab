"""From a count of successes to a verdict on a lower bound."""

from bisect import bisect_left
from typing import Literal

from scipy.special import betaincinv

Verdict = Literal["assumption fails", "vacuous", "violated", "not refuted", "holds"]
CHECKED = ("holds", "not refuted", "violated")  # the verdicts where a bound says something


def clopper_pearson(successes: int, trials: int, alpha: float) -> tuple[float, float]:
    """The exact two-sided interval, which misses the probability with chance at most `alpha`."""
    failures = trials - successes
    low = betaincinv(successes, failures + 1, alpha / 2) if successes else 0.0
    high = 1 - betaincinv(failures, successes + 1, alpha / 2) if failures else 1.0
    return float(low), float(high)


def failures_needed(bound: float, trials: int, alpha: float) -> int | None:
    """The fewest failures whose interval lies wholly below the bound, if any number's does."""
    fewest = bisect_left(
        range(trials + 1), True, key=lambda k: clopper_pearson(trials - k, trials, alpha)[1] < bound
    )
    return fewest if fewest <= trials else None


def judge(bound: float, ci_low: float, ci_high: float, applies: bool) -> Verdict:
    """`applies` tells whether the assumptions of the bound are met."""
    if not applies:
        return "assumption fails"
    if bound <= 0:
        return "vacuous"
    return "violated" if ci_high < bound else "holds" if ci_low >= bound else "not refuted"

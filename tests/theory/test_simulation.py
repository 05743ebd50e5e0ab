"""The sampler, the trials and the verdicts, against direct simulation and exact laws."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from ssc_gomp import gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study.experiments.bounds.simulation.lemmas import (
    noise_is_small,
    residual_events,
    sphere_successes,
)
from ssc_gomp.study.experiments.bounds.simulation.proof_steps import describe_steps
from ssc_gomp.study.experiments.bounds.simulation.run import (
    Tally,
    count_in_total,
    count_iteration_wise,
    simulate,
)
from ssc_gomp.study.experiments.bounds.simulation.sampling import Sampler
from ssc_gomp.study.experiments.bounds.simulation.verdict import (
    clopper_pearson,
    failures_needed,
    judge,
)
from ssc_gomp.theory import Setting, iteration_bound

SMALL = Setting(n=200, d=3, n_points=24, cluster_size=12, rho=0.5, sigma=0.3)
CENTRE = Setting(n=20_000, d=6, n_points=180, cluster_size=60, sigma=0.05)


def direct(s, count):
    rng = np.random.default_rng(1)
    shape = (s.n_points // s.cluster_size, s.n, s.d, s.cluster_size)
    return [make_subspaces(*shape, s.rho, s.sigma, rng)[0] for _ in range(count)]


def shortcut(s, count):
    rng, sampler = np.random.default_rng(2), Sampler(s, spare=3)
    return [sampler.draw(rng).points for _ in range(count)]


def gram_p_value(first, second):
    """The smallest Kolmogorov-Smirnov p-value over features of the Gram matrix."""

    def features(X):
        G = X @ X.T
        spectrum = np.linalg.eigvalsh(G)
        return G[0, 0], G[-1, -1], G[0, 1], G[0, -1], G[-2, -1], *spectrum[[-1, -10, -16]]

    return stats.ks_2samp([*map(features, first)], [*map(features, second)]).pvalue.min()


@pytest.mark.parametrize("n", [20, 200], ids=["singular Wishart", "full rank"])
def test_shortcut_has_the_gram_matrix_of_direct_simulation(n):
    s = replace(SMALL, n=n)
    truth = direct(s, 1000)
    assert gram_p_value(truth, shortcut(s, 1000)) > 1e-3
    for wrong in ({"sigma": 0.315}, {"n": n + n // 4}, {"rho": 0.4}):
        assert gram_p_value(truth, shortcut(replace(s, **wrong), 1000)) < 1e-6


def test_trials_have_the_outcomes_of_direct_simulation():
    kept, all_true = Counter(), 0
    for X in direct(SMALL, 1500):
        kept[int(gomp(X, p=2, rows=[0], n_jobs=1).n_iter[0])] += 1
        found = gomp(X, p=2, stop="genie", subspace_dim=3, rows=[0], n_jobs=1).coef.indices
        all_true += found.max() < SMALL.cluster_size

    def p_value(s):
        counts = simulate(s, [2], 1500, 0, seed=0)["by_p"][0]
        pairs = [(all_true, count_iteration_wise(counts["patterns"], [2, 2]))]
        pairs += [(kept[m], dict(counts["kept"]).get(m, 0)) for m in (1, 2, 3)]
        return min(stats.fisher_exact([[a, 1500 - a], [b, 1500 - b]]).pvalue for a, b in pairs)

    assert p_value(SMALL) > 1e-3
    assert p_value(replace(SMALL, sigma=0.45)) < 1e-6


@pytest.mark.parametrize("p", [1, 2, 4])
def test_a_trial_follows_plain_least_squares(p):
    for X in shortcut(CENTRE, 3):
        _, path = Tally(CENTRE, p).follow(X, 4)
        chosen, residual = [], X[0]
        for batch, seen in zip(path.batches, path.residuals, strict=True):
            np.testing.assert_allclose(seen, residual, atol=1e-12)
            ranking = [i for i in np.argsort(-np.abs(X @ residual)) if i not in [0, *chosen]]
            assert set(batch) == set(ranking[:p])
            chosen += ranking[:p]
            residual = X[0] - np.linalg.lstsq(X[chosen].T, X[0])[0] @ X[chosen]


def test_a_rescued_first_batch_counts_as_no_iteration_kept():
    assert Tally(SMALL, 1).follow(np.eye(24) + 1e-3, 1)[0] == 0


def test_counts_depend_on_neither_the_other_p_nor_the_proof_checks():
    alone, among = simulate(CENTRE, [2], 20, 0, seed=3), simulate(CENTRE, [1, 2], 20, 20, seed=3)
    assert alone["by_p"][0] == among["by_p"][1] | {"steps": []}
    assert alone != simulate(CENTRE, [2], 20, 0, seed=4)


def test_events_are_counted_from_the_patterns():
    patterns = [([2, 2, 0], 1), ([2, 1, 1], 10), ([0, 2, 2], 100)]
    assert count_iteration_wise(patterns, [2, 1]) == 11
    assert count_iteration_wise(patterns, [1, 1, 1]) == 10
    assert count_in_total(patterns, 3, 4) == 111
    assert count_in_total(patterns, 2, 3) == 11


@pytest.mark.parametrize(("m", "threshold"), [(2, 0.5), (6, 1.1), (350, 2)])
def test_sphere_counts_follow_the_beta_law(m, threshold):
    counts = sphere_successes(m, threshold, 5000, np.random.default_rng(0))
    below = stats.beta.cdf(threshold**2 / m, 0.5, (m - 1) / 2)
    assert stats.binomtest(counts["5.1a"], 5000, below).pvalue > 1e-3
    assert stats.binomtest(counts["5.1b"], 5000, 1 - below).pvalue > 1e-3


def test_noise_event_follows_the_chi_square_law():
    s, rng = replace(SMALL, n=12), np.random.default_rng(0)
    sampler = Sampler(s, spare=6)
    successes = sum(noise_is_small(s, sampler.draw(rng)) for _ in range(3000))
    assert stats.binomtest(successes, 3000, stats.chi2.cdf(2.25 * 12, 12) ** 24).pvalue > 1e-3


def test_residual_lemmas_notice_a_residual_along_the_other_cluster():
    sample = Sampler(replace(CENTRE, rho=0.5)).draw(np.random.default_rng(0))
    assert residual_events(CENTRE, sample, sample.signals[-1]) == {"5.2": False, "5.3": False}


@pytest.mark.parametrize("successes", [0, 1, 1874, 1999, 2000])
def test_interval_is_the_exact_binomial_one(successes):
    exact = stats.binomtest(successes, 2000).proportion_ci(1 - 1e-4, "exact")
    assert clopper_pearson(successes, 2000, 1e-4) == pytest.approx(exact, abs=1e-9)


def test_verdicts_take_precedence_in_order():
    assert judge(0.9, 0, 0.1, False) == judge(-1, 0, 0.1, False) == "assumption fails"
    assert judge(0, 0, 0.1, True) == judge(-math.inf, 0, 0.1, True) == "vacuous"
    assert judge(0.9, 0.8, 0.89, True) == "violated"
    assert judge(0.9, 0.8, 0.9, True) == judge(0.9, 0.89, 1, True) == "not refuted"
    assert judge(0.9, 0.9, 1, True) == "holds"


@pytest.mark.parametrize("bound", [0.5, 0.99, 0.99999])
def test_the_failures_needed_for_a_violation_are_the_binomial_tails(bound):
    assert failures_needed(bound, 2000, 1e-4) == stats.binom.isf(5e-5, 2000, 1 - bound) + 1
    assert failures_needed(0.1, 2, 1e-4) is None


def test_a_deliberately_false_bound_is_caught():
    # The bound for two iterations, misapplied to six.
    s = replace(CENTRE, sigma=0.02)
    patterns = simulate(s, [1], 400, 0, seed=0)["by_p"][0]["patterns"]
    bound = iteration_bound(s, 1, [1, 1]).value
    for n_iter, verdict in ((2, "not refuted"), (6, "violated")):
        interval = clopper_pearson(count_iteration_wise(patterns, [1] * n_iter), 400, 1e-4)
        assert judge(bound, *interval, applies=True) == verdict


def test_interventions_restore_the_steps_that_fail():
    held = Counter()
    steps = simulate(CENTRE, [1], 150, 150, seed=0)["by_p"][0]["steps"]
    for name, step_held, _, count in steps:
        held[name] += step_held * count / 150
    assert held.keys() == describe_steps(CENTRE, 1, 1).keys()
    for name in ("(5.37)", "(5.60)", "(5.60) blind", "(5.60) fresh query", "(5.59) last"):
        assert held[name] < 0.7, name
    for name in ("(5.37) blind", "(5.59) last blind", "(5.60) fresh neighbours", "(5.67)"):
        assert held[name] > 0.85, name
    # The pursuit's own stop never contradicts the recomputed (5.59) and (5.60).
    assert not [
        name
        for name, step_held, stopped_in_time, _ in steps
        if name in ("(5.59)", "(5.60)") and stopped_in_time and not step_held
    ]


def test_unequal_clusters_are_refused():
    with pytest.raises(ValueError, match="equal size"):
        Sampler(replace(SMALL, n_points=25))

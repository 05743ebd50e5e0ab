"""The bounds against the printed formulas in 60-digit arithmetic."""

import math
from dataclasses import replace
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mpmath import mp, mpf

from ssc_gomp import theory
from ssc_gomp.study.experiments.bounds.simulation.split import PROOF_TERMS, best_split
from ssc_gomp.theory import Setting
from ssc_gomp.theory._bounds import even_split

CENTRE = Setting(n=20_000, d=6, n_points=180, cluster_size=60, sigma=0.01)
seeded = settings(derandomize=True, deadline=None, max_examples=60)


@pytest.fixture(autouse=True, scope="module")
def sixty_digits():
    with mp.workdps(60):
        yield


@st.composite
def cases(draw):
    size = draw(st.integers(2, 3000))
    s = Setting(
        n=draw(st.sampled_from([50, 350, 20_000, 10**6, 10**9])),
        d=draw(st.integers(1, 12)),
        n_points=size + draw(st.integers(1, 10**5)),
        cluster_size=size,
        rho=draw(st.sampled_from([0, 0.005, 0.3, 1])),
        sigma=draw(st.floats(1e-6, 0.6)),
    )
    return Printed(s, draw(st.floats(0.1, 100))), draw(st.integers(1, min(s.d, 5)))


class Printed:
    """The pieces that recur in (3.4) to (3.9)."""

    def __init__(self, s, c):
        self.s, self.c = s, c
        self.N, self.Y, self.sigma = mpf(s.n_points), mpf(s.cluster_size), mpf(s.sigma)
        gap = 9 * mp.sqrt(3) * s.d * (1 + self.sigma)
        gap /= (8 - 12 * self.sigma) * mp.sqrt((s.n - s.d) * mp.log(self.N))
        self.tau = 4 * mp.log(self.N) * (s.rho + gap)
        self.noise = self.N * mp.exp(-mpf(s.n) / 8)
        self.F = 2 * mp.e * (self.N - self.Y) / self.N ** (8 * mp.log(self.N) / s.d)
        self.C = (4 + 2 * mpf(c)) / self.N**2

    def ball(self, u):
        volume = mp.pi ** (mpf(u) / 2) / mp.gamma(mpf(u) / 2 + 1)
        return volume * (self.sigma / mp.sqrt(mp.pi)) ** u

    def weak(self, k):
        return (mp.sqrt(2 / mp.pi) * self.tau) ** (self.Y - self.s.d - k)

    def subsets(self, j):
        return (mp.e * (self.Y - 1) / j) ** j if j else 1


def assert_term(log_term, exact):
    assert log_term == pytest.approx(float(mp.log(exact)), rel=1e-11, abs=1e-9)


def assert_bound(bound, exact_loss):
    assert_term(float(mp.log(sum(mp.exp(x) for x in bound.log_terms.values()))), exact_loss)
    assert bound.value == pytest.approx(float(1 - exact_loss), rel=1e-8, abs=1e-12)


@seeded
@given(cases(), st.data())
def test_each_term_of_3_4_is_as_printed(case, data):
    f, p = case
    k = data.draw(st.lists(st.integers(0, p), min_size=1, max_size=math.ceil(f.s.d / p)))
    exact = {
        "noise": f.noise,
        "small_residual": f.ball(f.s.d - p * (len(k) - 1)),
        "false_neighbors": sum((f.F / (p - j + 1)) ** (p - j + 1) for j in k if j),
        "true_neighbors": sum(f.weak(j) * f.subsets(j - 1) for j in k if j),
        "concentration": sum(f.C for j in k if j),
    }
    bound = theory.iteration_bound(f.s, p, k, f.c)
    assert theory.smallest_tau(f.s) == pytest.approx(float(f.tau), rel=1e-12)
    assert bound.terms.keys() == exact.keys()
    for name, value in exact.items():
        assert_term(bound.log_terms[name], value)
    assert bound.dominant == max(exact, key=exact.get)
    assert_bound(bound, sum(exact.values()))


@seeded
@given(cases(), st.data())
def test_3_5_is_as_printed(case, data):
    f, _ = case
    M = data.draw(st.integers(1, f.s.d))
    loss = f.noise + f.ball(f.s.d - (M - 1)) + M * (f.F + f.weak(1) + f.C)
    assert_bound(theory.omp_bound(f.s, M, f.c), loss)


@seeded
@given(cases(), st.data())
def test_3_6_is_as_printed(case, data):
    f, p = case
    M = data.draw(st.integers(1, math.ceil(f.s.d / p)))
    k_total = data.draw(st.integers(0, p * M))
    q, r = divmod(k_total, M)
    loss = f.noise + f.ball(f.s.d - p * (M - 1))
    if r:
        loss += r * ((f.F / (p - q)) ** (p - q) + f.weak(q + 1) * f.subsets(q) + f.C)
    if q:
        loss += (M - r) * ((f.F / (p - q + 1)) ** (p - q + 1) + f.weak(q) * f.subsets(q - 1) + f.C)
    assert_bound(theory.global_bound(f.s, p, M, k_total, f.c), loss)


@seeded
@given(cases(), st.data())
def test_3_7_and_3_8_are_as_printed(case, data):
    f, p = case
    M, k = data.draw(st.integers(1, f.s.d // p)), data.draw(st.integers(1, p))
    gomp, omp = theory.comparison_bounds(f.s, p, M, k, f.c)
    each = (f.F / (p - k + 1)) ** (p - k + 1) + f.weak(k) * f.subsets(k - 1) + f.C
    assert_bound(gomp, f.noise + f.ball(f.s.d - p * M + p) + M * each)
    assert_bound(omp, f.noise + f.ball(f.s.d - p * M + 1) + k * M * (f.F + f.weak(1) + f.C))


@seeded
@given(cases())
def test_3_9_is_as_printed(case):
    f, p = case
    u = min(f.s.d - p * r for r in range(f.s.d) if p * r < f.s.d)
    late = 2 * p * mp.exp(-mp.sqrt(mpf(f.s.n) / p))
    each = f.F + f.weak(p) * f.subsets(p - 1) + f.C
    bound = theory.stopping_bound(f.s, p, f.c)
    assert_term(bound.log_terms["late_stop"], late)
    assert_bound(bound, f.noise + f.ball(u) + late + math.ceil(f.s.d / p) * each)


def test_special_cases_agree():
    omp = theory.omp_bound(CENTRE, 4)
    assert omp == theory.global_bound(CENTRE, 1, 4, 4)
    assert theory.comparison_bounds(CENTRE, 1, 4, 1) == (omp, omp)
    assert theory.comparison_bounds(CENTRE, 2, 2, 2) == (
        theory.iteration_bound(CENTRE, 2, [2, 2]),
        omp,
    )


def test_assumption_3_starts_to_hold_where_tau_crosses_one():
    # With rho = sigma = 0, (3.3) at tau = 1 solves to n = d + 243/4 d^2 log N.
    edge = 6 + 243 / 4 * 36 * math.log(180)
    assert not theory.assumption_holds(replace(CENTRE, n=math.floor(edge), sigma=0))
    assert theory.assumption_holds(replace(CENTRE, n=math.ceil(edge), sigma=0))


@pytest.mark.parametrize("sigma", [2 / 3, 0.7, 5])
@pytest.mark.parametrize("cluster_size", [3, 8, 60])
def test_heavy_noise_fails_the_assumption_and_gives_no_nan(sigma, cluster_size):
    s = replace(CENTRE, n=10**12, sigma=sigma, cluster_size=cluster_size)
    assert not theory.assumption_holds(s)
    assert not math.isnan(theory.stopping_bound(s, 2).value)


def test_terms_vanish_without_noise_or_other_clusters():
    terms = theory.omp_bound(replace(CENTRE, sigma=0, n_points=60), 6).terms
    assert terms["small_residual"] == terms["false_neighbors"] == 0


@pytest.mark.parametrize("cluster_size", [15, 30, 60])
def test_best_split_is_the_maximum_over_all_sequences(cluster_size):
    s = replace(CENTRE, d=7, cluster_size=cluster_size)
    for k_total in range(10):
        splits = (k for k in product(range(4), repeat=3) if sum(k) == k_total)
        highest = max(theory.iteration_bound(s, 3, k).value for k in splits)
        best = theory.iteration_bound(s, 3, best_split(s, 3, 3, k_total, 1))
        assert best.value == pytest.approx(highest, rel=1e-12)


def test_even_split_loses_only_by_the_term_that_the_proof_leaves_out():
    assert best_split(CENTRE, 2, 3, 2, 1) == (2, 0, 0)
    assert best_split(CENTRE, 2, 3, 2, 1, PROOF_TERMS) == even_split(2, 3) == (1, 1, 0)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: replace(CENTRE, d=20_000), "d must"),
        (lambda: replace(CENTRE, cluster_size=181), "cluster_size"),
        (lambda: replace(CENTRE, sigma=math.nan), "sigma"),
        (lambda: replace(CENTRE, rho=1.5), "rho"),
        (lambda: theory.iteration_bound(CENTRE, 2, 2), "k must be a sequence"),
        (lambda: theory.iteration_bound(CENTRE, 2, []), "length of k"),
        (lambda: theory.iteration_bound(CENTRE, 2, [2] * 4), "length of k"),
        (lambda: theory.iteration_bound(CENTRE, 2, [3]), "entry of k"),
        (lambda: theory.omp_bound(CENTRE, 7), "n_iter"),
        (lambda: theory.global_bound(CENTRE, 2, 3, 7), "k_total"),
        (lambda: theory.comparison_bounds(CENTRE, 4, 2, 2), "n_iter"),
        (lambda: theory.stopping_bound(CENTRE, 0), "p must"),
        (lambda: theory.stopping_bound(CENTRE, 1, c=-1), "c must"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, named):
    with pytest.raises(ValueError, match=named):
        call()

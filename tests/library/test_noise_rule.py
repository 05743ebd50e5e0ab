import tracemalloc

import numpy as np
import pytest
from oracle import patch_dimension, table_one
from sklearn.datasets import load_digits

from ssc_gomp import GOMPClustering, gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.pursuit import Rule

pytestmark = pytest.mark.filterwarnings("error:The noise rule")


def union(dims, size, n, sigma, unit=True, seed=0):
    """Random subspaces of the given dimensions, and each point's dimension."""
    rng, parts = np.random.default_rng(seed), []
    for d in dims:
        weights = rng.standard_normal((size, d))
        weights /= np.linalg.norm(weights, axis=1, keepdims=True) if unit else 1
        parts.append(weights @ np.linalg.qr(rng.standard_normal((n, d)))[0].T)
    X = np.vstack(parts)
    return X + sigma / np.sqrt(n) * rng.standard_normal(X.shape), np.repeat(dims, size)


@pytest.mark.parametrize(("rho", "sigma"), [(0.3, 0.2), (0.9, 0.05)])
def test_every_search_equals_the_rule_as_written(search, rho, sigma):
    X = make_subspaces(3, 100, 4, 25, rho, sigma, random_state=0)[0]
    trace = search(X, Rule.build(2, "noise", 100))
    assert trace.noise == pytest.approx(sigma**2, rel=0.1)
    ceiling = trace.noise * (1 + (np.sqrt(5) + 1.5) / 10) ** 2
    iterations = np.array([-(-patch_dimension(X, i, ceiling) // 2) for i in range(len(X))])
    np.testing.assert_array_equal(trace.n_iter, iterations)
    coef = trace.to_csr(len(X)).toarray()
    for count in np.unique(iterations)[:2]:
        expected = table_one(X, 2, "genie", 2 * count)[0]
        np.testing.assert_allclose(
            coef[iterations == count], expected[iterations == count], atol=1e-8
        )


@pytest.mark.parametrize("sigma", [0, 0.001, 0.01, 0.1])
def test_it_stops_on_time_with_unequal_dimensions(sigma):
    X, dims = union([2, 5, 11], 50, 5000, sigma)
    for p in (1, 2, 3):
        on_time = gomp(X, p, "noise").n_iter == np.ceil(dims / p)
        assert on_time.reshape(3, -1).mean(axis=1).min() >= 0.95


def test_the_subspaces_may_fill_the_space_and_rows_may_differ_in_length():
    X, _ = union([3] * 40, 50, 60, 0.05, unit=False)
    assert (GOMPClustering(40, 1, "noise").fit(X).n_iter_ == 3).mean() >= 0.95


def test_rows_threads_scale_zeros_and_a_reduced_form_change_nothing():
    X, _ = union([3, 6], 300, 800, 0.3)
    whole = gomp(X, 1, "noise", n_jobs=1)
    assert (gomp(X, 1, "noise", n_jobs=2).coef != whole.coef).nnz == 0
    np.testing.assert_array_equal(gomp(X, 1, "noise", rows=[7, 400]).n_iter, whole.n_iter[[7, 400]])
    reduced = np.linalg.qr(X.T, mode="r").T
    for same in (1e-150 * X, 1e150 * X, reduced, np.vstack([X, 0 * X[:1]])):
        found = gomp(same, 1, "noise", ambient_dim=800).n_iter
        np.testing.assert_array_equal(found[:600], whole.n_iter)
    assert gomp(X, 1, "noise", max_iter=2).n_iter.max() == 2


def test_memory_is_linear():
    X, _ = union([4] * 4, 3000, 40, 0.05)
    gomp(X[::10], stop="noise")
    tracemalloc.start()
    gomp(X, stop="noise", n_jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(X) ** 2 / 2  # bytes; a Gram matrix would take 16 times that


RNG, CLEAN = np.random.default_rng(0), make_subspaces(random_state=0)[0]
NOT_WHITE = {
    "coloured": CLEAN + RNG.normal(size=CLEAN.shape) * np.geomspace(1e-2, 1e-4, 350),
    "a level for each point": CLEAN
    + RNG.normal(size=CLEAN.shape) * RNG.uniform(0.002, 0.01, (90, 1)),
    "no signal": RNG.normal(size=(300, 50)),
    "digits": load_digits().data[:500],
    "too few": CLEAN[:4],
}


@pytest.mark.parametrize("name", NOT_WHITE)
def test_without_white_noise_it_warns_and_the_ratio_rule_decides(name):
    with pytest.warns(UserWarning, match="noise rule does not apply") as caught:
        fit = gomp(NOT_WHITE[name], stop="noise")
    assert (fit.coef != gomp(NOT_WHITE[name]).coef).nnz == 0 and caught[0].filename == __file__


def test_the_faces_get_the_warning(faces):
    with pytest.warns(UserWarning, match="noise rule does not apply"):
        GOMPClustering(5, stop="noise").fit(faces[0][:320])

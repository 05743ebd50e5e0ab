"""The pursuit against independent oracles, on each of its searches."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from oracle import table_one
from scipy import sparse
from sklearn.linear_model import orthogonal_mp

from ssc_gomp import gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import average_neighbors, true_neighbor_rate
from ssc_gomp.pursuit import Rule, pursue

RULES = [
    {"stop": "ratio"},
    {"stop": "genie", "subspace_dim": 7},
    {"stop": "residual", "tol": 0.2, "max_iter": 4},
]


def run(X, search, p, **rule):
    return search(X, Rule.build(p, ambient_dim=X.shape[1], **rule))


def assert_matches_table_one(search, X, p, **rule):
    (weights, supports, n_iter), trace = table_one(X, p, **rule), run(X, search, p, **rule)
    assert [list(row) for row in np.split(trace.indices, trace.indptr[1:-1])] == supports
    np.testing.assert_array_equal(trace.n_iter, n_iter)
    np.testing.assert_allclose(trace.to_csr(len(X)).toarray(), weights, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule["stop"])
@pytest.mark.parametrize("p", [1, 2, 3])
@pytest.mark.parametrize("sigma", [0, 1e-4, 0.3])
def test_every_search_equals_table_one(search, sigma, p, rule):
    X, _ = make_subspaces(3, 31, 4, 23, rho=0.5, sigma=sigma, random_state=1)
    assert_matches_table_one(search, X, p, **rule)


@settings(
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(
    st.integers(0, 10**6),
    st.integers(1, 18),
    st.integers(2, 12),
    st.integers(1, 20),
    st.sampled_from(RULES),
)
def test_any_shape_and_row_scale_equals_table_one(search, seed, n_points, n, p, rule):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((n_points, n)) * 10 ** rng.uniform(-1, 1, (n_points, 1))
    assert_matches_table_one(search, X, p, **rule)


def test_long_searches_outgrow_their_buffers_and_equal_table_one(search):
    X = np.random.default_rng(0).standard_normal((50, 60))
    assert_matches_table_one(search, X, 3, stop="residual", tol=0.55)


def test_repeated_and_zero_rows_equal_table_one(search):
    X = np.random.default_rng(0).standard_normal((12, 9))
    assert_matches_table_one(search, np.vstack([X, X[:4], -X[:2], 0 * X[:2]]), 3, stop="ratio")


def test_truly_sparse_points_equal_table_one(search):
    X = sparse.random_array((40, 30), density=0.3, rng=0).toarray()
    assert_matches_table_one(search, X, 2, stop="genie", subspace_dim=6)


def test_p_1_equals_scikit_learns_omp():
    X, _ = make_subspaces(3, 40, 5, 15, rho=0.4, sigma=0.2, random_state=2)
    X /= np.linalg.norm(X, axis=1, keepdims=True)
    coef = gomp(X, p=1, stop="genie", subspace_dim=6).coef.toarray()
    for i in range(len(X)):
        expected = orthogonal_mp(np.delete(X, i, axis=0).T, X[i], n_nonzero_coefs=6)
        np.testing.assert_allclose(np.delete(coef[i], i), expected, atol=1e-9)


def test_ties_go_to_the_lowest_index_and_copies_share_their_weight(search):
    X = np.array([[1.0, 1, 0], [1, 0, 0], [0, 1, 0], [1, 0, 0]])
    assert list(run(X, search, 1, stop="genie", subspace_dim=1).indices[:1]) == [1]
    weights = run(X, search, 3, stop="genie", subspace_dim=3).to_csr(4).toarray()
    np.testing.assert_allclose(weights[0], [0, 0.5, 1, 0.5])


@pytest.mark.parametrize("gap", [1e-5, 1e-9])
def test_screening_keeps_the_choice_of_float64(gap):
    # Pairs of candidates that neither 16 bits nor float32 can tell apart.
    rng = np.random.default_rng(0)
    X = rng.standard_normal((900, 33))
    X = np.vstack([X, X * (1 + gap * rng.standard_normal((900, 1)))])
    scores = np.abs(X @ X.T) * (1 - np.eye(len(X)))
    expected = np.argsort(-scores, axis=1)[:, :2]
    rule = Rule.build(2, "genie", 33, subspace_dim=2)
    for rows in (np.arange(len(X)), np.arange(50)):  # few rows are screened in float32
        trace = pursue(X, rule, rows, path="tiled")
        np.testing.assert_array_equal(trace.indices.reshape(-1, 2), expected[rows])


def test_scores_too_small_for_16_bits_still_equal_the_gram_search():
    X, _ = make_subspaces(3, 60, 3, 500, sigma=1e-3, random_state=0)
    tiled, gram = (
        pursue(X, Rule.build(2, "genie", 60, 8), path=path) for path in ("tiled", "gram")
    )
    np.testing.assert_array_equal(tiled.indices, gram.indices)


def test_the_first_batch_is_always_kept_and_counted():
    noise = np.random.default_rng(0).standard_normal((20, 400))
    fit = gomp(noise, p=1)
    assert fit.rescued.all() and (fit.n_iter == 1).all() and fit.coef.nnz == 20
    X, _ = make_subspaces(sigma=0.05, random_state=0)
    assert not gomp(X).rescued.any()
    assert gomp(X, p=100).rescued.all()  # p > n/4: the loop of Table I is never entered


def test_keeping_the_last_batch_adds_one_iteration(search):
    X, _ = make_subspaces(sigma=0.2, random_state=0)
    dropped, kept = (run(X, search, 2, stop="ratio", keep_last=k) for k in (False, True))
    np.testing.assert_array_equal(kept.n_iter, dropped.n_iter + 1)


def test_a_reduced_form_with_ambient_dim_gives_the_same_weights():
    X, _ = make_subspaces(rho=0.3, sigma=0.3, random_state=0)
    reduced = np.linalg.qr(X.T, mode="r").T
    difference = gomp(reduced, ambient_dim=350).coef - gomp(X).coef
    assert abs(difference).max() < 1e-9
    assert gomp(reduced).coef.nnz != gomp(X).coef.nnz


@pytest.mark.parametrize(
    ("p", "stop", "tnr", "anrn"),
    [
        (1, "genie", 0.4039, 8),
        (2, "genie", 0.4339, 8),
        (3, "genie", 0.4134, 9),
        (1, "ratio", 0.4590, 6.630),
        (2, "ratio", 0.4040, 9.394),
        (3, "ratio", 0.3580, 11.564),
    ],
)
def test_the_faces_give_the_figures_of_a_plain_numpy_version(faces, p, stop, tnr, anrn):
    X, labels = faces
    coef = gomp(X, p, stop, subspace_dim=8).coef
    assert true_neighbor_rate(coef, labels) == pytest.approx(tnr, abs=5e-5)
    assert average_neighbors(coef) == pytest.approx(anrn, abs=5e-4)

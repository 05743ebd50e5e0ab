"""The ways that only large inputs take, each against the plain formula."""

import numpy as np
import pytest
from scipy import linalg, sparse

from ssc_gomp._utils import memory
from ssc_gomp._utils.distinct import Distinct, unit_rows
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.spectral import leading_eigenpairs
from ssc_gomp.methods import EKSS, KFSC, LSR, NSN, SSC, TSC, KSubspaces, affinities, algebra
from ssc_gomp.metrics import correct_clustering_rate


def sparse_subspaces(size=1200, n=400):
    rng, truth = np.random.default_rng(0), np.arange(size) % 3
    atoms = sparse.random_array((12, n), density=0.05, rng=rng, format="csr")
    codes = rng.standard_normal((size, 12)) * (np.arange(12) // 4 == truth[:, None])
    noise = 0.1 * sparse.random_array((size, n), density=0.02, rng=rng)
    return sparse.csr_array(sparse.csr_array(codes) @ atoms + noise), truth


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize("shape", [(200, 60), (60, 200)])
def test_axes_from_a_warm_start_never_fit_worse_and_converge_to_pca(shape, form):
    rng = np.random.default_rng(0)
    X = rng.standard_normal(shape) * 0.8 ** np.arange(shape[1])
    axes = linalg.orth(rng.standard_normal((shape[1], 4)))
    for _ in range(8):
        before, axes = linalg.norm(X @ axes), algebra.leading_axes(form(X), 4, near=axes)
        assert linalg.norm(X @ axes) > before - 1e-9
    exact = linalg.svd(X)[2][:4]
    np.testing.assert_allclose(axes @ axes.T, exact.T @ exact, atol=1e-8)


@pytest.mark.parametrize(
    "model",
    [
        KSubspaces(3, subspace_dim=4),
        EKSS(3, subspace_dim=4, n_runs=15),
        KFSC(3, subspace_dim=4),
        NSN(3),
    ],
)
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_many_sparse_rows_are_clustered_without_a_dense_form(model, monkeypatch):
    X, truth = sparse_subspaces()
    monkeypatch.delattr(algebra, "coordinates")
    assert correct_clustering_rate(truth, model.set_params(random_state=0).fit_predict(X)) > 0.99


def test_nsn_and_ssc_give_sparse_rows_the_weights_of_dense_ones():
    X = sparse_subspaces()[0]
    assert (NSN().coefficients(X) != NSN().coefficients(X.toarray())).nnz == 0
    for few, outliers in (X[:40], False), (X[:40], True), (X[:200, :60], False):
        model = SSC(outliers=outliers, max_iter=5, tol=1e9)
        np.testing.assert_allclose(
            model.coefficients(few), model.coefficients(few.toarray()), atol=1e-9
        )


@pytest.mark.parametrize("ridge", [1e-13, 1e-6])
def test_lsr_keeps_its_digits_under_a_tiny_ridge(ridge):
    X = make_subspaces(2, 30, 3, 9, rho=0.3, random_state=0)[0]
    coef = LSR(ridge=ridge, zero_diagonal=False).coefficients(X)
    np.testing.assert_allclose(coef, X @ linalg.pinv(X, rtol=1e-9), atol=1e-4)


@pytest.mark.parametrize("density", [0.02, 0.9])
def test_weights_are_spread_to_copies_and_zero_rows(density):
    rng = np.random.default_rng(0)
    X = rng.standard_normal((300, 5))
    unit, norms = unit_rows(np.vstack([X, -3 * X[:9], 0 * X[:2]]))
    distinct = Distinct.find(unit, norms)
    coef = sparse.random_array((300, 300), density=density, rng=rng, format="csr")
    expected = np.zeros((311, 311))
    expected[:, distinct.keep] = distinct.factor[:, None] * coef.toarray()[distinct.owner]
    spread = distinct.spread_weights(coef)
    assert spread.has_canonical_format and spread.indices.dtype == np.int32
    np.testing.assert_array_equal(spread.toarray(), expected)


def test_dense_weights_give_the_graphs_of_sparse_ones():
    coef = np.random.default_rng(0).standard_normal((300, 300))
    np.testing.assert_array_equal(affinities.symmetric(coef), abs(coef) + abs(coef).T)
    graphs = (affinities.unit_rows(form(coef)).toarray() for form in (np.array, sparse.csr_array))
    np.testing.assert_allclose(*graphs, atol=1e-14)


def test_rows_at_a_right_angle_or_more_are_not_nearest():
    coef = np.array([[0, 1, 1, 0], [0, 0, -1, 0], [0, 2, 1, 0], [1, 0, 0, 0.0]])
    assert [*zip(*affinities.nearest(coef).nonzero(), strict=True)] == [(0, 2), (2, 0)]


def test_a_full_graph_with_no_gap_still_gets_its_eigenvalues():
    graph = affinities.symmetric(np.random.default_rng(0).random((900, 900)) ** 9)
    scale = graph.sum(axis=1) ** -0.5
    values = leading_eigenpairs(sparse.csr_array(graph), 3, np.random.default_rng(0))[0]
    np.testing.assert_allclose(
        values, linalg.eigvalsh(graph * np.outer(scale, scale))[:-4:-1], atol=1e-4
    )


def test_tsc_refuses_more_links_than_fit(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**8)
    with pytest.raises(ValueError, match=r"TSC with q=500 needs about 1\.3 GB"):
        TSC(2).fit(np.random.default_rng(0).standard_normal((20_000, 5)))

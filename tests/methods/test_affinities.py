from functools import partial

import numpy as np
import pytest
from scipy import linalg, optimize, sparse

from ssc_gomp import GOMPClustering, cluster_coefficients
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.spectral import leading_eigenpairs
from ssc_gomp.methods import LRR, LSR, EnSC, affinities
from ssc_gomp.metrics import correct_clustering_rate

X, TRUTH = make_subspaces(3, 12, 3, 40, rho=0.2, sigma=0.03, random_state=0)
COEF = LSR().coefficients(X)


def cosines(rows):
    rows = rows / np.linalg.norm(rows, axis=1)[:, None]
    return rows @ rows.T


def test_the_angular_affinity_is_that_of_the_svd_with_or_without_the_points_span():
    model = LRR(3).fit(X)
    U, s, _ = linalg.svd(coef := model.representation_matrix_.toarray().T)
    expected = cosines((U * np.sqrt(s))[:, s > 1e-4 * s[0]]) ** 4
    for graph in (model.affinity_matrix_.toarray(), affinities.angular(coef.T)):
        np.testing.assert_allclose(graph, expected, atol=1e-6)


def test_a_row_keeps_as_few_entries_as_hold_the_mass():
    kept = affinities.strongest(np.array([[1.0, -5, 3, 1.5], [0, 0, 0, 0]]), 0.7)
    assert kept.toarray().tolist() == [[0, -5, 3, 0], [0, 0, 0, 0]]


@pytest.mark.parametrize("dimension", [3, 10], ids=["Lanczos", "dense"])
def test_the_low_rank_affinity_is_that_of_the_top_singular_vectors(dimension):
    kept = affinities.strongest(COEF, 0.5).toarray()
    U, s, _ = linalg.svd((kept + kept.T) / 2)
    expected = cosines((U * np.sqrt(s))[:, : 3 * dimension + 1]).clip(0) ** 3.5
    np.testing.assert_allclose(affinities.low_rank(COEF, 3, dimension, 0.5), expected, atol=1e-8)


def test_the_doubly_stochastic_affinity_is_a_general_solvers():
    sizes = np.abs(np.random.default_rng(0).standard_normal((5, 5)))
    sums = np.vstack([np.kron(np.eye(5), np.ones(5)), np.kron(np.ones(5), np.eye(5))])[:-1]
    best = optimize.minimize(
        lambda a: a @ a - sizes.ravel() @ a,
        np.full(25, 0.2),
        bounds=[(0, 1)] * 25,
        constraints=optimize.LinearConstraint(sums, 1, 1),
        tol=1e-12,
    ).x.reshape(5, 5)
    np.testing.assert_allclose(affinities.doubly_stochastic(-sizes, 2), best + best.T, atol=1e-4)


def test_the_nearest_affinity_joins_like_rows():
    links = np.zeros_like(COEF)
    np.put_along_axis(links, np.argsort(-cosines(COEF), axis=1)[:, 1:4], 0.5, axis=1)
    for form in (np.array, sparse.csr_array):
        np.testing.assert_array_equal(affinities.nearest(form(COEF)).toarray(), links + links.T)


@pytest.mark.parametrize("cut", ["unit", "degree"])
@pytest.mark.parametrize("name", affinities.__all__)
def test_each_affinity_serves_dense_and_sparse_methods_by_name_or_as_a_function(name, cut):
    function = getattr(affinities, name)
    function = partial(function, n_clusters=3) if name == "low_rank" else function
    for method in (LSR, EnSC, GOMPClustering):
        named, called = (
            method(3, affinity=a, cut=cut, random_state=0).fit(X) for a in (name, function)
        )
        assert abs(named.affinity_matrix_ - called.affinity_matrix_).max() < 1e-9
        assert named.n_clusters_ == 3
    assert (
        correct_clustering_rate(
            TRUTH, cluster_coefficients(COEF, 3, 0, X=X, affinity=name, cut=cut)
        )
        == 1
    )


def test_the_degree_cut_is_k_means_on_the_generalised_eigenvectors():
    from sklearn.cluster import KMeans

    coef = LSR(zero_diagonal=False).coefficients(make_subspaces(3, 16, 4, 50, 0.7, 0.7, 0)[0])
    coef *= np.geomspace(1, 100, 150)[np.random.default_rng(0).permutation(150), None]
    graph = np.abs(coef) + np.abs(coef).T
    vectors = linalg.eigh(graph, np.diag(graph.sum(axis=1)))[1][:, -3:]
    found = {
        cut: cluster_coefficients(coef, 3, 0, affinity="symmetric", cut=cut)
        for cut in ("degree", "unit")
    }
    best = KMeans(3, n_init=20, random_state=0).fit(vectors).inertia_
    spread = {
        cut: sum(vectors[labels == j].var(axis=0).sum() * sum(labels == j) for j in range(3))
        for cut, labels in found.items()
    }
    assert spread["degree"] < 1.005 * best < spread["unit"]


def test_a_large_dense_graph_has_lapacks_eigenvalues():
    graph = affinities.symmetric(LSR().coefficients(make_subspaces(3, 30, 4, 300, 0.4, 0.3, 0)[0]))
    values, _ = leading_eigenpairs(sparse.csr_array(graph), 3, np.random.default_rng(0))
    expected = linalg.eigvalsh(graph, np.diag(graph.sum(axis=1)))[:-4:-1]
    np.testing.assert_allclose(values, expected, atol=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"affinity": "cosine"}, "one of 'angular'"),
        ({"affinity": "low_rank"}, "needs n_clusters"),
        ({"affinity": lambda C: C}, "symmetric, with no negative"),
        ({"affinity": lambda C: C[1:]}, "120 × 120"),
        ({"cut": "ratio"}, "'unit' or 'degree'"),
    ],
)
def test_a_bad_choice_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        cluster_coefficients(COEF, **options)

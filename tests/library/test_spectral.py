import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.cluster import KMeans

from ssc_gomp import gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.spectral import kmeans, leading_eigenpairs, spectral_partition
from ssc_gomp.graph.spectral.components import components
from ssc_gomp.graph.unit_rows import affinity_matrix
from ssc_gomp.metrics import correct_clustering_rate


def rng(seed=0):
    return np.random.default_rng(seed)


def random_graph(size, density, seed):
    half = sparse.random_array((size, size), density=density, rng=seed, format="csr")
    return half + half.T


def ring(size):
    step = sparse.csr_array(np.roll(np.eye(size), 1, axis=1))
    return step + step.T


def normalised(graph):
    scale = graph.sum(axis=1) ** -0.5
    return graph.toarray() * np.outer(scale, scale)


@pytest.mark.parametrize("seed", range(5))
def test_the_graph_equals_its_formula(seed):
    C = sparse.random_array((40, 40), density=0.06, rng=seed).toarray() * rng().normal(size=40)
    unit = np.abs(C) / np.maximum(np.linalg.norm(C, axis=1, keepdims=True), 1e-300)
    for scale in (1, 1e200):
        graph = affinity_matrix(sparse.csr_array(scale * C))
        np.testing.assert_allclose(graph.toarray(), unit + unit.T, atol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_components_equal_scipys(seed):
    graph = random_graph(200, 0.003, seed)
    count, labels = connected_components(graph)
    assert components(graph)[0] == count
    np.testing.assert_array_equal(components(graph)[1], labels)


@pytest.mark.parametrize(
    ("graph", "count"),
    [
        (random_graph(300, 0.03, 0), 5),
        (random_graph(20, 0.5, 0), 5),
        (sparse.block_diag([random_graph(40, 0.2, 1)] * 12, format="csr"), 24),
        (ring(600), 3),
        (sparse.csr_array(1 - np.eye(100)), 3),
    ],
    ids=["random", "tiny", "twelve equal blocks", "ring", "complete"],
)
def test_eigenpairs_equal_the_dense_solvers_with_every_repeated_value(graph, count):
    values, vectors = leading_eigenpairs(graph, count, rng())
    np.testing.assert_allclose(
        1 - values, 1 - np.linalg.eigvalsh(normalised(graph))[::-1][:count], rtol=1e-3, atol=1e-6
    )
    np.testing.assert_allclose(vectors.T @ vectors, np.eye(count), atol=1e-5)
    np.testing.assert_allclose(normalised(graph) @ vectors, vectors * values, atol=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_kmeans_is_as_tight_as_scikit_learns(seed):
    points = np.repeat(rng(seed).normal(size=(8, 5)), 40, 0) + rng().normal(0, 0.4, (320, 5))
    labels = kmeans(points, 8, rng())
    inertia = sum(points[labels == c].var(axis=0).sum() * (labels == c).sum() for c in range(8))
    assert inertia <= 1.01 * KMeans(8, n_init=10, random_state=0).fit(points).inertia_


def test_kmeans_leaves_no_cluster_empty():
    assert set(kmeans(np.repeat(np.eye(2), 5, axis=0), 7, rng())) == set(range(7))


def test_the_partition_equals_that_of_dense_spectral_clustering():
    X, _ = make_subspaces(5, 100, 6, 40, rho=0.8, sigma=0.4, random_state=0)
    graph = affinity_matrix(gomp(X).coef)
    vectors = np.linalg.eigh(normalised(graph))[1][:, -5:]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    expected = KMeans(5, n_init=10, random_state=0).fit_predict(vectors)
    assert correct_clustering_rate(expected, spectral_partition(graph, 5, rng(), X)) >= 0.99


def test_fewer_components_than_clusters_are_cut_at_their_weak_links():
    blocks = sparse.block_diag([random_graph(50, 0.3, s) for s in range(6)], format="lil")
    for a, b in [(0, 50), (60, 100), (150, 200)]:
        blocks[a, b] = blocks[b, a] = 0.1
    for n_clusters in (6, None):
        labels = spectral_partition(sparse.csr_array(blocks), n_clusters, rng(), np.eye(300))
        np.testing.assert_array_equal(labels, np.repeat(range(6), 50))


def test_more_components_than_clusters_are_joined_by_their_spans():
    X, truth = make_subspaces(3, 60, 4, 41, rho=0.3, random_state=0)
    sizes = [20, 20, 1, 12, 12, 15, 2, 41]
    graph = sparse.csr_array(sparse.block_diag([1 - np.eye(size) for size in sizes]))
    graph.eliminate_zeros()
    for points in (X, sparse.csr_array(X)):
        np.testing.assert_array_equal(spectral_partition(graph, 3, rng(), points), truth)


def test_the_count_is_found_beyond_the_first_fifty_eigenvalues():
    blocks = sparse.block_diag([1 - np.eye(8)] * 70, format="csr")
    graph = sparse.csr_array(blocks + 0.01 * ring(560))
    assert spectral_partition(graph, None, rng(), np.eye(560)).max() + 1 == 70

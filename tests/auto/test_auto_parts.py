"""The parts of the automatic method, against plain formulas."""

import numpy as np
import pytest
from scipy import sparse

from ssc_gomp._utils.distinct import Distinct
from ssc_gomp._utils.rows import to_sphere
from ssc_gomp.auto.copies import without_near_copies
from ssc_gomp.auto.criteria import compactness
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.cuts.graphs import connect
from ssc_gomp.graph.cuts.merging import cut, settle
from ssc_gomp.graph.cuts.quality import CHARGE, agreement, quality
from ssc_gomp.model.mixture import Mixture, Subspace
from ssc_gomp.pursuit.neighbors import Index
from ssc_gomp.study.data.families import FAMILIES


def nearest(X, count):
    return Index(X, exact=True).nearest(X, count, np.arange(X.shape[0]))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("size", [4, 15])
def test_the_likelihood_leaves_each_member_out(rng, size):
    points, ridges = to_sphere(rng.standard_normal((20, 8))), np.array([1e-9, 0.01, 1.0])
    model = Subspace(points[:size])
    found = np.vstack([model.left_out(ridges), model.likelihood(points[size:], ridges)])
    for i, j in np.ndindex(found.shape):
        others = points[[m for m in range(size) if m != i]]
        scatter = others.T @ others + ridges[j] * np.eye(8)
        form = points[i] @ np.linalg.solve(scatter, points[i])
        expected = -4 * np.log(form) - np.linalg.slogdet(scatter)[1] / 2
        assert found[i, j] == pytest.approx(expected, abs=1e-3)


def test_subspaces_mend_labels_and_shed_spare_clusters(rng):
    X, truth = make_subspaces(3, 20, 4, 50, sigma=0.05, random_state=0)
    mixture = Mixture(to_sphere(X))
    spoilt = np.where(rng.random(150) < 0.2, rng.integers(3, size=150), truth)
    halves = 2 * truth + np.arange(150) % 2
    for found in mixture.improve(spoilt, 3), mixture.improve(halves, 3), mixture.merge(halves):
        assert agreement(found, truth) == 1
    assert mixture.gain(truth) > mixture.gain(halves) > 0 > mixture.gain(rng.permutation(truth))


@pytest.mark.parametrize(("size", "count"), [(5, 4), (63, 6), (300, 16)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_nearest_are_those_of_a_full_sort(rng, size, count, form):
    X = to_sphere(rng.standard_normal((size, 10)))
    cosines = np.abs(X @ X.T) - 2 * np.eye(size)
    np.testing.assert_array_equal(nearest(form(X), count), np.argsort(-cosines)[:, :count])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_single_batch_has_least_squares_weights(rng, form):
    X = to_sphere(rng.standard_normal((40, 12)))
    weights = connect(form(X), 5).weights(form(X)).toarray()
    for row, found, own in zip(X, nearest(X, 5), weights, strict=True):
        np.testing.assert_allclose(own[found], np.linalg.lstsq(X[found].T, row)[0], atol=1e-8)


def test_orthogonal_points_are_not_linked_and_ties_are_kept():
    assert connect(np.eye(30), 8).links.nnz == 0
    assert (nearest(np.ones((200, 1)), 16) >= 0).all()


def test_an_edge_weighs_by_both_ranks(rng):
    X = to_sphere(rng.standard_normal((50, 5)))
    ranks = np.argsort(np.argsort(2 * np.eye(50) - np.abs(X @ X.T)))
    ranks = np.where(ranks < 16, ranks, 31)
    expected = (np.minimum(ranks, ranks.T) < 16) / ((ranks + 2) * (ranks.T + 2))
    np.testing.assert_allclose(connect(X, 8).links.toarray(), expected)


def cost(graph, labels):
    members, dense = np.eye(labels.max() + 1)[labels], graph.toarray()
    volumes = dense.sum(axis=0) @ members + CHARGE * dense.sum() / len(dense)
    return (1 - np.diag(members.T @ dense @ members) / volumes).sum()


@pytest.mark.parametrize("seed", range(3))
def test_each_level_has_its_count_and_its_cost(seed):
    rng = np.random.default_rng(seed)
    graph = connect(to_sphere(rng.standard_normal((200, 4))), 8).links
    cuts = cut(graph, 1, 30, rng, restarts=2)
    for k in range(1, 31):
        assert cuts.at(k).max() + 1 == k
        assert cuts.costs[k - 1] == pytest.approx(cost(graph, cuts.at(k)))
    start = np.arange(200) % 5
    assert cost(graph, settle(graph, start)) < cost(graph, start) - 1


@pytest.mark.parametrize("k", [2, 60])
def test_components_stay_whole(rng, k):
    graph = sparse.block_diag([np.ones((5, 5)) - np.eye(5)] * 60, format="csr")
    labels = cut(sparse.csr_array(graph), k, k, rng).at(k).reshape(60, 5)
    assert (labels == labels[:, :1]).all() and labels.max() + 1 == k


def test_the_quality_holds_conductances_and_second_eigenvalues(rng):
    dense, labels = rng.uniform(0.5, 1, (20, 20)) ** 2, np.arange(20) % 2
    dense = np.triu(dense, 1) + np.triu(dense, 1).T
    found = quality(sparse.csr_array(dense), labels, rng.standard_normal(20))
    for c in range(2):
        own = dense[labels == c][:, labels == c]
        assert found.conductances[c] == pytest.approx(1 - own.sum() / dense[labels == c].sum())
        second = np.sort(np.linalg.eigvals(own / own.sum(axis=0)).real)[-2]
        assert found.connectivities[c] == pytest.approx(1 - second, abs=1e-4)


def test_compactness_is_the_shrinking_of_the_variance(rng):
    labels = np.arange(60) % 3
    X = to_sphere(rng.standard_normal((60, 4)) + 2 * np.eye(4)[labels])
    within = np.mean([X[labels == c].var(axis=0).sum() for c in range(3)]) / X.var(axis=0).sum()
    assert compactness(X, labels) == pytest.approx(-np.log(within + 0.01))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_only_equal_rows_are_one_point(form):
    X = np.array([[1e9, 1, 0], [1e9, 0, 1], [0, 0, 0], [1e9, 1, -0.0], [2e9, 2, 0], [-1e9, -1, 0]])
    owner = Distinct.equal(form(X)).owner
    assert owner[0] == owner[3] and owner[2] == -1 and len(set(owner)) == 5


def test_the_first_of_near_copies_stands_for_them(rng):
    X = rng.standard_normal((100, 30)).repeat(10, axis=0) + 1e-3 * rng.standard_normal((1000, 30))
    np.testing.assert_array_equal(without_near_copies(X, rng), np.arange(1000) % 10 == 0)


@pytest.mark.parametrize("sizes", [[10] * 9, [20, 20, 300]])
def test_small_tight_clusters_are_not_taken_for_copies(rng, sizes):
    X = 100 * rng.standard_normal((len(sizes), 30)).repeat(sizes, axis=0)
    assert without_near_copies(X + rng.standard_normal(X.shape), rng).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_repeatable_and_labels_every_point(family):
    (X, labels), (again, _) = (FAMILIES[family](np.random.default_rng(3)) for _ in range(2))
    np.testing.assert_array_equal(X, again)
    assert len(X) == len(labels) and np.bincount(labels[labels >= 0]).min() >= 20
    assert (labels < 0).any() == (family == "outliers")

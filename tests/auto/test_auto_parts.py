"""The parts of the automatic method, against plain formulas."""

import numpy as np
import pytest
from scipy import sparse

from ssc_gomp.auto.coordinates import RANK, Frame, reduce, to_sphere
from ssc_gomp.auto.copies import find_originals
from ssc_gomp.auto.judge import leaks
from ssc_gomp.auto.refine import Subspace, refine
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.datasets.families import FAMILIES


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("shape", [(50, 20), (50, RANK + 50), (RANK + 50, RANK + 80)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_reduction_keeps_the_inner_products_of_low_rank_data(rng, shape, form):
    X = to_sphere(rng.standard_normal((shape[0], 15)) @ rng.standard_normal((15, shape[1])))
    reduced = reduce(form(X), rng, 1)
    np.testing.assert_allclose(reduced @ reduced.T, X @ X.T, atol=1e-9)


def test_reduction_is_the_same_on_any_thread_count(rng):
    X = to_sphere(rng.standard_normal((RANK + 50, RANK + 80)))
    one, two = (reduce(X, np.random.default_rng(1), threads) for threads in (1, 2))
    np.testing.assert_array_equal(one, two)


def test_a_whitened_view_holds_the_weights_of_a_ridge_regression(rng):
    X = rng.standard_normal((40, 10)) * np.arange(1, 11)
    ridge = np.linalg.svd(X, compute_uv=False)[4] ** 2
    hat = X @ np.linalg.solve(X.T @ X + ridge * np.eye(10), X.T)
    view, scale = Frame.of(X, centred=False).view(4), np.sqrt(hat.diagonal())
    np.testing.assert_allclose(view @ view.T, hat / np.outer(scale, scale), atol=1e-10)


@pytest.mark.parametrize("size", [4, 15])
def test_the_likelihood_leaves_each_member_out(rng, size):
    points, ridges = to_sphere(rng.standard_normal((20, 8))), np.array([0.01, 1.0])
    found = Subspace(points[:size]).likelihood(points, slice(size), ridges)
    for i, j in np.ndindex(found.shape):
        others = points[[m for m in range(size) if m != i]]
        scatter = others.T @ others + ridges[j] * np.eye(8)
        form = points[i] @ np.linalg.solve(scatter, points[i])
        assert found[i, j] == pytest.approx(-4 * np.log(form) - np.linalg.slogdet(scatter)[1] / 2)


def test_refinement_mends_labels_unless_the_graph_objects(rng):
    X, truth = make_subspaces(3, 20, 4, 50, sigma=0.05, random_state=0)
    spoilt = np.where(rng.random(150) < 0.2, rng.integers(3, size=150), truth)
    views = [to_sphere(X)]
    np.testing.assert_array_equal(refine(views, spoilt, lambda _: 0.1, 1), truth)
    np.testing.assert_array_equal(refine(views, spoilt, lambda m: (m != spoilt).mean(), 1), spoilt)


def test_a_leak_is_the_share_of_weight_that_leaves_a_cluster():
    graph = sparse.csr_array([[0, 3.0, 1], [3, 0, 0], [1, 0, 0]])
    np.testing.assert_allclose(leaks(graph, np.array([0, 0, 1])), [1 / 7, 1])


def originals_of(X, fewest, rng):
    return find_originals(to_sphere(X), np.linalg.norm(X, axis=1), fewest, rng)


@pytest.mark.parametrize("rescaled", [False, True])
def test_near_copies_follow_their_first(rng, rescaled):
    X = rng.standard_normal((100, 30)).repeat(10, axis=0) + 1e-3 * rng.standard_normal((1000, 30))
    X *= rng.uniform(0.01, 2, (1000, 1)) if rescaled else 1
    np.testing.assert_array_equal(originals_of(X, 20, rng), np.arange(0, 1000, 10).repeat(10))


@pytest.mark.parametrize("sizes", [[10] * 5, [20, 20, 300]])
def test_small_tight_clusters_are_not_taken_for_copies(rng, sizes):
    X = 100 * rng.standard_normal((len(sizes), 30)).repeat(sizes, axis=0)
    X += rng.standard_normal(X.shape)
    np.testing.assert_array_equal(originals_of(X, 4 * len(sizes), rng), np.arange(len(X)))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_is_repeatable_and_labels_every_point(family):
    (X, labels), (again, _) = (FAMILIES[family](np.random.default_rng(3)) for _ in range(2))
    np.testing.assert_array_equal(X, again)
    assert len(X) == len(labels) and np.bincount(labels[labels >= 0]).min() >= 20
    assert (labels < 0).any() == (family == "outliers")

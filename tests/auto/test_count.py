"""The number of clusters, when it is not given."""

from unittest import mock

import numpy as np
import pytest
from sklearn import datasets

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, doubts
from ssc_gomp._utils.rows import to_sphere
from ssc_gomp.auto import count as counting
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.model.mixture import Mixture
from ssc_gomp.study.data.families import FAMILIES

# count, dimension, points in each, noise in each entry
CLEAN = [
    (1, 2, 8, 0),
    (1, 2, 200, 0.005),
    (1, 6, 24, 0.005),
    (2, 2, 8, 0.005),
    (3, 2, 300, 0),
    (12, 5, 20, 0.005),
    (70, 2, 8, 0.005),
    (200, 2, 8, 0.005),
]


def clean(count, d, size, noise):
    rng = np.random.default_rng(count)
    bases = np.linalg.qr(rng.standard_normal((count, 40, d)))[0]
    weights = rng.standard_normal((count, size, d))
    weights /= np.linalg.norm(weights, axis=2, keepdims=True)
    X = (weights @ bases.transpose(0, 2, 1)).reshape(-1, 40)
    return X + noise * rng.standard_normal(X.shape)


@pytest.mark.parametrize("case", CLEAN, ids=str)
def test_clean_subspaces_are_counted_exactly(case):
    assert AutoSubspaceClustering(random_state=0).fit(clean(*case)).n_clusters_ == case[0]


@pytest.mark.parametrize("case", CLEAN, ids=str)
def test_the_papers_method_comes_close(case):
    found = GOMPClustering(random_state=0).fit(clean(*case)).n_clusters_
    assert found == pytest.approx(case[0], rel=0.1)


@pytest.mark.parametrize("rho", [0.3, 0.6])
@pytest.mark.parametrize("sigma", [0, 0.1, 0.4])
@pytest.mark.parametrize("count", [3, 7])
def test_close_and_noisy_subspaces_are_counted(rho, sigma, count):
    X, _ = make_subspaces(count, 350, 6, 30, rho, sigma, random_state=0)
    assert AutoSubspaceClustering(random_state=0).fit(X).n_clusters_ == count


@pytest.mark.parametrize("family", ["dependent", "unequal", "outliers", "near_duplicates"])
def test_the_families_of_subspaces_are_counted(family):
    X, truth = FAMILIES[family](np.random.default_rng(0))
    model = AutoSubspaceClustering(random_state=0).fit(X)
    assert model.n_clusters_ == truth.max() + 1
    assert bool(model.choices_["near_copies"]) == (family == "near_duplicates")


def test_blobs_in_a_plane_are_counted_though_they_are_one_subspace():
    X, _ = datasets.make_blobs(300, centers=[[0, 0], [8, 0], [4, 8], [12, 8]], random_state=0)
    assert AutoSubspaceClustering(random_state=0).fit(X).n_clusters_ == 4


def test_counts_that_fit_nearly_as_well_are_named():
    X = datasets.load_digits().data[:600]
    model = AutoSubspaceClustering(random_state=0).fit(X)
    others = model.choices_["other_counts"]
    assert others and model.n_clusters_ not in others
    assert f"{max(others)} clusters fit nearly as well" in model.explanation_
    assert any("count is uncertain" in reason for reason in doubts(X, model))
    assert AutoSubspaceClustering(10, 0).fit(X).choices_["other_counts"] == []


@pytest.mark.parametrize(("pieces", "settled"), [(10, True), (14, False)])
def test_subspaces_settle_the_count_only_if_both_starts_leave_as_many(pieces, settled):
    first = np.arange(1000) // 100
    second = np.where(np.arange(1000) % 250 < 5, 10 + np.arange(1000) // 250, first)
    mixture = mock.Mock(gain=len, without_offshoots=np.array)
    mixture.merge.side_effect = [first, second if pieces == 14 else first]
    reading = mock.Mock(**{"at.return_value": np.arange(1000) // 25})
    assert (counting._subspaces([reading], mixture, 10) is not None) == settled


@pytest.mark.parametrize("seed", range(2))
def test_long_thin_clusters_are_counted_by_their_gaps(seed):
    X, _ = datasets.make_moons(3000, noise=0.05, random_state=seed)
    assert AutoSubspaceClustering(random_state=0).fit(X).n_clusters_ == 2


@pytest.mark.parametrize("seed", range(4))
def test_the_short_points_of_a_subspace_are_no_cluster(seed):
    rng = np.random.default_rng(seed)
    bases = np.linalg.qr(rng.standard_normal((4, 20, 2)))[0]
    X = (rng.standard_normal((4, 300, 2)) @ bases.transpose(0, 2, 1)).reshape(-1, 20)
    X += 0.02 * rng.standard_normal(X.shape)
    assert AutoSubspaceClustering(random_state=0).fit(X).n_clusters_ == 4


def test_a_small_subspace_is_no_offshoot():
    X, truth = make_subspaces(3, 30, 4, 300, sigma=0.1, random_state=0)
    mixture, truth = Mixture(to_sphere(X[:610])), truth[:610]
    np.testing.assert_array_equal(mixture.without_offshoots(truth), truth)

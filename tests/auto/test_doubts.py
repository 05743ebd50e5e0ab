"""A result without structure behind it is called doubtful, and a sound one is not."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from sklearn import datasets

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, doubts
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.study.data.families import FAMILIES

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])


def labelled(labels):
    count = int(labels.max()) + 1
    return SimpleNamespace(labels_=labels, n_clusters=count, n_clusters_=count)


@both
@pytest.mark.parametrize("n_clusters", [3, None])
@pytest.mark.parametrize("shape", [(200, 2), (200, 10), (90, 350)])
@pytest.mark.parametrize("kind", ["standard_normal", "random"])
def test_noise_is_doubted(estimator, n_clusters, shape, kind):
    X = getattr(np.random.default_rng(0), kind)(shape)
    assert doubts(X, estimator(n_clusters, random_state=0).fit(X))


@both
@pytest.mark.parametrize("n_clusters", [2, None])
@pytest.mark.parametrize(("noise", "factor"), [(0, 0.5), (0.05, 0.5), (0.05, 0.8)])
def test_circles_are_right_or_doubted(estimator, n_clusters, noise, factor):
    X, truth = datasets.make_circles(400, noise=noise, factor=factor, random_state=0)
    model = estimator(n_clusters, random_state=0).fit(X)
    reasons, right = doubts(X, model), correct_clustering_rate(truth, model.labels_) >= 0.95
    assert not any("scrambled" in reason for reason in reasons) if right else reasons


@both
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize(("rho", "sigma"), [(0, 0), (0.6, 0.3)])
def test_clean_subspaces_are_not_doubted(estimator, form, rho, sigma):
    X = form(make_subspaces(rho=rho, sigma=sigma, random_state=0)[0])
    assert doubts(X, estimator(3, random_state=0).fit(X)) == []


@pytest.mark.parametrize("family", sorted(set(FAMILIES) - {"outliers"}))
def test_true_labels_are_not_doubted_and_shuffled_ones_are(family):
    rng = np.random.default_rng(0)
    X, truth = FAMILIES[family](rng)
    assert doubts(X, labelled(truth)) == []
    assert "scrambled" in doubts(X, labelled(rng.permutation(truth)))[0]


def test_zero_and_repeated_rows_are_passed_over():
    X, truth = make_subspaces(random_state=0)
    assert doubts(np.vstack([X, 0 * X[:2], X]), labelled(np.r_[truth, -1, -1, truth])) == []


def test_a_cluster_of_next_to_no_points_is_named():
    X, truth = make_subspaces(cluster_size=60, random_state=0)
    assert "the smallest has 1" in doubts(X, labelled(np.r_[3, truth[1:]]))[-1]


def test_too_few_points_cannot_be_checked():
    assert "too few" in doubts(np.eye(4), labelled(np.arange(4)))[0]


def test_one_cluster_on_request_is_not_doubted():
    assert doubts(np.eye(4), labelled(np.zeros(4, int))) == []


def test_a_choice_between_equal_readings_is_doubted():
    X, _ = datasets.make_blobs(300, centers=np.eye(6)[:3] + 1, cluster_std=0.4, random_state=0)
    model = AutoSubspaceClustering(5, 0).fit(X)
    assert any("Other partitions" in reason for reason in doubts(X, model))
    assert "check the clusters" in model.explanation_


@both
def test_the_wrong_points_or_an_unfitted_model_are_refused(estimator):
    X, _ = make_subspaces(random_state=0)
    with pytest.raises(ValueError, match="not fitted"):
        doubts(X, estimator())
    with pytest.raises(ValueError, match="89 points, but the model was fitted on 90"):
        doubts(X[1:], estimator(3).fit(X))

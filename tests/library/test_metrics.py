from itertools import permutations

import numpy as np
import pytest
from scipy import linalg, sparse
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from ssc_gomp import metrics


def test_neighbour_scores_count_non_zero_weights():
    coef = sparse.csr_array(([1.0, -2, 0, 3, 4], [1, 2, 0, 2, 0], [0, 2, 4, 5]))
    assert metrics.true_neighbor_rate(coef, ["a", "a", "b"]) == 1 / 4
    assert metrics.true_neighbor_rate(coef.toarray(), [0, 1, 0]) == 2 / 4
    assert metrics.average_neighbors(coef) == 4 / 3


@pytest.mark.parametrize("seed", range(10))
def test_ccr_is_the_best_of_all_matchings(seed):
    true, pred = np.random.default_rng(seed).integers(0, [[4], [3 + seed % 3]], (2, 30))
    best = max((np.array(order)[pred] == true).mean() for order in permutations(range(5)))
    assert metrics.correct_clustering_rate(true, pred) == pytest.approx(best)


def test_labels_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="equally long"):
        metrics.correct_clustering_rate([0, 1], [0])
    with pytest.raises(ValueError, match="a label for each row"):
        metrics.true_neighbor_rate(np.eye(3), [0, 1])


def test_the_angle_of_deviation_from_a_plane():
    angles = metrics.angle_of_deviation([[1, 0, 0], [3, 4, 5], [0, 0, 2]], 2 * np.eye(3)[:, :2])
    np.testing.assert_allclose(np.degrees(angles), [0, 45, 90], atol=1e-12)


def test_affinity_is_the_root_mean_square_cosine_of_the_principal_angles():
    U, V = np.split(np.random.default_rng(0).normal(size=(12, 8)), [3], axis=1)
    expected = np.sqrt(np.mean(np.cos(linalg.subspace_angles(U, V)) ** 2))
    assert metrics.subspace_affinity(U, V) == pytest.approx(expected)


def test_connectivity_is_that_of_the_weakest_cluster():
    cycle = np.roll(np.eye(60), 1, axis=1)
    graph = linalg.block_diag(1 - np.eye(5), cycle + cycle.T)
    labels = np.repeat([0, 1], [5, 60])
    assert metrics.connectivity(graph, labels) == pytest.approx(1 - np.cos(np.pi / 30), rel=1e-3)
    assert metrics.connectivity(graph, np.zeros(65)) == 0


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_the_subspace_preserving_rate_and_error(form):
    coef = form([[0, 2, 1e-6, 0], [3, 0, -1, 0], [0, 0, 0, 0], [0, 0, -1, 1.0]])
    assert metrics.subspace_preserving_rate(coef, list("aabb")) == 0.5
    assert metrics.subspace_preserving_error(coef, list("aabb")) == pytest.approx(1.25 / 4, 1e-5)


def test_the_studys_label_scores_are_scikit_learns():
    rng = np.random.default_rng(0)
    for size in rng.integers(1, 60, 300):
        true, found = (rng.integers(rng.integers(1, 9), size=size) - 1 for _ in range(2))
        found = np.where(rng.random(size) < rng.choice([0, 0.5, 1]), true, found)
        scores = metrics.label_scores(true, found)
        assert scores["nmi"] == pytest.approx(normalized_mutual_info_score(true, found), abs=1e-12)
        assert scores["ari"] == pytest.approx(adjusted_rand_score(true, found), abs=1e-12)

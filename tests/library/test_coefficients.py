from itertools import product

import numpy as np
import pytest
from scipy import linalg, sparse

from ssc_gomp import GOMPClustering, cluster_coefficients, gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import correct_clustering_rate

X, TRUTH = make_subspaces(4, 40, 4, 30, rho=0.5, sigma=0.3, random_state=0)
COEF = gomp(X, p=3).coef


@pytest.mark.parametrize("form", [sparse.csr_array, sparse.coo_matrix, sparse.csr_array.toarray])
@pytest.mark.parametrize("count", [4, None])
def test_any_form_and_any_scale_of_a_row_gives_the_clusters(form, count):
    coef = form(sparse.diags_array(np.geomspace(1e-100, 1e100, 120) * -1) @ COEF)
    before = coef.copy()
    np.testing.assert_array_equal(cluster_coefficients(coef, count, 0), TRUTH)
    assert (coef != before).sum() == 0


def test_it_is_the_normalised_spectral_clustering_of_table_one():
    from sklearn.cluster import KMeans

    points = make_subspaces(3, 40, 4, 40, rho=0.8, sigma=0.6, random_state=0)[0]
    coef = gomp(points, 2, "genie", 8).coef.toarray()
    graph = np.abs(coef / np.linalg.norm(coef, axis=1)[:, None])
    graph += graph.T
    vectors = linalg.eigh(graph, np.diag(graph.sum(axis=1)))[1][:, -3:]
    vectors /= np.linalg.norm(vectors, axis=1)[:, None]
    expected = KMeans(3, n_init=20, random_state=0).fit_predict(vectors)
    assert correct_clustering_rate(expected, cluster_coefficients(coef, 3, 0)) > 0.97


def test_spare_components_stay_whole_and_use_up_no_cluster():
    coef = linalg.block_diag(*(1 - np.eye(size) for size in (2, 10, 1, 9)))
    with pytest.warns(UserWarning, match="4 components for 2 clusters"):
        labels = cluster_coefficients(coef, 2, 0)
    assert labels.tolist() == [0] * 2 + [1] * 11 + [0] * 9


@pytest.mark.parametrize(
    ("coef", "count", "message"),
    [
        (X, 2, "square"),
        (np.ones(3), 1, "square"),
        (np.zeros((0, 0)), None, "square"),
        ([[0, np.nan], [1, 0]], 2, "NaN at row 0, column 1"),
        ([["a", "b"], ["c", "d"]], 2, "real numbers"),
        (np.ma.masked_equal([[0, 1], [2, 0]], 2), 2, "masked"),
        (COEF, 121, "n_clusters"),
    ],
)
def test_bad_input_is_named(coef, count, message):
    with pytest.raises(ValueError, match=message):
        cluster_coefficients(coef, count)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"X": X[1:]}, "X has 119 rows"),
        ({"X": X * np.nan}, "X contains NaN"),
        ({"repair": True}, "needs X"),
        ({"X": X, "repair": "yes"}, "True or False"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        cluster_coefficients(COEF, 4, **options)


@pytest.mark.parametrize("repair", [False, True])
@pytest.mark.parametrize(
    "form", [np.array, sparse.coo_matrix, lambda X: X * 1e200, lambda X: np.float32(X * 1e-20)]
)
def test_with_the_points_spare_components_are_joined_by_their_spans(form, repair):
    points, truth = make_subspaces(3, 60, 3, 30, rho=0.1, sigma=0.05, random_state=0)
    coef = linalg.block_diag(*[1 - np.eye(10)] * 9, [[0]])
    labels = cluster_coefficients(
        coef, 3, 0, X=form(np.vstack([points, 0 * points[0]])), repair=repair
    )
    np.testing.assert_array_equal(labels[:-1], truth)


def test_the_estimator_takes_this_step_and_the_repair_takes_a_cluster_back_from_an_island():
    scores = {False: [], True: []}
    for seed, repair in product(range(8), scores):
        points, truth = make_subspaces(3, 350, 6, 30, rho=0.6, sigma=1, random_state=seed)
        points /= np.linalg.norm(points, axis=1)[:, None]
        model = GOMPClustering(3, p=1, repair=repair, random_state=0).fit(points)
        labels = cluster_coefficients(model.representation_matrix_, 3, 0, X=points, repair=repair)
        scores[repair].append(
            [correct_clustering_rate(truth, own) for own in (labels, model.labels_)]
        )
    assert np.mean(scores[False], axis=0).max() < 0.7 and np.mean(scores[True], axis=0).min() > 0.9


def test_a_point_with_no_link_takes_no_cluster():
    coef = COEF.toarray()
    coef[[5, 77]] = coef[:, [5, 77]] = 0
    np.testing.assert_array_equal(cluster_coefficients(coef, 4, 0, X=X), TRUTH)
    np.testing.assert_array_equal(cluster_coefficients(coef, None, 0, X=X), TRUTH)

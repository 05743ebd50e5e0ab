"""`GOMPClustering`. What both estimators promise is in test_robustness.py."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.utils.estimator_checks import check_estimator

from ssc_gomp import GOMPClustering, gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import correct_clustering_rate

X, TRUTH = make_subspaces(3, 60, 4, 30, rho=0.3, sigma=0.1, random_state=0)


@pytest.mark.filterwarnings("ignore")
def test_it_passes_scikit_learns_checks():
    results = check_estimator(GOMPClustering())
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize("normalize", [True, False])
def test_its_weights_are_those_of_gomp(normalize):
    model = GOMPClustering(p=3, normalize=normalize, random_state=0).fit(X)
    points = X / np.linalg.norm(X, axis=1, keepdims=True) if normalize else X
    assert abs(model.representation_matrix_ - gomp(points, p=3).coef).max() < 1e-9
    assert model.n_clusters_ == 3
    np.testing.assert_array_equal(model.labels_, TRUTH)


@pytest.mark.parametrize(("dtype", "decades"), [(np.float64, 250), (np.float32, 30)])
def test_scaling_single_rows_leaves_the_partition_unchanged(dtype, decades):
    factors = 10 ** np.random.default_rng(0).uniform(-decades, decades, (len(X), 1))
    labels = GOMPClustering(3, random_state=0).fit_predict((X * factors).astype(dtype))
    np.testing.assert_array_equal(labels, TRUTH)


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_parallel_rows_share_a_label_and_form_no_islands(dtype, normalize):
    points = np.vstack([X, -3.7 * X, 0.3 * X[:20]]).astype(dtype)
    model = GOMPClustering(normalize=normalize, random_state=0).fit(points)
    np.testing.assert_array_equal(model.labels_, np.concatenate([TRUTH, TRUTH, TRUTH[:20]]))
    if normalize:
        points = points / np.linalg.norm(points, axis=1, keepdims=True)
    misfit = np.linalg.norm(model.representation_matrix_ @ points - points, axis=1)
    assert (misfit < 0.3 * np.linalg.norm(points, axis=1)).all()


@pytest.mark.parametrize(
    "settings",
    [
        {"p": 1},
        {"p": 1000},
        {"stop": "genie", "subspace_dim": 1000},
        {"stop": "genie", "subspace_dim": 1},
        {"stop": "residual", "tol": 0},
        {"stop": "residual", "tol": 1},
        {"stop": "residual", "max_iter": 1, "p": 1},
        {"ambient_dim": 1},
    ],
    ids=str,
)
@pytest.mark.parametrize("sigma", [0, 0.1])
def test_boundary_settings_give_finite_repeatable_results(settings, sigma):
    points, _ = make_subspaces(3, 60, 4, 30, sigma=sigma, random_state=0)
    a, b = (GOMPClustering(3, random_state=0, **settings).fit(points) for _ in range(2))
    assert np.isfinite(a.representation_matrix_.data).all() and a.n_clusters_ == 3
    np.testing.assert_array_equal(a.labels_, b.labels_)


@pytest.mark.parametrize("bad", [{"p": 0}, {"normalize": "no"}, {"stop": 1}], ids=str)
def test_a_bad_setting_is_refused_by_name(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        GOMPClustering(**bad).fit(X)


def test_omp_clusters_the_faces(faces):
    points, people = faces
    models = (GOMPClustering(38, 1, "genie", 8, random_state=seed) for seed in range(5))
    scores = [correct_clustering_rate(people, model.fit_predict(points)) for model in models]
    assert np.mean(scores) >= 0.80


@pytest.mark.parametrize("seed", range(12))
def test_it_separates_subspaces_in_few_dimensions(seed):
    rng = np.random.default_rng(seed)
    count, d, size = (int(rng.integers(*span)) for span in ((2, 5), (2, 4), (40, 200)))
    points, truth = make_subspaces(count, count * d, d, size, 0, rng.uniform(0.01, 0.1), rng)
    points = np.pad(points, [(0, 0), (0, 200 * (seed % 2))])
    labels = GOMPClustering(count, random_state=0).fit_predict(points)
    assert correct_clustering_rate(truth, labels) > 0.97


@pytest.mark.parametrize("n", [60, 200], ids=["tall", "wide"])
@pytest.mark.parametrize("form", [np.array, np.float32, sparse.csr_array])
def test_columns_that_add_nothing_change_nothing(n, form):
    points, truth = make_subspaces(4, n, 5, 30, rho=0.3, sigma=0.4, random_state=0)
    wider = [np.pad(points, [(0, 0), (0, 1000)]), np.kron(points, [1, -2, 3, 1])]
    if n < len(points):  # only then can mixtures of the columns be told
        wider.append(points @ np.linalg.qr(np.random.default_rng(0).normal(size=(900, n)))[0].T)
    expected = GOMPClustering(4, repair=False).fit(points).n_iter_
    for own in wider:
        model = GOMPClustering(4, random_state=0).fit(form(own))
        np.testing.assert_array_equal(model.n_iter_, expected)
        assert correct_clustering_rate(truth, model.labels_) == 1
        assert GOMPClustering(4, repair=False).fit(form(own)).n_iter_.sum() > expected.sum()


def test_a_low_rank_that_comes_from_the_subspaces_leaves_the_rule_alone():
    points = make_subspaces(3, 350, 6, 30, rho=0.9, random_state=0)[0]
    np.testing.assert_array_equal(GOMPClustering(3).fit(points).n_iter_, gomp(points).n_iter)


def test_a_dimension_or_a_tolerance_selects_its_rule_unless_one_is_named():
    def steps(**settings):
        return list(GOMPClustering(3, **settings).fit(X).n_iter_)

    assert steps(subspace_dim=8) == [4] * 90 != steps(subspace_dim=8, stop="ratio") == steps()
    assert steps(tol=0.05) == steps(tol=0.05, stop="residual") != steps()
    with pytest.raises(ValueError, match="different rules"):
        steps(tol=0.05, subspace_dim=8)

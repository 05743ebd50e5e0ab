"""predict, subspaces_ and outlier_scores_, on both estimators."""

import pickle

import numpy as np
import pytest
from scipy import linalg, sparse
from sklearn import datasets
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

from ssc_gomp import AutoSubspaceClustering, GOMPClustering
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import correct_clustering_rate as ccr
from ssc_gomp.model.flats import fit_flat
from ssc_gomp.study.data.families import FAMILIES

BOTH = pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])


def subspaces(n=40, sigma=0.1):
    return make_subspaces(3, n, 4, 60, 0.3, sigma, random_state=0)


def mixed_units():
    X, truth = datasets.make_blobs(300, 4, centers=3, random_state=1)
    return np.column_stack([X, 1.7e9 + 1e6 * np.random.default_rng(0).random(300)]), truth


def blocks():
    rng = np.random.default_rng(0)
    X = sparse.block_diag([rng.standard_normal((24, 8)) for _ in range(90)], format="csr")
    return X, np.arange(90).repeat(24)


@pytest.mark.parametrize(
    "draw",
    [
        lambda: subspaces(400),
        lambda: FAMILIES["small_ambient"](np.random.default_rng(0)),
        lambda: datasets.make_circles(800, noise=0.04, factor=0.5, random_state=0),
        lambda: datasets.load_digits(n_class=5, return_X_y=True),
        mixed_units,
        blocks,
    ],
    ids=["wide", "crowded", "circles", "pictures", "mixed units", "high rank"],
)
def test_a_held_back_half_is_labelled_as_well_as_the_fitted_one(draw):
    X, truth = draw()
    model = AutoSubspaceClustering(truth.max() + 1, 0).fit(X[::2])
    fitted = ccr(truth[::2], model.labels_)
    both = np.append(model.labels_, model.predict(X[1::2]))  # so the numbering must agree too
    assert fitted > 0.85 and ccr(np.append(truth[::2], truth[1::2]), both) > fitted - 0.01
    np.testing.assert_array_equal(model.predict(X[::2]), model.labels_)


@BOTH
@pytest.mark.parametrize("fitted", [np.array, sparse.csr_array])
@pytest.mark.parametrize("new", [np.float32, sparse.csc_matrix])
@pytest.mark.parametrize("n", [40, 400])
def test_new_points_may_be_dense_or_sparse(estimator, fitted, new, n):
    X, truth = subspaces(n)
    model = estimator(3, random_state=0).fit(fitted(X[::2]))
    np.testing.assert_array_equal(model.predict(new(X[1::2])), truth[1::2])


@BOTH
def test_sparse_points_are_not_made_dense(estimator):
    X, truth = subspaces()
    wide = sparse.hstack([X, sparse.eye_array(180, 10**9) / 100], format="csr")
    settings = {"ambient_dim": 40} if estimator is GOMPClustering else {}
    model = estimator(3, random_state=0, **settings).fit(wide[::2])
    np.testing.assert_array_equal(model.predict(wide[1::2]), truth[1::2])
    assert model._dimensions() == [4] * 3


@BOTH
def test_zero_rows_have_no_cluster_and_copies_share_a_score(estimator):
    X = np.vstack([subspaces()[0], np.zeros(40), subspaces()[0][:1]])
    with pytest.warns(UserWarning, match="all-zero"):
        model = estimator(3, random_state=0).fit(X)
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    scores = model.outlier_scores_
    assert scores[-2] == np.inf and scores[-1] == scores[0] < 1


@BOTH
@pytest.mark.parametrize(
    "X",
    [
        np.ones((5, 3)),
        np.arange(1.0, 41)[:, None],
        np.eye(400),
        np.random.default_rng(0).random((40, 5)) * np.logspace(-200, 200, 40)[:, None],
        np.random.default_rng(0).uniform(1, 1.7, (40, 5)) * 1e308,
    ],
    ids=["one point", "one feature", "orthogonal", "spread", "huge"],
)
@pytest.mark.filterwarnings("ignore:X has")
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_degenerate_data_has_a_model(estimator, X):
    model = estimator(3, random_state=0).fit(X)
    assert set(model.predict(X)) <= set(model.labels_) and np.isfinite(model.outlier_scores_).all()
    assert len(model.subspaces_) == model.n_clusters_
    assert all(np.isfinite(s.basis).all() and np.isfinite(s.offset).all() for s in model.subspaces_)


@BOTH
def test_the_model_survives_pickling_and_changes_to_the_input(estimator):
    X, _ = subspaces()
    given, model = X.copy(), estimator(3, random_state=0)
    before = pickle.dumps(model.fit(given))
    given[:] = 0
    scores, bases = model.outlier_scores_, [s.basis for s in model.subspaces_]
    assert len(pickle.dumps(model)) == len(before)
    again = pickle.loads(before)
    np.testing.assert_array_equal(again.predict(X), model.labels_)
    np.testing.assert_array_equal(again.outlier_scores_, scores)
    np.testing.assert_array_equal([s.basis for s in again.subspaces_], bases)
    assert len(model.fit(X[:120]).outlier_scores_) == 120


@BOTH
def test_an_older_fit_keeps_its_labels_and_says_what_it_lacks(estimator):
    X, truth = subspaces()
    old = estimator(3, random_state=0).fit(X)
    del old._kept, old._derived
    old = pickle.loads(pickle.dumps(old))
    assert ccr(truth, old.labels_) == 1 and not hasattr(old, "subspaces_")
    with pytest.raises(NotFittedError, match="Fit it again"):
        old.predict(X)


@BOTH
def test_a_grid_search_over_a_pipeline_finds_the_count(estimator):
    pipeline = make_pipeline(Normalizer(), estimator(random_state=0))
    grid = {f"{estimator.__name__.lower()}__n_clusters": [2, 3, 5]}
    folds = KFold(2, shuffle=True, random_state=0)
    search = GridSearchCV(pipeline, grid, scoring="adjusted_rand_score", cv=folds)
    assert [*search.fit(*subspaces()).best_params_.values()] == [3] and search.best_score_ == 1


@BOTH
@pytest.mark.parametrize(("n", "sigma"), [(30, 0), (30, 0.1), (350, 0), (350, 0.1)])
def test_the_bases_span_the_true_subspaces(estimator, n, sigma):
    X, _, bases = make_subspaces(3, n, 5, 40, 0.3, sigma, 0, return_bases=True)
    for found, true in zip(estimator(3, random_state=0).fit(X).subspaces_, bases, strict=True):
        np.testing.assert_allclose(found.basis.T @ found.basis, np.eye(5), atol=1e-10)
        assert linalg.subspace_angles(found.basis, true).max() < sigma + 1e-9
        assert found.dimension == 5 and not found.offset.any()


@pytest.mark.parametrize(
    ("family", "expected"),
    {
        "affine": [3] * 5,
        "small_ambient": [6] * 5,
        "dependent": [5] * 8,
        "unequal": [2, 3, 4, 8, 12],
        "outliers": [5] * 5,
        "near_duplicates": [5] * 5,
        "curved": [8] * 8,
        "motion": [3] * 3,
    }.items(),
)
def test_the_dimensions_of_the_families_are_right(family, expected):
    X, _ = FAMILIES[family](np.random.default_rng(0))
    model = AutoSubspaceClustering(len(expected), 0).fit(X)
    assert sorted(s.dimension for s in model.subspaces_) == expected


@pytest.mark.parametrize("seed", range(12))
def test_a_flat_is_recovered_beside_far_strays(seed):
    rng = np.random.default_rng(seed)
    n, d, scale = rng.choice([12, 40, 300]), rng.integers(0, 5), 10.0 ** rng.integers(-9, 9)
    basis, offset = np.linalg.qr(rng.standard_normal((n, d)))[0], rng.standard_normal(n)
    X = offset + rng.standard_normal((100, d)) @ basis.T + 1e-3 * rng.standard_normal((100, n))
    X[:5] = 100 * rng.standard_normal((5, n))
    flat = fit_flat(scale * X, np.arange(100))
    apart = X[5:] - flat.offset / scale
    assert flat.dimension == d
    assert np.abs(apart - apart @ flat.basis @ flat.basis.T).max() < 0.01


@BOTH
@pytest.mark.parametrize("count", [3, None])
@pytest.mark.parametrize("n", [30, 400])
def test_a_quarter_of_uniform_outliers_ranks_last(estimator, count, n):
    strays = np.random.default_rng(0).standard_normal((60, n)) / n**0.5
    model = estimator(count, random_state=0).fit(np.vstack([subspaces(n, 0.2)[0], strays]))
    assert roc_auc_score(np.arange(240) >= 180, model.outlier_scores_) >= 0.99


@pytest.mark.parametrize(
    "change",
    [
        lambda X: np.column_stack([X, np.ones((len(X), 40))]),
        lambda X: np.column_stack([X, X[:, 0]]),
        lambda X: X - X.mean(axis=1, keepdims=True),
        lambda X: np.column_stack([X, np.zeros((len(X), 400))]),
        lambda X: np.float32(X + 1e4),
        lambda X: sparse.csr_array(np.tile(X, 400)),
    ],
    ids=["constant", "repeated", "dependent", "unused", "far off in float32", "wide and sparse"],
)
def test_idle_features_change_no_dimension(change):
    X = change(make_subspaces(1, 30, 4, 300, sigma=0.3, random_state=0)[0])
    basis = fit_flat(X, np.arange(300)).basis
    np.testing.assert_allclose(basis.T @ basis, np.eye(4), atol=1e-8)


@pytest.mark.parametrize("aligned", [False, True])
@pytest.mark.parametrize(
    ("size", "n", "scales"),
    [
        (200, 30, [1] * 5),
        (200, 30, [1]),
        (200, 30, [3, 2, 1, 1, 0.5]),
        (200, 9, 0.5 ** np.arange(3)),
        (6, 50, [1] * 3),
        (8, 50, [1] * 5),
    ],
)
def test_without_noise_the_dimension_is_the_rank(size, n, scales, aligned):
    rng = np.random.default_rng(0)
    axes = np.eye(n) if aligned else np.linalg.qr(rng.standard_normal((n, n)))[0]
    X = rng.standard_normal((size, len(scales))) * scales @ axes[: len(scales)]
    flat = fit_flat(X, np.arange(size))
    assert flat.dimension == len(scales) and not flat.offset.any()

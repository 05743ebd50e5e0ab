"""Unknown entries, and rows with absurd values."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats
from sklearn.datasets import load_wine, make_blobs
from sklearn.metrics import roc_auc_score
from sklearn.utils.estimator_checks import check_estimator

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, doubts
from ssc_gomp.auto.settings import Settings
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import correct_clustering_rate as ccr
from ssc_gomp.model.missing.donors import from_donors
from ssc_gomp.model.missing.ppca import Factors
from ssc_gomp.study.data.families import FAMILIES
from ssc_gomp.study.suite.holes import hide

BOTH = pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def completing(k=3):
    return AutoSubspaceClustering(k, 0, missing="complete")


def holed(X, share, rng):
    return np.where(rng.random(X.shape) < share, np.nan, X)


def planes():
    return make_subspaces(3, 24, 2, 60, sigma=0.01, random_state=0)


def test_the_posterior_is_that_of_a_gaussian_on_the_known_entries(rng):
    model = Factors(rng.standard_normal(9), rng.standard_normal((9, 3)), 0.3)
    known = rng.random((6, 9)) < 0.7
    X, scatter = rng.standard_normal((6, 9)) * known, model.axes @ model.axes.T + 0.3 * np.eye(9)
    found = zip(X, known, *model.infer(X, known * 1.0, spread=True), strict=True)
    for x, k, z, likelihood, spread in found:
        density = stats.multivariate_normal(model.mean[k], scatter[k][:, k]).logpdf(x[k])
        assert likelihood == pytest.approx(density + k.sum() * np.log(2 * np.pi) / 2)
        pull = np.linalg.solve(scatter[k][:, k], model.axes[k]).T
        np.testing.assert_allclose(z, pull @ (x - model.mean)[k])
        np.testing.assert_allclose(0.3 * spread, np.eye(3) - pull @ model.axes[k], atol=1e-12)


def test_five_donors_give_their_mean_or_their_median(rng):
    donors = rng.standard_normal((50, 4))
    row, known = np.array([[0.5, 0.2, 0, 0]]), np.array([[1.0, 1, 0, 0]])
    five = donors[np.square(donors - row)[:, :2].sum(axis=1).argsort()[:5]]
    found = from_donors(row, known, donors, np.ones((50, 4)), np.arange(4) == 3)
    np.testing.assert_allclose(found[0], [0.5, 0.2, five[:, 2].mean(), np.median(five[:, 3])])


@pytest.mark.parametrize("count", [8, None])
def test_subspaces_are_found_and_filled_with_most_entries_hidden(rng, count):
    bases = np.linalg.qr(rng.standard_normal((8, 60, 5)))[0]
    truth = np.arange(1400) % 8
    X = np.einsum("ijk,ik->ij", bases[truth], rng.standard_normal((1400, 5)))
    given = holed(X, 0.6, rng)
    model = pickle.loads(pickle.dumps(completing(count).fit(given[:1200])))
    assert ccr(truth, np.append(model.labels_, model.predict(given[1200:]))) > 0.98
    filled, hidden = model.complete(given), np.isnan(given)
    assert np.linalg.norm((filled - X)[hidden]) < 0.1 * np.linalg.norm(X[hidden])
    assert (filled[~hidden] == X[~hidden]).all() and "subspace(s)" in model.explanation_
    assert not doubts(given[:1200], model)


@pytest.mark.parametrize("d", [12, 20])
def test_subspaces_of_many_dimensions_are_filled_too(rng, d):
    X, _ = make_subspaces(3, 120, d, 200, sigma=0.02, random_state=0)
    given = holed(X, 0.4, rng)
    filled = completing().fit(given).complete(given)
    assert np.linalg.norm(filled - X) < 0.05 * np.linalg.norm(X)


def test_broken_tracks_are_clustered(rng):
    X, truth = FAMILIES["motion"](rng)
    for mask in hide(X, True, rng).values():
        assert ccr(truth, completing(truth.max() + 1).fit_predict(np.where(mask, np.nan, X))) > 0.9


def test_a_table_is_filled_from_its_neighbours_and_says_so(rng):
    X, truth = load_wine(return_X_y=True)
    model = completing().fit(holed(X, 0.2, rng))
    assert ccr(truth, model.labels_) > 0.85 and "neighbours" in model.explanation_


def test_every_mark_of_an_unknown_entry_counts_and_is_refused_by_default(rng):
    X = holed(planes()[0], 0.2, rng)
    masked = np.ma.array(np.nan_to_num(X, nan=1e6), mask=np.isnan(X))
    table = pd.DataFrame(X).astype("Float64")
    expected = completing().fit(X).complete(X)
    for form in masked, list(masked), table, table.astype(object):
        model = completing().fit(form)
        np.testing.assert_array_equal(model.complete(form), expected)
        assert not doubts(form, model)
    for form in X, masked, table:
        with pytest.raises(ValueError, match='missing="complete"'):
            AutoSubspaceClustering(3).fit(form)
    assert np.isnan(X).any()


def test_whole_data_is_fitted_as_ever_and_its_model_takes_holes(rng):
    X, truth = planes()
    model = completing().fit(X.astype(np.float32))
    assert (model.labels_ == AutoSubspaceClustering(3, 0).fit_predict(X)).all()
    given = holed(X, 0.3, rng)
    assert ccr(truth, model.predict(given)) == 1
    np.testing.assert_allclose(model.complete(given), X, atol=0.03)


def test_a_column_with_no_known_entry_is_zero_with_a_warning(rng):
    X, truth = planes()
    X[:, 2] = np.nan
    with pytest.warns(UserWarning, match="no known entry, first 2"):
        model = completing().fit(X)
    assert ccr(truth, model.labels_) == 1 and not model.complete(X)[:, 2].any()


def test_a_row_with_too_few_entries_gets_no_cluster(rng):
    X = holed(planes()[0], 0.1, rng)
    X[0], X[1, 2:] = np.nan, np.nan
    with pytest.warns(UserWarning, match="^X has 2 row.s. with too few known entries[^.]*.$"):
        model = completing().fit(X)
    with pytest.warns(UserWarning, match="too few"):
        assert list(model.predict(X[:3])) == list(model.labels_[:3]) == [-1, -1, 0]
    assert np.isinf(model.outlier_scores_[:2]).all() and np.isfinite(model.complete(X)).all()


@pytest.mark.parametrize(
    ("X", "message"),
    [
        (np.full((9, 5), np.nan), "Every row"),
        (np.where(np.eye(5), np.inf, np.nan), "infinity"),
        (sparse.csr_array(np.where(np.eye(5), np.nan, 1)), "make X dense"),
    ],
)
def test_what_cannot_be_filled_is_named(X, message):
    with pytest.raises(ValueError, match=message):
        completing(2).fit(X)


@pytest.mark.parametrize("shape", [(3, 2), (25, 3), (45, 300), (90, 6)])
@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_odd_shapes_and_scales_give_finite_values(rng, shape, scale):
    X = scale * rng.integers(1, 4, shape)
    X[np.arange(1, len(X)), rng.integers(shape[1], size=len(X) - 1)] = np.nan
    assert np.isfinite(completing(2).fit(X).complete(X)).all()


def spectra(rng):
    truth, bands = np.arange(1000) % 4, np.linspace(0, 1, 150)
    curves = 2000 + 900 * np.sin(bands * (4 + 2 * truth[:, None]))
    X = curves * rng.uniform(0.7, 1.3, (1000, 1)) + 30 * rng.standard_normal(curves.shape)
    for row in range(20):
        X[row, slice(None) if row < 5 else rng.integers(150, size=row - 4)] = 32767
    return X, truth


def table(rng):
    X, truth = make_blobs(1000, 8, centers=4, random_state=2)
    X[:20] *= 100
    return X, truth


@pytest.mark.parametrize("draw", [spectra, table])
@pytest.mark.parametrize("sample", [5000, 400])
def test_broken_rows_rank_first_and_spoil_nothing(rng, draw, sample, monkeypatch):
    monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings(sample=sample))
    X, truth = draw(rng)
    for count in 4, None:
        model = AutoSubspaceClustering(count, 0).fit(X)
        assert ccr(truth[20:], model.labels_[20:]) == 1 and "far beyond" in model.explanation_
    for fitted in model, GOMPClustering(4, random_state=0).fit(X):
        assert roc_auc_score(np.arange(1000) < 20, fitted.outlier_scores_) > 0.99


@pytest.mark.parametrize("count", [5, 6, None])
def test_a_fill_value_takes_a_cluster_only_if_the_count_has_room(rng, count):
    truth = np.arange(500) % 5
    places = (
        [52.5, 13.4] + rng.uniform(-0.3, 0.3, (5, 2))[truth] + 0.003 * rng.normal(size=(500, 2))
    )
    model = AutoSubspaceClustering(count, 0).fit(np.vstack([places, [-999, -999]]))
    assert ccr(truth, model.labels_[:-1]) == 1 and model.outlier_scores_.argmax() == 500
    assert len(model.subspaces_) == len(model.stability_) == model.n_clusters_ == (count or 5)


def test_a_far_compact_group_is_a_cluster():
    X, truth = make_blobs([600, 600, 25], 5, centers=[[0] * 5, [9] * 5, [900] * 5], random_state=0)
    assert ccr(truth, AutoSubspaceClustering(3, 0).fit_predict(X)) == 1


@BOTH
@pytest.mark.parametrize("family", ["affine", "curved"])
@pytest.mark.parametrize("sample", [5000, 150])
def test_a_threshold_carries_over_to_new_points(rng, estimator, family, sample, monkeypatch):
    monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings(sample=sample))
    X, truth = FAMILIES[family](rng)
    old, new = np.array_split(rng.permutation(X), [len(X) * 2 // 3])
    model = estimator(truth.max() + 1, random_state=0).fit(old)
    np.testing.assert_allclose(-model.score_samples(old), model.outlier_scores_, rtol=1e-3)
    assert stats.ks_2samp(-model.score_samples(new), model.outlier_scores_).pvalue > 0.001


@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_checks_pass_with_holes_allowed():
    check_estimator(completing())

"""Views map the fitted rows and new ones alike, and a new one needs a single entry."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_digits

from ssc_gomp import AutoSubspaceClustering
from ssc_gomp._utils.rows import dense, to_sphere
from ssc_gomp.auto import criteria, proposers
from ssc_gomp.metrics import correct_clustering_rate as ccr
from ssc_gomp.views import FEATURES, FittedView, View, Views
from ssc_gomp.views.axes import Axes, Whitening
from ssc_gomp.views.features import RANK, Features
from ssc_gomp.views.projection import project


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("shape", [(50, 20), (50, RANK + 50), (RANK + 50, RANK + 80)])
@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_the_projection_keeps_the_inner_products_of_low_rank_data(rng, shape, form):
    X = to_sphere(rng.standard_normal((shape[0], 15)) @ rng.standard_normal((15, shape[1])))
    one, two = (project(form(X), RANK, np.random.default_rng(1), n)[1].reduced for n in (1, 2))
    np.testing.assert_allclose(one @ one.T, X @ X.T, atol=1e-9)
    np.testing.assert_array_equal(one, two)


def test_a_whitened_view_holds_the_weights_of_a_ridge_regression(rng):
    X = rng.standard_normal((40, 10)) * np.arange(1, 11)
    ridge = np.linalg.svd(X, compute_uv=False)[4] ** 2
    hat = X @ np.linalg.solve(X.T @ X + ridge * np.eye(10), X.T)
    axes, scale = Axes.principal(X, centred=False), np.sqrt(hat.diagonal())
    view = Whitening.of(axes, 4)(axes.scores)
    np.testing.assert_allclose(view @ view.T, hat / np.outer(scale, scale), atol=1e-10)


@pytest.mark.parametrize("data", ["images", "units", "words"])
def test_a_stored_view_gives_the_points_that_the_fit_compared(rng, data):
    X = {
        "images": load_digits().data[:400],
        "units": rng.standard_normal((400, 320)) * np.logspace(0, 3, 320),
        "words": sparse.random_array((400, 50_000), density=0.001, format="csr", rng=rng),
    }[data]
    views = Views(X, (8, 8) if data == "images" else None)
    for name in views.coordinates:
        for geometry in ("original", "linear", "affine", "local"):
            view = View(name, geometry, whitened=40)
            plain = pickle.dumps(views.fitted(view).to_plain())
            again = FittedView.from_plain(pickle.loads(plain)).transform(X[:50])
            np.testing.assert_allclose(dense(again), dense(views.points(view)[:50]), atol=1e-6)
            assert b"ssc_gomp" not in plain


def test_one_entry_adds_a_view(rng, monkeypatch):
    """The example of CONTRIBUTING.md."""
    signs = Features(
        "{how}, whatever the signs of their values",
        {"linear": (0, 8)},
        suits=lambda X, shape: X.min() < 0,
        make=abs,
    )
    monkeypatch.setitem(FEATURES, "magnitudes", signs)
    truth = np.arange(400) % 4
    X = rng.uniform(1, 2, (4, 60))[truth] * rng.choice([-1, 1], (400, 60))
    X += 0.05 * rng.standard_normal(X.shape)
    model = AutoSubspaceClustering(4, 0).fit(X[:300])
    assert ccr(truth, np.append(model.labels_, model.predict(X[300:]))) == 1
    assert "whatever the signs" in model.explanation_


def test_one_entry_adds_a_proposer_or_a_criterion(monkeypatch):
    thirds = np.arange(300) % 3
    proposer = proposers.Proposer(lambda e, rng: [thirds])
    criterion = criteria.Criterion(1e3, lambda e, p: float((p.labels == thirds).all()))
    monkeypatch.setattr(proposers, "PROPOSERS", [*proposers.PROPOSERS, proposer])
    monkeypatch.setitem(criteria.CRITERIA, "thirds", criterion)
    labels = AutoSubspaceClustering(3, 0).fit(load_digits().data[:300]).labels_
    assert np.bincount(labels).tolist() == [100] * 3

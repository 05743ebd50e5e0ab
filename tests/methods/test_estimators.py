"""What every method promises as an estimator."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat
from sklearn.utils.estimator_checks import check_estimator

from ssc_gomp import methods
from ssc_gomp._utils import memory
from ssc_gomp.cli.parser import METHODS
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.methods import LRR, LSR, SMR, SSC, PrincipalAxes, SelfExpressive
from ssc_gomp.metrics import correct_clustering_rate

X, TRUTH = make_subspaces(3, 40, 4, 30, rho=0.2, sigma=0.03, random_state=0)
pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


class Mine(SelfExpressive):
    def coefficients(self, X):
        X *= 2  # the estimator's own rows are safe from this
        return X @ np.linalg.pinv(X, 0.05)


@pytest.fixture(params=[*METHODS.values(), "Mine"])
def build(request):
    method = getattr(methods, request.param, Mine)
    settings = {"subspace_dim": 4} if request.param in ("KSubspaces", "EKSS", "KFSC") else {}
    return lambda k=3, **more: method(k, **{"random_state": 0} | settings | more)


def test_the_command_offers_every_method():
    others = {"PrincipalAxes", "SelfExpressive", "affinities"}
    assert set(METHODS.values()) == set(methods.__all__) - others


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", [*METHODS.values(), "PrincipalAxes"])
def test_it_passes_scikit_learns_checks(name):
    results = check_estimator(getattr(methods, name)())
    assert sum(result["status"] == "passed" for result in results) > 40


@pytest.mark.parametrize(
    "form", [np.array, np.ndarray.tolist, np.float32, sparse.csr_matrix, lambda X: X * 1e200]
)
def test_any_form_of_the_points_gives_the_clusters_and_a_model(build, form):
    new = np.arange(90) % 10 == 9
    model = pickle.loads(pickle.dumps(build().fit(form(X[~new]))))
    np.testing.assert_array_equal(model.labels_, TRUTH[~new])
    np.testing.assert_array_equal(model.predict(form(X[new])), TRUTH[new])
    assert [flat.basis.shape for flat in model.subspaces_] == [(40, 4)] * 3


def test_copies_and_zero_rows(build):
    points = np.vstack([X, -2 * X[:40], 0 * X[:1]])
    with pytest.warns(UserWarning, match="all-zero"):
        model = build().fit(points)
    np.testing.assert_array_equal(model.labels_, [*TRUTH, *TRUTH[:40], -1])
    if (graph := getattr(model, "affinity_matrix_", None)) is not None:
        assert abs(graph - graph.T).max() < 1e-12 and graph.min() >= 0
        assert list(graph.sum(axis=1) > 0) == [True] * 130 + [False]


@pytest.mark.filterwarnings("ignore:X has only", "error::RuntimeWarning")
@pytest.mark.parametrize("points", [X[:3], np.ones((5, 4)), np.eye(6), X[:, :1]], ids=np.shape)
def test_degenerate_points_work(build, points):
    small = {"subspace_dim": None} if "subspace_dim" in build().get_params() else {}
    labels = build(2, **small).fit_predict(points)
    assert len(labels) == len(points) and 0 <= labels.min() <= labels.max() <= 1


def test_threads_and_the_rows_order_change_nothing(build, capsys):
    points = make_subspaces(4, 20, 4, 75, rho=0.8, sigma=0.8, random_state=0)[0]
    one, other = build(4, n_jobs=1).fit(points), build(4, n_jobs=3, progress=True).fit(points[::-1])
    assert correct_clustering_rate(one.labels_, other.labels_[::-1]) == 1
    if hasattr(one, "representation_matrix_"):
        a, b = (model.representation_matrix_.toarray() for model in (one, other))
        np.testing.assert_array_equal(a, b[::-1, ::-1])
    name = type(one).__name__
    assert name in capsys.readouterr().err or name in ("LSR", "LRSC", "Mine")  # these are direct


def test_the_count_is_estimated_or_asked_for(build):
    if hasattr(build(), "coefficients"):
        assert build(None).fit(X).n_clusters_ == 3
    else:
        with pytest.raises(ValueError, match="give n_clusters"):
            build(None).fit(X)


@pytest.mark.parametrize(("count", "expected"), [(5, 5), (None, 1)])
def test_a_dense_graphs_count_looks_past_the_first_gap(count, expected):
    points = np.random.default_rng(0).standard_normal((300, 100))
    points = make_subspaces(5, 100, 6, 60, 0.5, 0.3, 0)[0] if count else points
    assert LSR(random_state=0).fit(points).n_clusters_ == expected


def test_every_bad_parameter_is_named(build):
    for name in build().get_params().keys() - {"device"}:  # which test_device.py covers
        for value in ("x", -np.inf):
            with pytest.raises(ValueError, match=f"^{name} must"):
                build().set_params(**{name: value}).fit(X)


def test_what_cannot_fit_in_memory_is_refused_at_once(build, monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 10**8)
    points, name = make_subspaces(3, 12, 4, 600, random_state=0)[0], type(build()).__name__
    if name in ("SSC", "LSR", "LRR", "LRSC", "SMR"):
        with pytest.raises(ValueError, match=rf"{name} holds N × N.* 0.1 GB are free.*EnSC, TSC"):
            build().fit(points)
    elif name in ("TSC", "EnSC"):
        assert build().fit(points).n_clusters_ == 3
        with pytest.raises(ValueError, match="affinity='angular' holds N × N"):
            build(affinity="angular").fit(points)


def test_affine_ssc_tells_a_point_from_its_multiples():
    along = np.linspace(-1, 1, 15)
    lines = np.vstack([np.column_stack([height * along, 0 * along + height]) for height in (1, 2)])
    labels = SSC(2, affine=True, normalize=False, random_state=0).fit_predict(lines)
    np.testing.assert_array_equal(labels, np.repeat([0, 1], 15))


def test_a_subclass_is_told_what_is_wrong_with_its_coefficients(monkeypatch):
    monkeypatch.setattr(Mine, "coefficients", lambda self, X: X)
    with pytest.raises(ValueError, match=r"Mine.coefficients gave must be a 90 × 90 matrix"):
        Mine(3).fit(X)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    ("settings", "axes"),
    [
        ({"drop": 2}, slice(2, None)),
        ({"per_cluster": 2, "n_clusters": 3, "centred": True}, slice(6)),
    ],
)
@pytest.mark.parametrize("step", [1, 3], ids=["tall", "wide"])
def test_principal_axes_project_without_moving_the_origin(form, settings, axes, step):
    points = X[::step] + 0.3
    right = np.linalg.svd(points - points.mean(axis=0) * ("centred" in settings), False)[2][axes]
    found = PrincipalAxes(**settings).fit_transform(form(points))
    np.testing.assert_allclose(np.abs(found), np.abs(points @ right.T), atol=1e-8)


def with_ones(points):
    return np.column_stack([points, np.ones(len(points))])


def on_twelve_axes(points):
    return with_ones(PrincipalAxes(12, centred=True).fit_transform(points))


@pytest.mark.parametrize(
    ("model", "prepare", "published"),
    [
        (SSC(affine=True, keep_mass=0.7), np.array, 4.40),
        (LRR(lam=4), with_ones, 2.51),
        (LSR(ridge=0.0048), on_twelve_axes, 5.77),
        (SMR(alpha=20), on_twelve_axes, 1.96),
    ],
    ids=["SSC", "LRR", "LSR", "SMR"],
)
def test_the_errors_on_three_motions_are_those_of_the_authors_recipes(
    hopkins, model, prepare, published
):
    errors = []
    for video in map(loadmat, hopkins):
        if (truth := video["s"].ravel()).max() == 3:
            points = prepare(video["x"][:2].transpose(1, 2, 0).reshape(len(truth), -1))
            model.set_params(n_clusters=3, normalize=False, n_jobs=1, random_state=0)
            errors.append(100 - 100 * correct_clustering_rate(truth, model.fit_predict(points)))
    assert len(errors) == 35 and np.mean(errors) == pytest.approx(published, abs=0.4)

"""Many points. The sizes at which the method changes are lowered, so that these are quick."""

import tracemalloc
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import sparse
from sklearn import datasets

from ssc_gomp import AutoSubspaceClustering, doubts
from ssc_gomp._utils.distinct import Distinct
from ssc_gomp._utils.rows import to_sphere
from ssc_gomp.auto import estimator
from ssc_gomp.auto.settings import Settings
from ssc_gomp.auto.survey import compare_candidates
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.cuts import spectral
from ssc_gomp.graph.cuts.graphs import connect
from ssc_gomp.metrics import correct_clustering_rate as ccr
from ssc_gomp.pursuit.neighbors import Index


@pytest.fixture(autouse=True)
def limit(monkeypatch):
    def change(**sizes):
        monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings(sample=500, **sizes))

    change()
    return change


def with_a_small_cluster(size=10_000, n=30):
    X, truth = make_subspaces(4, n, 4, size, 0.3, 0.1, random_state=0)
    return X[: 3 * size + 40].astype(np.float32), truth[: 3 * size + 40]


@pytest.mark.parametrize("count", [4, None])
@pytest.mark.parametrize("strays", [0, 100])
def test_a_cluster_that_the_sample_misses_is_found(count, strays, limit):
    limit(graph=10**5 if strays else 10**4)
    X, truth = with_a_small_cluster()
    X = np.vstack([X, np.random.default_rng(0).standard_normal((strays, 30)) / 30**0.5])
    model = AutoSubspaceClustering(count, 0).fit(X)
    assert ccr(truth, model.labels_[: len(truth)]) == 1
    assert 500 < model.choices_["in_graph"] < 700 and "the rest went" in model.explanation_
    np.testing.assert_array_equal(model.predict(X), model.labels_)
    if strays:
        assert np.median(model.outlier_scores_[-strays:]) > model.outlier_scores_[:-strays].max()
    else:
        assert [s.dimension for s in model.subspaces_] == [4] * 4 and not doubts(X, model)


@pytest.mark.parametrize("seed", range(3))
def test_a_cluster_with_a_few_points_in_the_sample_is_found(seed, monkeypatch):
    monkeypatch.setattr("ssc_gomp.pursuit.neighbors._EXACT", 600)
    X, truth = make_subspaces(4, 60, 6, 2000, 0.3, 0.2, random_state=0)
    model = AutoSubspaceClustering(4, seed).fit(X[:6060])
    assert ccr(truth[:6060], model.labels_) == 1


def test_a_cluster_with_no_room_raises_a_doubt():
    X, _ = with_a_small_cluster()
    model = AutoSubspaceClustering(3, 0).fit(X)
    assert any("count may be too low" in reason for reason in doubts(X, model))


def test_the_fringes_of_blobs_are_no_clusters():
    X, truth = datasets.make_blobs(30_000, centers=[[0, 0], [12, 0], [0, 12]], random_state=0)
    model = AutoSubspaceClustering(None, 0).fit(X)
    assert ccr(truth, model.labels_) == 1 and model.choices_["in_graph"] < 600


def test_curved_clusters_are_right():
    X, truth = datasets.make_circles(20_000, noise=0.03, factor=0.5, random_state=0)
    assert ccr(truth, AutoSubspaceClustering(2, 0).fit(X).labels_) == 1


def test_a_mapped_file_is_not_copied(tmp_path):
    X, truth = with_a_small_cluster(25_000, 200)
    np.save(tmp_path / "X.npy", X)
    mapped, model = np.load(tmp_path / "X.npy", mmap_mode="r"), AutoSubspaceClustering(4, 0, 1)
    model.fit(mapped[::20])  # compiles
    tracemalloc.start()
    model.fit(mapped)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ccr(truth, model.labels_) == 1 and peak < X.nbytes


@pytest.mark.parametrize("most", [1500, 10**5])
def test_unclear_clusters_get_a_wider_graph_on_any_threads_and_in_any_order(most, limit):
    limit(graph=most)
    X, truth = datasets.load_digits(return_X_y=True)
    model = AutoSubspaceClustering(10, 0, 1).fit(X)
    coef, graph = model.representation_matrix_, model.affinity_matrix_
    assert model.choices_["in_graph"] == min(most, len(X)) == (graph.sum(axis=1) > 0).sum()
    assert ccr(truth, model.labels_) > 0.8 and abs(graph - graph.T).max() == 0
    assert np.mean(truth[coef.tocoo().row] == truth[coef.indices]) > 0.9
    assert np.mean(model.predict(X) == model.labels_) == 1 and len(model.outlier_scores_) == len(X)
    order = np.random.default_rng(0).permutation(len(X))
    assert ccr(model.labels_[order], AutoSubspaceClustering(10, 0, 3).fit(X[order]).labels_) == 1


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_copies_and_zero_rows_among_many_points(form):
    X, truth = make_subspaces(3, 20, 3, 600, sigma=0.05, random_state=0)
    rows = np.random.default_rng(0).integers(1800, size=5000)
    with pytest.warns(UserWarning, match="2 all-zero"):
        model = AutoSubspaceClustering(3, 0).fit(form(np.vstack([np.zeros((2, 20)), X[rows]])))
    assert list(model.labels_[:2]) == [-1, -1] and ccr(truth[rows], model.labels_[2:]) == 1
    assert np.isinf(model.outlier_scores_).sum() == 2


def test_hashing_groups_the_rows_as_numpy_does():
    X = np.random.default_rng(0).integers(-1, 2, (40_000, 5)).astype(float)
    distinct = Distinct.hashed(X, 2)
    assert set(distinct.keep) == {i for i in np.unique(X, True, axis=0)[1] if X[i].any()}
    np.testing.assert_array_equal(np.vstack([X[distinct.keep], np.zeros(5)])[distinct.owner], X)


@pytest.mark.parametrize(
    ("size", "form", "recall"),
    [(500, np.array, 1), (4500, sparse.csr_array, 1), (6000, np.array, 0.97)],
)
def test_the_index_finds_the_nearest(size, form, recall):
    X = to_sphere(np.random.default_rng(0).standard_normal((size, 6)))
    cosines = np.abs(X[:200] @ X.T) - 2 * np.eye(200, size)
    found = Index(form(X), 2).nearest(form(X[:200]), 8, np.arange(200))
    assert np.mean(found == np.argsort(-cosines)[:, :8]) >= recall


def test_eigenvectors_of_a_coarser_graph_give_the_same_clusters(monkeypatch):
    X = to_sphere(make_subspaces(4, 30, 4, 500, 0.6, 0.6, random_state=0)[0])
    graph, rng = connect(X, 8).links, np.random.default_rng(0)
    exact = spectral.spectral(graph, 4, rng)
    monkeypatch.setattr(spectral, "_COARSE", 0)
    assert ccr(exact, spectral.spectral(graph, 4, rng)) > 0.98


def test_clean_subspaces_are_clustered_in_one_round(monkeypatch):
    """The approximate search must not make ordinary points look like a tiny cluster."""
    X, _ = make_subspaces(10, 100, 6, 10_000, rho=0.3, sigma=0.2, random_state=0)
    monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings())
    monkeypatch.setattr(estimator, "compare_candidates", spy := Mock(wraps=compare_candidates))
    AutoSubspaceClustering(10, 0).fit(X)
    assert spy.call_count == 1

"""What AutoSubspaceClustering finds and reports."""

import json
import pickle
import tracemalloc
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from scipy import sparse
from scipy.io import loadmat
from sklearn import datasets
from sklearn.base import clone
from sklearn.preprocessing import normalize
from sklearn.utils.estimator_checks import parametrize_with_checks

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, doubts
from ssc_gomp.auto import proposers, steps
from ssc_gomp.auto.ablation import ABLATIONS, ablated
from ssc_gomp.auto.criteria import CRITERIA
from ssc_gomp.auto.settings import Settings
from ssc_gomp.datasets import load_yaleb, make_subspaces
from ssc_gomp.metrics import correct_clustering_rate, true_neighbor_rate
from ssc_gomp.study.data.families import FAMILIES

DATA = Path(__file__).parents[3] / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the face databases are absent")


def rate(X, truth, model=None, seed=0):
    model = model or AutoSubspaceClustering(int(truth.max()) + 1, seed)
    labels = model.fit(X).labels_
    return correct_clustering_rate(truth[truth >= 0], labels[truth >= 0])


def draw(family, seed=0):
    return FAMILIES[family](np.random.default_rng(seed))


@parametrize_with_checks([AutoSubspaceClustering(3, random_state=0)])
@pytest.mark.filterwarnings("ignore:X has")
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("family", FAMILIES)
def test_one_default_solves_each_family(family):
    assert np.mean([rate(*draw(family, seed)) for seed in range(2)]) > 0.95


def test_digits_reach_the_target():
    X, truth = datasets.load_digits(return_X_y=True)
    assert rate(X, truth) >= 0.93 and rate(normalize(X), truth) >= 0.88


@needs_data
def test_orl_reaches_the_target():
    file = loadmat(DATA / "ORL_32x32.mat")
    truth = file["gnd"].ravel().astype(int) - 1
    for X in file["fea"], normalize(file["fea"]):
        assert np.mean([rate(X, truth, seed=seed) for seed in range(5)]) >= 0.9


@needs_data
def test_the_faces_reach_the_target():
    assert rate(*load_yaleb(DATA / "CroppedYale.zip")) >= 0.96


def test_it_keeps_up_with_the_papers_method_on_close_subspaces():
    draws = [make_subspaces(3, 350, 6, 18, 0.9, s, i) for s in (0, 0.2, 0.4) for i in range(3)]
    genie = GOMPClustering(3, 1, "genie", 6, random_state=0)
    assert np.mean([rate(*data) - rate(*data, genie) for data in draws]) >= -0.02


@pytest.mark.parametrize("seed", range(4))
def test_very_uneven_clusters_come_out_exactly(seed):
    X, truth = make_subspaces(3, 30, 4, 1000, sigma=0.02 * 30**0.5, random_state=seed)
    rows = np.r_[:1030, 2000:2010]
    assert rate(X[rows], truth[rows], seed=seed) == 1


@pytest.mark.parametrize("n_clusters", [3, None])
@pytest.mark.parametrize("n", [4, 400])
@pytest.mark.parametrize("move", ["offset", "seconds"])
@pytest.mark.filterwarnings("error")
def test_points_far_from_the_origin_are_not_copies(move, n, n_clusters):
    X, truth = datasets.make_blobs(150, n, centers=3, cluster_std=0.5, random_state=1)
    seconds = 1.7e9 + np.random.default_rng(0).uniform(0, 1e6, (150, 1)).round()
    X = X + 1e7 if move == "offset" else np.hstack([X, seconds])
    model = AutoSubspaceClustering(n_clusters, 0)
    assert rate(X, truth, model) == 1 and not doubts(X, model)


def test_the_papers_method_says_why_far_points_are_one():
    X = 1e9 + datasets.make_blobs(30, 4, random_state=0)[0]
    with pytest.warns(UserWarning, match="centre the columns"):
        GOMPClustering(3).fit(X)


def test_columns_in_mixed_units_are_standardised():
    X, truth = datasets.make_blobs(300, 6, centers=4, random_state=0)
    X = np.column_stack([X, 1000 * np.random.default_rng(0).standard_normal(300)])
    model = AutoSubspaceClustering(4, 0)
    assert rate(X, truth, model) == 1 and model.choices_["geometry"] == "standardised"


def test_orthogonal_blocks_beyond_the_reduced_rank_are_kept_apart():
    rng = np.random.default_rng(0)
    X = sparse.block_diag([rng.standard_normal((12, 8)) for _ in range(90)], format="csr")
    assert rate(X, np.arange(90).repeat(12)) == 1


def test_sparse_input_is_not_made_dense():
    X, truth = make_subspaces(3, 40, 4, 120, sigma=0.1, random_state=0)
    wide = sparse.hstack([X, sparse.eye_array(360, 10**7) / 100], format="csr")
    assert rate(wide, truth) == 1


def test_large_data_is_compared_on_a_sample_in_linear_memory(monkeypatch):
    monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings(compared=400, sample=12_000))
    X, truth = make_subspaces(4, 20, 4, 3000, rho=0.3, sigma=0.1, random_state=0)
    model = AutoSubspaceClustering(4, 0).fit(X)  # compiles what the measured fit needs
    tracemalloc.start()
    assert rate(X, truth, model) > 0.99
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert model.choices_["compared_on"] == 400 and peak < len(X) ** 2


@pytest.mark.parametrize(
    "X",
    [
        np.arange(1.0, 41)[:, None],
        np.outer(np.arange(1.0, 41), [1, 2, 3]),
        np.eye(40),
        np.eye(400),
        1e9 + np.arange(120.0).reshape(40, 3) ** 2,
        np.random.default_rng(0).random((40, 5)) * np.logspace(-200, 200, 40)[:, None],
        np.random.default_rng(0).uniform(1, 1.7, (40, 5)) * 1e308,
    ],
    ids=["one feature", "one line", "orthogonal", "many orthogonal", "far off", "spread", "huge"],
)
@pytest.mark.filterwarnings("error")
def test_degenerate_data_gets_the_clusters_asked_for(X):
    assert set(AutoSubspaceClustering(3, 0).fit(X).labels_) == {0, 1, 2}
    assert AutoSubspaceClustering(None, 0).fit(X).labels_.min() == 0


def test_the_report_describes_the_fit():
    X, truth = draw("near_duplicates")
    model = AutoSubspaceClustering(5, 0).fit(X)
    choices = json.loads(json.dumps(model.choices_, allow_nan=False))
    best = max(choices["candidates"], key=lambda candidate: candidate["vote"])
    assert all(choices[name] == best[name] for name in ("geometry", "whitened", "p", "depth"))
    assert sum(c["vote"] for c in choices["candidates"]) == pytest.approx(1, abs=0.01)
    assert choices["compared_on"] == len(X) and choices["image_shape"] is None
    assert {"dimensions", "near_copies", "reassigned"} < set(choices)
    assert "The 5 clusters stand out best when the points are compared by" in model.explanation_
    coef, graph = model.representation_matrix_, model.affinity_matrix_
    assert np.diff(coef.indptr).max() <= best["p"] * best["depth"]
    assert true_neighbor_rate(coef, truth) > 0.8
    assert abs(graph - graph.T).max() < 1e-12 and graph.sum(axis=1).min() > 0


def test_progress_goes_to_standard_error_on_request(capsys):
    X, _ = make_subspaces(random_state=0)
    AutoSubspaceClustering(3, 0).fit(X)
    assert capsys.readouterr() == ("", "")
    AutoSubspaceClustering(3, 0, progress=True).fit(X)
    out, err = capsys.readouterr()
    assert not out and "neighbours" in err


def test_a_pickle_from_before_image_shape_fits_again():
    old = AutoSubspaceClustering(3, 0)
    del old.__dict__["image_shape"]
    model = clone(pickle.loads(pickle.dumps(old)))
    assert model.get_params()["image_shape"] == "auto"
    assert rate(*make_subspaces(random_state=0), model) == 1


@pytest.fixture(scope="module")
def trace():
    """What a fit tries on small pictures with near-copies, with a part switched off or none."""
    X = datasets.load_digits().data[:200]
    X = np.vstack([X, X[:20] + 1e-3])

    def run(name):
        model = ablated(name, None, 0) if name else AutoSubspaceClustering(None, 0)
        with mock.patch.object(steps, "choose", wraps=steps.choose) as spy:
            choices = model.set_params(image_shape=(8, 8)).fit(X).choices_
        tried = [
            (c["features"], c["geometry"], c["whitened"], c["p"]) for c in choices["candidates"]
        ]
        proposed = {proposal.labels.tobytes() for proposal in spy.call_args.args[1]}
        return sorted(tried), choices["near_copies"], proposed

    return cache(run)


ELSEWHERE = {*CRITERIA, "gaps", "kinds"} - {"compactness"}  # see test_kinds.py


@pytest.mark.parametrize("name", [name for name in ABLATIONS if name[3:] not in ELSEWHERE])
def test_an_ablation_changes_what_is_tried(name, trace):
    assert trace(name) != trace(None)


@pytest.mark.parametrize("name", [*CRITERIA][:4])
def test_an_ablation_silences_its_criterion(name, monkeypatch):
    X = datasets.load_digits().data[:200]
    before = ablated(f"no-{name}", 10, 0).fit(X).choices_["support"]
    monkeypatch.setitem(CRITERIA, name, CRITERIA[name]._replace(weight=100))
    assert ablated(f"no-{name}", 10, 0).fit(X).choices_["support"] == before
    assert AutoSubspaceClustering(10, 0).fit(X).choices_["support"] != before


def test_an_unknown_ablation_is_refused():
    with pytest.raises(ValueError, match="no-whitening"):
        ablated("nothing", 3, 0)


def test_no_proposal_changes_a_graph_that_another_thread_may_read(monkeypatch):
    seen = []

    def note(graph, k, rng):
        seen.append((graph, graph.indices.copy()))
        return np.arange(graph.shape[0]) % k

    monkeypatch.setattr(proposers, "spectral", note)
    monkeypatch.setattr(proposers, "parallel_map", lambda f, items, _: [*map(f, items[::-1])])
    AutoSubspaceClustering(10, 0).fit(datasets.load_digits().data[:300])
    assert len(seen) == 2
    for graph, indices in seen:
        np.testing.assert_array_equal(graph.indices, indices)


@pytest.mark.parametrize("seed", range(2))
def test_centres_decide_where_noise_blinds_the_graphs_and_the_subspaces(seed):
    X, truth = datasets.make_blobs(600, 200, centers=6, cluster_std=24, random_state=seed)
    assert rate(X, truth) > 0.8 > rate(X, truth, ablated("no-compactness", 6, 0))


@pytest.mark.parametrize("direction", [[1], [1, 2]])
def test_points_on_one_ray_are_compared_by_distance(direction):
    X, truth = datasets.make_blobs(200, centers=[[1], [5]], cluster_std=0.1, random_state=0)
    assert rate(X * direction, truth) == 1

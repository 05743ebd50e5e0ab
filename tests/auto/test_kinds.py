"""Kinds of values and shapes of clusters that each need a part of the method."""

import numpy as np
import pytest
from scipy import sparse
from sklearn.datasets import load_digits, load_wine, make_blobs
from sklearn.metrics import adjusted_rand_score

from ssc_gomp import AutoSubspaceClustering, GOMPClustering, doubts
from ssc_gomp._utils.rows import to_sphere
from ssc_gomp.auto.ablation import ablated
from ssc_gomp.auto.settings import Settings
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.graph.cuts.quality import adjusted_rand, modularity
from ssc_gomp.metrics import correct_clustering_rate as ccr
from ssc_gomp.views.values import kind_of


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def identities(rng, sizes, n=96):
    truth = np.repeat(np.arange(len(sizes)), sizes)
    centres = to_sphere(rng.standard_normal((len(sizes), n)))
    return centres[truth] + 0.5 * rng.standard_normal((len(truth), n)) / n**0.5, truth


def families(rng):
    group = np.arange(900) % 15
    centres = 3 * rng.standard_normal((3, 25)).repeat(5, axis=0) + rng.standard_normal((15, 25))
    return centres[group] + 0.4 * rng.standard_normal((900, 25)), group // 5


def windows(rng):
    state = np.arange(1000) // 125 % 4
    frames = np.eye(48)[state] + 0.25 * rng.standard_normal((1000, 48))
    sums = np.cumsum(frames, axis=0)
    return sums[16:] - sums[:-16], np.where(state[16:] == state[:-16], state[16:], -1)


def survey(rng):
    X, truth = make_blobs(600, 7, centers=3, cluster_std=2.5, random_state=1)
    return np.column_stack([X, rng.gamma(3, 1e4, 600), np.eye(4)[rng.integers(4, size=600)]]), truth


def reads(rng):
    truth, levels = np.arange(400) % 4, rng.lognormal(0, 1.5, 1200)
    profiles = levels * (1 + 3 * (rng.random((4, 1200)) < 0.06))
    depths = rng.lognormal(0, 0.7, (400, 1)) * rng.gamma(2, 0.2, (400, 1200))
    return rng.poisson(depths * profiles[truth]), truth


def words(rng):
    truth, usual = np.arange(600) % 3, 1 / np.arange(1, 3001)
    rates = 5 * usual + 0.12 * (rng.random((3, 3000)) < 0.05)
    return sparse.csr_array(rng.poisson(rates[truth])), truth


def pulses(rng):
    truth, steps = np.arange(300) % 3, np.arange(120) - rng.uniform(20, 100, (300, 1))
    X = np.exp(-((steps / 10) ** 2)) * np.sin(steps * (0.3 + 0.25 * truth[:, None]))
    return X + 0.1 * rng.standard_normal(X.shape), truth


def repeats(rng):
    X, truth = make_blobs(300, 12, centers=3, random_state=0)
    rows = np.arange(300).repeat(np.where(np.arange(300) % 25, 1, 60))
    return X[rows] + 1e-6 * rng.standard_normal((len(rows), 12)), truth[rows]


def tail(rng):
    return identities(rng, [500, 300] + [3, 4, 6] * 8)


def score(model, X, truth):
    return ccr(truth[truth >= 0], model.fit(X).labels_[truth >= 0])


@pytest.mark.parametrize(
    ("draw", "kind", "said"),
    [
        (survey, "standardised", "one scale"),
        (reads, "roots", "square roots"),
        (words, "roots", "square roots"),
        (pulses, "frequencies", "frequencies"),
    ],
)
def test_the_values_call_for_their_features(rng, draw, kind, said):
    X, truth = draw(rng)
    model, half = AutoSubspaceClustering(random_state=0), len(truth) * 3 // 4
    assert kind_of(X) == kind == kind_of(X * 1e-30)
    assert score(model, X[:half], truth[:half]) > 0.95 and said in model.explanation_
    assert ccr(truth, np.append(model.labels_, model.predict(X[half:]))) > 0.95


def test_subspaces_and_blobs_are_taken_as_given():
    assert kind_of(make_subspaces(random_state=0)[0]) == "given"
    assert kind_of(make_blobs(300, 30, random_state=0)[0] + 100) == "given"


@pytest.mark.parametrize(
    ("draw", "part", "counted"),
    [
        (families, None, False),
        (windows, "roundness", True),
        (tail, "gaps", True),
        (survey, None, True),
        (repeats, "copies", True),
    ],
)
def test_an_easy_input_is_right_and_needs_its_part(rng, draw, part, counted):
    X, truth = draw(rng)
    k = truth.max() + 1
    for count in [k, None][: 1 + counted]:
        model = AutoSubspaceClustering(count, 0)
        assert score(model, X, truth) > 0.98 and model.n_clusters_ == k
    if part:
        assert score(ablated(f"no-{part}", None if part == "copies" else k, 0), X, truth) < 0.95


def test_counts_are_clustered_worse_as_given(rng):
    X, truth = reads(rng)
    assert score(ablated("no-kinds", 4, 0), X, truth) < score(
        AutoSubspaceClustering(4, 0), X, truth
    )


def test_modularity_has_a_say_where_the_values_have_a_kind():
    X = load_wine().data
    models = AutoSubspaceClustering(6, 0), ablated("no-modularity", 6, 0)
    assert len({model.fit(X).choices_["support"] for model in models}) == 2


def test_a_gap_allows_any_count_and_raises_no_doubt(rng):
    X, truth = identities(rng, rng.integers(3, 6, 520))
    model = AutoSubspaceClustering(random_state=0)
    assert score(model, X, truth) == 1 and not doubts(X, model)


def test_more_clusters_than_a_sample_can_show_are_counted_on_all_points(rng, monkeypatch):
    monkeypatch.setattr(AutoSubspaceClustering, "_settings", Settings(sample=900))
    X, truth = identities(rng, rng.integers(4, 9, 500), n=64)
    model = AutoSubspaceClustering(random_state=0)
    assert score(model, X, truth) > 0.99 and abs(model.n_clusters_ - 500) < 5


def test_tiny_clusters_are_found_among_more_points_than_the_sample(rng):
    X, truth = identities(rng, [4000, 3000] + [8] * 20)
    assert score(AutoSubspaceClustering(22, 0), X, truth) == 1
    X, truth = make_subspaces(4, 30, 4, 4000, sigma=0.1, random_state=0)
    assert score(AutoSubspaceClustering(4, 0), X[:12_015], truth[:12_015]) == 1


@pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])
def test_hundreds_of_clusters_need_no_eigenvectors(rng, estimator, monkeypatch):
    monkeypatch.setattr("ssc_gomp.graph.spectral.eigen._normalise", None)
    X, truth = make_subspaces(200, 800, 3, 16, sigma=0.3, random_state=0)
    assert score(estimator(200, random_state=0), X, truth) > 0.9


@pytest.mark.parametrize(("size", "d"), [(500, 3), (700, 2)])
def test_islands_in_dense_subspaces_take_no_cluster(size, d):
    X, truth = make_subspaces(5, 50, d, size, sigma=0.1, random_state=1)
    assert score(GOMPClustering(5, random_state=0), X, truth) > 0.98
    assert score(GOMPClustering(5, repair=False, random_state=0), X, truth) < 0.9


@pytest.mark.parametrize("value", [0, 3.5])
def test_a_constant_column_changes_no_dimension(value):
    X = np.column_stack([make_blobs(600, 15, random_state=0)[0], np.full(600, value)])
    assert [s.dimension for s in AutoSubspaceClustering(3, 0).fit(X).subspaces_] == [0] * 3


def test_the_measures_are_the_usual_ones(rng):
    first, second = rng.integers(4, size=(2, 50))
    assert adjusted_rand(first, second) == pytest.approx(adjusted_rand_score(first, second))
    A = (half := rng.random((50, 50))) + half.T
    excess = (A - np.outer(A.sum(0), A.sum(0)) / A.sum())[first[:, None] == first]
    assert modularity(sparse.csr_array(A), first) == pytest.approx(excess.sum() / A.sum())


def test_the_most_stable_digits_are_the_purest():
    X, truth = load_digits(return_X_y=True)
    model = AutoSubspaceClustering(7, 0).fit(X[:900])
    groups = [truth[:900][model.labels_ == c] for c in range(7)]
    purity = [np.bincount(group).max() / len(group) for group in groups]
    assert 0 < model.stability_.min() < model.stability_.max() <= 1
    assert np.corrcoef(model.stability_, purity)[0, 1] > 0.3

import numpy as np
import pandas as pd
import pytest
from oracle import table_one
from scipy import stats

from ssc_gomp import GOMPClustering, metrics
from ssc_gomp._utils.distinct import Distinct, unit_rows
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study import variants
from ssc_gomp.study.analysis.intervals import summarise
from ssc_gomp.study.data import grid
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.experiments.comparison.trials import configured
from ssc_gomp.study.experiments.deviation.trials import deviation
from ssc_gomp.study.experiments.faces.spectra import knee
from ssc_gomp.study.runtime.seeds import seed_for

X, TRUTH = make_subspaces(3, 40, 4, 20, rho=0.4, sigma=0.1, random_state=0)
X /= np.linalg.norm(X, axis=1, keepdims=True)


def test_a_trial_scores_what_the_estimator_finds():
    points, truth = make_subspaces(rho=0.9, sigma=0.6, random_state=0)
    order = Distinct.find(*unit_rows(points)).keep  # the one that the estimator takes
    case = Case.of(points[order], truth[order], seed=0)
    row = variants.score(case, variants.Variant(3, "genie", 6, normalize=True), "synthetic")
    model = GOMPClustering(3, 3, "genie", 6, random_state=row["seed"]).fit(case.X)
    assert row["ccr"] == metrics.correct_clustering_rate(case.labels, model.labels_) < 1
    assert row["tnr"] == metrics.true_neighbor_rate(model.representation_matrix_, case.labels)


def test_stored_draws_follow_the_model_and_do_not_depend_on_the_number_of_trials(tmp_path):
    model = {"n_clusters": 3, "ambient_dim": 350, "subspace_dim": 6}
    for count in (1, 2):
        grid.write_draws(tmp_path / f"{count}.npz", model | {"trials": count}, 0.3, 5, seed=0)
    clean, noisy = grid.grid_cases([tmp_path / "1.npz"], [0, 0.5], seed=0)
    first, second = grid.grid_cases([tmp_path / "2.npz"], [0.5], seed=0)
    assert np.linalg.matrix_rank(clean.X[clean.labels == 1]) == 6 and len(clean.X) == 90
    assert np.linalg.norm(noisy.X - clean.X, axis=1).mean() == pytest.approx(0.5, rel=0.02)
    assert (first.X == noisy.X).all() and (first.X != second.X).all()


@pytest.mark.parametrize("p", [1, 3])
def test_fig_1_equals_a_plain_numpy_version(p):
    model = {"n_clusters": 3, "ambient_dim": 40, "subspace_dim": 6, "cluster_size": 15}
    model |= {"rho": 0.3, "sigma": 0.3}
    own_seed = seed_for(0, part="deviation", trial=0)
    Y, labels, bases = make_subspaces(**model, random_state=own_seed, return_bases=True)
    supports = table_one(Y, p, "genie", 6)[1]
    rows = list(deviation(model | {"trials": 1}, p, seed=0))
    assert len(rows) == 6
    for k, row in enumerate(rows):
        true, angles = [], []
        for y, label, support in zip(Y, labels, supports, strict=True):
            earlier = Y[support[: k // p * p]].T
            residual = y - earlier @ np.linalg.lstsq(earlier, y)[0]
            cosine = np.linalg.norm(bases[label].T @ residual) / np.linalg.norm(residual)
            true.append(labels[support[k]] == label)
            angles.append(np.degrees(np.arccos(cosine)))
        assert (row["tnr"], row["aod_degrees"]) == pytest.approx((np.mean(true), np.mean(angles)))


def test_counted_operations_include_the_dropped_batch():
    case, (size, n) = Case.of(X, TRUTH, seed=0), X.shape
    for stop in ("genie", "ratio"):
        variant = variants.Variant(2, stop, 4, normalize=False)
        fitted = variants.fit(case, variant._replace(keep_last=True)).coef
        expected = 0
        for k in np.diff(fitted.indptr):
            expected += k // 2 * 2 * size * n + sum(4 * n * j for j in range(1, k + 1))
        assert variants.operations(variants.fit(case, variant).trace, 2, size, n) == expected


def test_the_knee_of_two_straight_lines_is_where_they_meet():
    assert knee(np.interp(np.arange(1, 61), [1, 8, 60], [1, 0.1, 0])) == 8


def test_intervals_equal_scipys():
    table = pd.DataFrame({"g": [0] * 6 + [1], "x": np.random.default_rng(0).normal(size=7)})
    summary = summarise(table, ["g"], ["x"])
    expected = stats.ttest_1samp(table["x"][:6], 0).confidence_interval()
    assert (summary["x_low"][0], summary["x_high"][0]) == pytest.approx(expected)
    assert np.isnan(summary["x_low"][1])


def test_an_embedding_is_told_the_count_only_when_the_method_is():
    step = {"estimator": "ssc_gomp.methods.PrincipalAxes", "params": {"per_cluster": 4}}
    factory = configured("m", {"estimator": "ssc_gomp.methods.LSR", "embedding": step})
    np.testing.assert_array_equal(factory(3, 0).fit_predict(X), TRUTH)
    assert [factory(k, 0).fit(X)[-1].n_features_in_ for k in (3, None)] == [12, 40]


def test_a_configured_clusterer_gets_the_count_and_seed_unless_it_sets_them():
    def built(estimator, **params):
        return configured("m", {"estimator": estimator, "params": params})(4, 7)

    assert built("sklearn.cluster.KMeans").get_params().items() >= {"n_clusters": 4}.items()
    assert built("sklearn.cluster.KMeans", random_state=1).random_state == 1
    assert built("sklearn.mixture.GaussianMixture").n_components == 4
    assert built("sklearn.cluster.SpectralClustering", n_clusters=2).n_components is None
    assert built("sklearn.cluster.DBSCAN", eps=2).eps == 2
    with pytest.raises(ValueError, match=r"comparison.methods.m: cannot build .*'epsilon'"):
        built("sklearn.cluster.DBSCAN", epsilon=2)

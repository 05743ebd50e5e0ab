from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from oracle import table_one
from scipy import sparse, stats
from study_parts import data_of, variants

from ssc_gomp import GOMPClustering, metrics
from ssc_gomp._utils.distinct import Distinct, unit_rows
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study import methods, trial
from ssc_gomp.study.analysis.intervals import over_trials, summarise
from ssc_gomp.study.data import grid
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.catalogue import cases
from ssc_gomp.study.experiments.deviation.trials import deviation
from ssc_gomp.study.experiments.faces.spectra import knee
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.seeds import seed_for

X, TRUTH = make_subspaces(3, 40, 4, 20, rho=0.4, sigma=0.1, random_state=0)
X /= np.linalg.norm(X, axis=1, keepdims=True)


def test_a_trial_scores_what_the_estimator_finds():
    points, truth = make_subspaces(rho=0.9, sigma=0.6, random_state=0)
    order = Distinct.find(*unit_rows(points)).keep  # the one that the estimator takes
    case = Case.of(points[order], truth[order], seed=0)
    row = trial.run(methods.build(*variants([3])), replace(case, subspace_dim=6).scaled)
    model = GOMPClustering(3, 3, "genie", 6, random_state=row["seed"]).fit(case.X)
    assert row["ccr"] == metrics.correct_clustering_rate(case.labels, model.labels_) < 1
    assert row["tnr"] == metrics.true_neighbor_rate(model.representation_matrix_, case.labels)


def test_stored_draws_follow_the_model_and_do_not_depend_on_the_number_of_trials(tmp_path):
    model = {"n_clusters": 3, "ambient_dim": 350, "subspace_dim": 6, "rho": [0.3], "phi": [5]}
    data = data_of(model, name="panel", sigma=[0, 0.5], trials=1)
    grid.write_draws(tmp_path / "panel.npz", data, seed=0)
    clean, noisy = cases(data, 0, [tmp_path / "panel.npz"])
    first, second = cases(data | {"sigma": [0.5], "trials": 2}, 0)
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
    rows = list(follow([model | {"trials": 1, "kind": "deviation"}], variants([p]), 0, deviation))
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
    case, (size, n) = replace(Case.of(X, TRUTH, seed=0), subspace_dim=4), X.shape
    for stop in ("genie", "ratio"):
        plain, keeping = (
            methods.build({"name": "", "pursuit": {"p": 2, "stop": stop, "keep_last": keep}})
            for keep in (False, True)
        )
        expected = 0
        for k in np.diff(keeping.fit(case).coef.indptr):
            expected += k // 2 * 2 * size * n + sum(4 * n * j for j in range(1, k + 1))
        assert plain.fit(case).more["operations"] == expected


def test_the_knee_of_two_straight_lines_is_where_they_meet():
    assert knee(np.interp(np.arange(1, 61), [1, 8, 60], [1, 0.1, 0])) == 8


def test_intervals_equal_scipys():
    table = pd.DataFrame({"g": [0] * 6 + [1], "x": np.random.default_rng(0).normal(size=7)})
    summary = summarise(table, ["g"], ["x"])
    expected = stats.ttest_1samp(table["x"][:6], 0).confidence_interval()
    assert (summary["x_low"][0], summary["x_high"][0]) == pytest.approx(expected)
    assert np.isnan(summary["x_low"][1])


def test_pooled_means_weigh_every_size_alike_and_their_intervals_cover():
    rng, design = np.random.default_rng(0), [(2, 20, 0.9), (10, 20, 0.6), (38, 5, 0.1)]
    table = pd.DataFrame(
        {"study": study, "n_clusters": size, "trial": t, "x": mean + rng.normal(0, 0.05)}
        for study in range(400)
        for size, count, mean in design
        for t in range(count)
    )
    pooled = over_trials(table, ["study"], ["x"])
    expected = table.groupby(["study", "n_clusters"])["x"].mean().groupby("study").mean()
    np.testing.assert_allclose(pooled["x_mean"], expected)
    assert 0.9 < ((pooled["x_low"] < 1.6 / 3) & (pooled["x_high"] > 1.6 / 3)).mean() < 0.98
    even = table[table["trial"] < 5]
    pd.testing.assert_frame_equal(
        over_trials(even, ["study"], ["x"]),
        over_trials(even.drop(columns="n_clusters"), ["study"], ["x"]),
    )


def test_an_embedding_is_told_the_count_only_when_the_method_is():
    step = {"estimator": "ssc_gomp.methods.PrincipalAxes", "params": {"per_cluster": 4}}
    method = methods.build({"name": "m", "estimator": "ssc_gomp.methods.LSR", "embedding": step})
    told, untold = (method.fit(replace(Case.of(X, TRUTH, 0), hides_count=h)) for h in (False, True))
    np.testing.assert_array_equal(told.labels, TRUTH)
    assert (told.case.X.shape[1], untold.case.X.shape[1]) == (12, 40)


def test_a_configured_clusterer_gets_the_count_and_seed_unless_it_sets_them():
    def built(estimator, genie=False, **params):
        entry = {"name": "m", "estimator": estimator, "params": params, "genie": genie}
        return methods.build(entry).model(Case({"n_clusters": 4, "seed": 7}, X, TRUTH, 5))

    assert (
        built("sklearn.cluster.KMeans").n_clusters,
        built("sklearn.cluster.KMeans").random_state,
    ) == (4, 7)
    assert built("sklearn.cluster.KMeans", random_state=1).random_state == 1
    assert built("sklearn.mixture.GaussianMixture").n_components == 4
    assert built("sklearn.cluster.SpectralClustering", n_clusters=2).n_components is None
    assert [built("ssc_gomp.GOMPClustering", genie).subspace_dim for genie in (True, False)] == [
        5,
        None,
    ]
    with pytest.raises(ValueError, match=r"methods.m: cannot build .*'epsilon'"):
        built("sklearn.cluster.DBSCAN", epsilon=2)


def test_an_outlier_is_a_false_neighbour_and_its_own_are_not_scored():
    case = Case({}, X[:4], np.array([0, 0, 1, -1]))
    weights = sparse.csr_array([[0, 1, 0, 1], [1, 0, 0, 0], [1, 0, 0, 0], [1, 1, 1, 0]])
    assert trial.score_neighbors(case, weights) == pytest.approx(
        {"tnr": 2 / 4, "anrn": 4 / 3, "preserving_rate": 1 / 3, "preserving_error": 1.5 / 3}
    )

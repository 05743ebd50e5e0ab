"""One method has one score on one draw, wherever it runs; and each row leads back to its draw."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import DBSCAN
from sklearn.datasets import load_digits
from study_parts import plan_of

from ssc_gomp import gomp, metrics
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study import load_trial
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.experiments.controls.trials import controlled
from ssc_gomp.study.experiments.deviation.trials import deviation
from ssc_gomp.study.experiments.drift.trials import with_and_without_drift
from ssc_gomp.study.plan import VARIANTS
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.rows import write_rows
from ssc_gomp.study.suite import ablation
from ssc_gomp.study.suite import plan as suites
from ssc_gomp.study.suite.trials import fits

SCORES = ["ccr", "nmi", "ari", "tnr", "anrn", "preserving_rate", "preserving_error"]
USE = ["mp", "dbscan", "lsr"]


@pytest.fixture(scope="module")
def plan():
    for seed, name in enumerate(["mine", "videos/a", "videos/b"]):
        X, y = make_subspaces(3, 12, 3, 15, 0.7, 0.5, seed)
        Path(name).parent.mkdir(exist_ok=True)
        np.savez(f"{name}.npz", X=X, y=y)
    return plan_of(
        methods={
            "mp": {"function": "ssc_gomp.study.examples.matching_pursuit"},
            "dbscan": {"estimator": "sklearn.cluster.DBSCAN", "params": {"eps": 22}},
        },
        variants={"p": [1, 2]},
        synthetic={
            "ambient_dim": 40,
            "rho": [0.5, 0.9],
            "phi": [3],
            "sigma": [0.1, 0.8],
            "trials": 2,
        },
        digits={"n_clusters": [3, 10], "trials": 2, "whole_set_trials": 1},
        deviation={"trials": 2},
        readings={"extra_phi": [], "skip_sigma": []},
        comparison={"use": USE, "trials": 1, "datasets": {"mine": {"path": "mine.npz"}}},
        benchmark={
            "use": USE,
            "run": ["videos"],
            "datasets": {"videos": {"path": "videos", "each": "*.npz"}},
        },
    )


def stored(rows):
    write_rows("rows.csv", rows)
    return concatenate(["rows.csv"])


def entries(plan):
    return [entry for name in USE for entry in plan.methods(name)]


def test_a_method_has_the_same_scores_in_the_papers_experiments_and_in_the_suite(plan):
    paper = stored(follow([*plan.panels().values(), plan.subsets("digits")], entries(plan), 0))
    sets = suites.comparison(plan).sets
    suite = stored(follow([sets["synthetic"], sets["digits"]], entries(plan), 0, fits))
    both = paper.merge(suite, on=["dataset", "method", "seed"])
    assert both.groupby("dataset").size().to_dict() == {"digits": 3, "synthetic": 24}
    for name in SCORES:
        np.testing.assert_array_equal(both[f"{name}_x"], both[f"{name}_y"])
    assert (paper["tnr"].isna() == (paper["method"] == "dbscan")).all()
    assert set(paper.fillna("").groupby("method")["stop"].first().items()) == {
        ("mp", "genie"),
        ("dbscan", ""),
        ("lsr", ""),
    }


def test_noise_joins_the_nearest_clustered_point_before_it_is_scored(plan):
    (row,) = follow([suites.comparison(plan).sets["digits"]], plan.methods("dbscan"), 0, fits)
    X, truth = load_digits(return_X_y=True)
    found = DBSCAN(22).fit_predict(X)
    kept = np.flatnonzero(found >= 0)
    joined = [found[kept[np.linalg.norm(X[kept] - x, axis=1).argmin()]] for x in X]
    assert row["noise"] == np.mean(found < 0) > 0.05
    assert row["ccr"] == pytest.approx(metrics.correct_clustering_rate(truth, joined), abs=0.002)


def jobs(plan):
    variants, genies = plan.methods(VARIANTS), plan.methods(VARIANTS, ["genie"])
    small = plan.subsets("digits", n_clusters=[3])
    compared, options = suites.comparison(plan).sets, plan.config["controls"]
    return {
        "synthetic": lambda: follow([*plan.panels().values()], variants + entries(plan), 0),
        "readings": lambda: follow([plan.readings("graded")], plan.under_readings(VARIANTS), 0),
        "digits": lambda: follow(
            [small], variants + entries(plan), 0, options={"connectivity": True}
        ),
        "ablation": lambda: follow([small], plan.ablated_variants(), 0),
        "controls": lambda: (
            r for r in follow([small], variants, 0, controlled, options) if r["control"] == "fixed"
        ),
        "deviation": lambda: follow(
            [plan.config["deviation"] | {"kind": "deviation"}], genies, 0, deviation
        ),
        "drift": lambda: follow(plan.drifting()[:1], genies, 0, with_and_without_drift),
        "comparison": lambda: follow(
            [compared["families"], compared["mine"]], entries(plan), 0, fits
        ),
        "benchmark": lambda: follow(
            suites.benchmark(plan).data("videos"),
            entries(plan) + plan.methods("gomp_default"),
            0,
            fits,
        ),
        "automatic": lambda: ablation.ablate([compared["mine"]], 1, 0, []),
    }


@pytest.mark.parametrize(
    "kind",
    [
        "synthetic",
        "readings",
        "digits",
        "ablation",
        "controls",
        "deviation",
        "drift",
        "comparison",
        "benchmark",
        "automatic",
    ],
)
def test_a_row_is_replayed_exactly(plan, kind):
    table = stored(jobs(plan)[kind]())
    for _, row in table.sample(2 if kind == "automatic" else 6, random_state=0).iterrows():
        again = load_trial(row).run()
        numbers = (
            row[table.select_dtypes("number").columns].dropna().drop("cpu_seconds", errors="ignore")
        )
        assert {name: again[name] for name in numbers.index} == numbers.to_dict()
        assert numbers.index.isin(["tnr", "ccr"]).any()


@pytest.mark.parametrize("kind", ["synthetic", "digits", "readings"])
def test_the_points_are_those_that_the_method_got(plan, kind):
    table = stored(jobs(plan)[kind]()).query("p == 2 and stop == 'ratio'")
    for row in table[table.get("last_batch", "") != "kept" if kind == "readings" else slice(None)][
        -4:
    ].itertuples():
        trial = load_trial(row)
        assert metrics.true_neighbor_rate(gomp(trial.X, 2).coef, trial.labels) == pytest.approx(
            row.tnr
        )


def test_what_cannot_be_replayed_says_why(plan, tmp_path, monkeypatch):
    row = stored(jobs(plan)["benchmark"]()).iloc[0].to_dict()
    for changes, message in (
        ({"member": None}, "Choose one by member"),
        ({"trial": 9}, "no trial with .*trial = 9"),
        ({"recipe": None}, "names no recipe"),
    ):
        with pytest.raises(ValueError, match=message):
            load_trial(row | changes)
    shutil.copytree(".", tmp_path / "copy")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(FileNotFoundError, match="in the study's folder"):
        load_trial(row)
    monkeypatch.chdir("copy")
    shutil.copy("videos/b.npz", "videos/a.npz")
    with pytest.raises(ValueError, match=r"a\.npz has changed"):
        load_trial(pd.DataFrame([row]))

"""The suite's parts, and the benchmark's workflow on made-up data."""

import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse, stats
from scipy.spatial.distance import pdist
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from study_parts import plan_of
from workflow_runs import check_columns, jobs_due, study

from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study.data.catalogue import cases
from ssc_gomp.study.data.labelled import thin
from ssc_gomp.study.methods import build
from ssc_gomp.study.peers import Prepared
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.config import ConfigError, complete
from ssc_gomp.study.runtime.rows import write_rows
from ssc_gomp.study.suite import ablation, ablation_tables, corpus, holes, plan, tables
from ssc_gomp.study.suite.download import SOURCES, read_sources
from ssc_gomp.study.suite.kinds import by_kind
from ssc_gomp.study.suite.summary import summary
from ssc_gomp.study.suite.trials import fits
from ssc_gomp.study.trial import adopt_noise

AUTO = {"estimator": "ssc_gomp.AutoSubspaceClustering", "estimate_count": True}
KMEANS = {"estimator": "sklearn.cluster.KMeans"}


def save(path, seed=0):
    X, y = make_subspaces(3, 20, 2, 40, sigma=0.01, random_state=seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savez(path, X=X, y=y)
    return X, y


@pytest.fixture
def sets(tmp_path):
    save(tmp_path / "planes.npz")
    return benchmark(
        max_points=90, trials=1, datasets={"planes": {"path": str(tmp_path / "planes.npz")}}
    ).data("planes")


def benchmark(methods=None, **settings):
    return plan.benchmark(plan_of(methods=methods, benchmark={"corpus": None} | settings))


def marked(fits, held_out, hide=False):
    write_rows("fits.csv", fits.astype(object).where(fits.notna(), None).to_dict("records"))
    return tables.read_fits(
        ["fits.csv"], {"held_out": held_out, "settings": {"hide_held_out": hide}}
    )


def test_thinning_falls_linearly_to_a_tenth_in_an_order_that_the_seed_sets():
    labels = np.repeat([-1, 0, 1, 2, 3], 100)
    sizes = [np.bincount(labels[thin(labels, np.random.default_rng(s))] + 1) for s in range(9)]
    assert {(own[0], *sorted(own[1:])) for own in sizes} == {(100, 10, 40, 70, 100)}
    assert len({tuple(own) for own in sizes}) > 4
    few = np.repeat([0, 1], 5)
    assert sorted(np.bincount(few[thin(few, np.random.default_rng(0))])) == [2, 5]


def test_samples_are_shuffled_and_cut_and_keep_each_point_with_its_label(sets, tmp_path):
    truth = {tuple(x): label for x, label in zip(*save(tmp_path / "planes.npz"), strict=True)}
    given, hidden, thinned, second, *_ = drawn = list(cases(sets[0] | {"trials": 2}, 0))
    assert hidden.X is given.X and (given.count, hidden.count) == (3, None)
    for case in drawn:
        assert [truth[tuple(x)] for x in case.X] == list(case.labels)
    assert len(given.X) == 90 and (np.diff(given.labels) < 0).any()
    assert set(map(tuple, thinned.X)) < set(map(tuple, given.X)) != set(map(tuple, second.X))
    np.testing.assert_array_equal(next(cases(sets[0], 0)).X, given.X)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_noise_joins_the_nearest_clustered_point(form):
    X = form([[1.0], [2], [8], [9]])
    assert list(adopt_noise(X, np.array([4, -1, -1, 7]))) == [4, 4, 7, 7]
    assert list(adopt_noise(X, np.full(4, -1))) == [-1] * 4


def test_only_a_method_that_can_estimate_the_count_is_run_without_it(sets):
    mp = {"name": "mp", "function": "ssc_gomp.study.examples.matching_pursuit"}
    rows = pd.DataFrame(follow(sets, [mp, *plan_of().methods("gomp_default")], 0, fits))
    assert rows.groupby("method")["condition"].agg(list).to_dict() == {
        "gomp_default": ["given", "no_count", "thinned"],
        "mp": ["given", "thinned"],
    }
    assert set(rows.query("condition != 'no_count'")["count"]) == {3}
    assert rows["tnr"].notna().all()


def test_a_warning_that_recurs_is_shown_once(sets, capsys):
    wrong = {"name": "m", "estimator": "ssc_gomp.methods.SSC", "params": {"max_iter": 1}}
    assert len(list(follow(sets, [wrong], 0, fits))) == 2
    assert capsys.readouterr().err.count("ConvergenceWarning") == 1


def test_methods_with_one_embedding_share_its_fits_and_are_each_charged(sets, monkeypatch):
    calls, original = [], PCA.fit_transform
    monkeypatch.setattr(PCA, "fit_transform", lambda pca, X: calls.append(1) or original(pca, X))
    monkeypatch.setattr("time.process_time", lambda: 100 * len(calls))
    one = KMEANS | {"embedding": {"estimator": "sklearn.decomposition.PCA"}}
    entries = {"a": one, "plain": KMEANS, "b": one, "c": one | {"unit_rows": True}}
    suite = benchmark(entries, use=list(entries), slow=[])
    assert suite.teams() == {"a": ["a", "b"], "plain": ["plain"], "c": ["c"]}
    rows = list(follow(sets, suite.methods("a"), 0, fits))
    assert [row["cpu_seconds"] for row in rows] == [100] * 4 and len(calls) == 2


def test_the_default_umap_entries_can_be_built():
    pytest.importorskip("umap")
    methods = list(map(build, benchmark().methods("umap_kmeans")))
    assert [method.name for method in methods] == ["umap_kmeans", "umap_hdbscan"]
    model = methods[0].steps[0](random_state=3)
    assert (model.random_state, model.metric) == (3, "cosine")


def test_each_automatic_fit_gets_its_own_doubts(sets, monkeypatch):
    monkeypatch.setattr(
        "ssc_gomp.auto.doubts", lambda X, model: ["Odd."] * (model.n_clusters is None)
    )
    rows = follow(sets, [AUTO | {"name": "mine"}], 0, fits)
    assert {row["condition"]: row["doubted"] for row in rows} == {
        "given": 0,
        "no_count": 1,
        "thinned": 0,
    }


def test_only_the_automatic_methods_jobs_load_its_code_and_the_variants_no_scikit_learn():
    own = plan_of()
    program = f"""
import sys, ssc_gomp.study.suite.trials
from ssc_gomp.study.recipes import follow
list(follow({[own.rehearsal()]}, {own.methods("_variants")}, 0))
assert "sklearn" not in sys.modules
list(follow({[own.rehearsal()]}, {own.methods("lsr") + own.methods("gomp_default")}, 0))
assert "ssc_gomp.auto" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_ablation_takes_its_names_from_the_method_and_pairs_the_scores(sets, monkeypatch):
    monkeypatch.setattr(ablation, "ABLATIONS", {"crippled": ""})
    monkeypatch.setattr("ssc_gomp.auto.ablation.ablated", lambda name, **_: KMeans(1))
    rows = marked(pd.DataFrame(ablation.ablate([sets[0] | {"trials": 3}], 1, 0, [])), {})
    assert len(rows) == 6
    table = ablation_tables.changes(rows).set_index(["treatment", "condition"])
    for condition, metric in (("given", "ccr"), ("thinned", "ccr"), ("no_count", "ari")):
        lost = table.loc[("crippled", condition), metric] - table.loc[("whole", condition), metric]
        assert table.loc[("crippled", condition), "change"] == lost < 0
    worth = ablation_tables.worth(table.reset_index(), {"planes": {}})
    assert list(worth.query("treatment == 'crippled'")["change_mean"] < 0) == [True] * 3


def test_a_set_is_present_only_with_all_its_files(tmp_path):
    for name in ("v/b_x.npz", "v/deep/a_x.npz", "v/notes.txt", "one.npz"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    videos = {"path": "v", "each": "*_x.npz", "trials": 1}
    entries = {"all": videos, "short": videos | {"n_files": 3}, "digits": {}, "orl": {}}
    entries["unlabelled"] = {"path": "one.npz", "labels": "gone.npz"}
    settings = {"folder": str(tmp_path), "datasets": entries}
    found = benchmark(**settings)
    assert {name: (list(one["members"]), one["trials"]) for name, one in found.sets.items()} == {
        "all": (["b", "deep/a"], 1),
        "digits": ([""], 2),
    }
    assert "2 files *_x.npz, not 3" in found.absent["short"]
    assert "gone.npz" in found.absent["unlabelled"] and "orl" in found.absent
    assert not found.obstacle() and "no method" in benchmark(**settings, use=[]).obstacle()
    assert "download_benchmark" in benchmark(**settings, run=["digits", "short"]).obstacle()
    assert not benchmark(**settings, run=["digits"]).obstacle()
    with pytest.raises(ConfigError, match="did you mean 'short'"):
        benchmark(**settings, run=["shorts"])


def test_ones_own_sets_are_in_the_benchmark_wherever_they_are_named(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "a", "b":
        save(tmp_path / f"{name}.npz")
    own = plan_of(
        comparison={"datasets": {"a": {"path": "a.npz"}}},
        benchmark={"datasets": {"b": {"path": "b.npz"}}},
    )
    assert set(plan.benchmark(own).sets) == {"a", "b"}


def test_every_third_member_is_held_out_or_every_third_family_of_them():
    names = ["c", "a", "a_g12", "b", "c_g12", "d"]
    assert corpus.held_out({"held_out": {"every": 3}}, names) == ["b", "d"]
    assert corpus.held_out({"held_out": {"every": 3, "ignoring": r"_g\d+"}}, names) == [
        "c",
        "c_g12",
    ]
    assert corpus.held_out({"held_out": True}, [""]) == [""] and not corpus.held_out({}, names)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"a": {"path": "a", "held": True}}, "did you mean 'held_out'"),
        ({"a": {"each": "*.mat"}}, "`each` needs `path`"),
        ({"a": {"path": "a", "held_out": {"every": 3}}}, "`every` needs `each`"),
        ({"a": {"path": "a", "each": "*", "held_out": {"every": 3, "ignoring": "("}}}, "ignoring"),
        ({"a": {"published": [{"method": "m", "ccr": 0.9}]}}, "source: Field required"),
        ({"digits": {"path": "a"}}, "belongs to a built-in"),
    ],
)
def test_a_bad_set_is_refused_with_the_key_at_fault(entry, message):
    with pytest.raises(ConfigError, match=f"benchmark.datasets.*{re.escape(message)}"):
        complete({"benchmark": {"datasets": entry}})


def made_up_fits():
    """Two sets of one file and one of two, where `auto` wins, loses by far, and loses by little."""
    rows = [
        ("p", None, "auto", 0.9, 0.7, 10, 1),
        ("p", None, "umap_hdbscan", 0.5, 0.5, 20, None),
        ("q", None, "auto", 0.4, 0.4, 13, 1),
        ("q", None, "umap_hdbscan", 0.6, 0.6, 8, None),
        ("v", "a", "auto", 1.0, 0.9, 15, 0),
        ("v", "b", "auto", 0.6, 0.5, 5, 0),
        ("v", "a", "umap_hdbscan", 0.85, 0.85, 10, None),
        ("v", "b", "umap_hdbscan", 0.85, 0.85, 10, None),
    ]
    names = ["dataset", "member", "method", "ccr", "thinned", "count", "doubted"]
    given = pd.DataFrame(rows, columns=names)
    given = given.assign(trial=0, n_clusters=10, n_points=50, nmi=0, noise=0, cpu_seconds=1)
    conditions = {"given": given, "thinned": given.assign(ccr=given["thinned"]), "no_count": given}
    fits = pd.concat(conditions, names=["condition", None]).reset_index(level=0)
    return fits.assign(ari=fits["ccr"] / 2).reset_index(drop=True)


HELD_OUT = {"p": [], "q": [""], "v": ["b"]}


def test_the_summary_weighs_sets_equally_and_keeps_what_is_held_out_apart():
    scores = tables.by_set(marked(made_up_fits(), HELD_OUT, hide=False))
    table = summary(scores, {"p": {"group": "flat"}, "q": {"group": "flat"}, "v": {}})
    own = table[table["method"] == "auto"].set_index("scope")
    assert own.loc["all sets"].drop("method").to_dict() == pytest.approx(
        {
            "sets": 3,
            "ccr": 0.7,
            "sets_behind": 1,
            "thinned_ccr": 0.6,
            "thinning_cost": 0.1,
            "count_within": 1 / 3,  # errors of opposite signs do not cancel
            "no_count_ari": 0.35,
            "ari_over_reference": 0.025,
        }
    )
    assert own["ccr"].to_dict() == pytest.approx(
        {"all sets": 0.7, "flat sets": 0.65, "other sets": 0.8, "held out": 0.5}
    )
    hidden = tables.by_set(marked(made_up_fits(), HELD_OUT, hide=True))
    assert tables.wide(hidden, "given", "ccr")["auto"].to_dict() == {"p": 0.9, "v": 1}


def test_ranks_count_each_set_once_and_their_intervals_come_from_the_sets():
    scores = tables.by_set(marked(made_up_fits(), HELD_OUT, hide=False))
    table = tables.ranks(scores, seed=0).set_index(["condition", "method"])
    columns = ["sets", "rank_mean", "rank_low", "rank_high"]
    # All three draws are the set that it wins once in 27 times, which is more than 2.5%.
    assert list(table.loc[("given", "auto"), columns]) == pytest.approx([3, 5 / 3, 1, 2])
    alone = tables.ranks(scores[scores["dataset"] == "p"], seed=0)
    assert alone["rank_low"].isna().all() and set(alone["rank_mean"]) == {1, 2}


def test_the_lead_on_a_kind_has_students_interval_over_its_sets():
    scores = tables.by_set(marked(made_up_fits(), HELD_OUT, hide=False))
    table = by_kind(scores, {"p": {"kind": "text"}, "q": {"kind": "text"}, "v": {}}, "auto")
    table = table.query("condition == 'given' and method != 'auto'").set_index("kind")
    interval = stats.ttest_rel([0.9, 0.4], [0.5, 0.6]).confidence_interval()
    for kind in "text", "all kinds":
        assert list(table.loc[kind, "sets":]) == pytest.approx([2, 0.55, 0.1, *interval])
    assert table.loc[["text:held_out", "other"], "lead"].tolist() == pytest.approx([-0.2, -0.05])


def test_any_two_methods_have_a_paired_difference():
    table = tables.differences(marked(made_up_fits(), HELD_OUT))
    table = table.query("condition == 'given' and dataset == 'all sets'").set_index("method")
    interval = stats.ttest_rel([0.9, 0.4, 0.8], [0.5, 0.6, 0.85]).confidence_interval()
    assert list(table.loc["auto", "ccr_gain_mean":"ccr_gain_high"]) == pytest.approx(
        [0.05, *interval]
    )
    assert table.loc["umap_hdbscan", "ccr_gain_high"] == pytest.approx(-interval.low)


def test_a_third_of_the_corpus_is_held_out_and_its_files_have_addresses(tmp_path):
    settings = {"folder": str(tmp_path / "benchmark"), "datasets": {}, "corpus": ".."}
    entries, known = benchmark(**settings).facts, {str(one.file) for one in read_sources(SOURCES)}
    assert len(entries) == 71 and sum(entry["held_out"] for entry in entries.values()) == 23
    unknown = {entry["kind"] for entry in entries.values() if entry["path"] not in known}
    assert unknown == {"embeddings"}
    for name in "agnews", "tweet":
        save(tmp_path / f"embeddings/{name}.npz")
    found = benchmark(**settings)
    assert found.batches == {"corpus_embeddings": ["agnews", "tweet"]}
    assert set(found.absent) == {"corpus", "banking77", "searchsnippets"}


def test_holes_are_runs_in_tracks_and_every_filling_is_scored(sets):
    masks = holes.hide(np.zeros((2000, 60)), True, np.random.default_rng(0))
    assert [round(mask.mean(), 1) for mask in masks.values()] == [0.3, 0.5]
    for mask in masks.values():
        assert (mask[:, ::2] == mask[:, 1::2]).all() and (np.diff(mask).sum(axis=1) <= 2).all()
    rows = pd.DataFrame(holes.fill_and_fit(sets, 0, [])).set_index("method")
    assert rows["error"].sort_values().index[[0, 1, -1]].tolist() == [
        "nothing hidden",
        "complete",
        "mean",
    ]


def test_counts_are_logged_at_one_depth_before_pca():
    X = np.random.default_rng(0).poisson(5, (30, 8))
    logs = np.log1p(X / X.sum(axis=1, keepdims=True) * np.median(X.sum(axis=1)))
    np.testing.assert_allclose(pdist(Prepared("pca").fit_transform(X)), pdist(logs))


def test_the_doubt_check_is_counted_at_each_threshold():
    table = tables.doubt_check(made_up_fits()).set_index(["data", "condition", "bad_below"])
    assert list(table.loc["single files", "given", 0.5]) == [1, 1, 1, 1]
    assert list(table.loc["single files", "thinned", 0.8]) == [2, 2, 0, 0]
    assert list(table.loc["v", "given", 0.7]) == [1, 0, 1, 0]
    assert tables.doubt_check(made_up_fits().drop(columns="doubted")).empty


def test_the_workflow_writes_the_page_and_logs_it(tmp_path):
    for seed, name in enumerate("abc"):
        save(tmp_path / f"resources/benchmark/my videos/{name}.npz", seed)
    cited = [{"method": "Theirs", "ccr": 0.123, "source": "<i>Somewhere"}]
    videos = {"path": "my videos", "each": "*.npz", "held_out": {"every": 3}, "published": cited}
    pca = {"estimator": "sklearn.decomposition.PCA", "params": {"n_components": 3}}
    settings = {
        "trials": 1,
        "datasets": {"videos": videos | {"credit": "<b>Us"}, "lost": {"path": "lost.mat"}},
        "use": ["reduced", "auto", "exotic", "mp"],
        "slow": ["kmeans"],
    }
    methods = {
        "reduced": KMEANS | {"embedding": pca, "label": r"$\ell_2$ <u>means"},
        "exotic": {"estimator": "not_installed.Method", "optional": True},
        "mp": {"function": "ssc_gomp.study.examples.matching_pursuit"},
    }
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(
        yaml.safe_dump({"benchmark": settings, "methods": methods})
    )
    assert "lost.mat" in study(tmp_path, "benchmark")
    check_columns(tmp_path)

    rows, scores, kinds = (
        pd.read_csv(tmp_path / f"results/tables/benchmark{n}.csv") for n in ("_fits", "", "_kinds")
    )
    assert rows.groupby("method").size().to_dict() == {"auto": 9, "reduced": 6, "mp": 6}
    assert set(kinds.query("lead == 0")["method"]) == {"reduced"}
    given = scores.query("condition == 'given'").set_index(["method", "dataset"])["ccr_mean"]
    own = rows.query("condition == 'given' and method == 'reduced'").set_index("member")["ccr"]
    assert given["reduced"].to_dict() == pytest.approx(
        {"videos": own.mean(), "videos:held_out": own["c"]}
    )
    assert given["auto", "videos"] > 0.95 > given["reduced", "videos"]

    page = (tmp_path / "results/benchmark.html").read_text(encoding="utf-8")
    links = re.findall(r'(?:src|href)="(?!data:)([^"]*)', page)
    assert set(links) <= {f"#{name}" for name in re.findall(r'id="([^"]*)', page)}
    shown = page.partition("<details>")[0]
    for text in ("&lt;b&gt;Us", "&lt;i&gt;Somewhere", "0.123", "lost.mat", "not_installed is not"):
        assert text in shown
    assert f"{own['c']:.3f}" in shown and "<b>Us" not in page and "<u>" not in page

    with closing(sqlite3.connect(tmp_path / "mlflow.db")) as database:
        sql = (
            "SELECT value FROM latest_metrics JOIN runs USING (run_uuid) WHERE key = ? AND name = ?"
        )
        (logged,) = database.execute(sql, ["ccr", "reduced videos condition=given"]).fetchone()
    assert logged == pytest.approx(own.mean())
    assert list(tmp_path.glob("mlruns/*/*/artifacts/benchmark.html"))

    due = jobs_due(tmp_path, "benchmark", "benchmark_slow", "benchmark_ablation")
    assert {rule: count for rule, count in due.items() if rule.endswith(("trials", "results"))} == {
        "suite_trials": 1,
        "benchmark_slow_results": 1,
        "ablation_trials": 1,
        "benchmark_ablation_results": 1,
    }

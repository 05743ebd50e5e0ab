"""The protocols' data, their statistics, and the targets `protocols` and `tuning`."""

import re
import shutil
import subprocess
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats
from study_parts import plan_of
from workflow_runs import check_columns, jobs_due, study

from ssc_gomp.datasets import make_subspaces
from ssc_gomp.metrics import subspace_affinity
from ssc_gomp.study import load_trial
from ssc_gomp.study.data import labelled
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.catalogue import cases
from ssc_gomp.study.methods import build
from ssc_gomp.study.protocols import tables
from ssc_gomp.study.protocols.plan import KNOWN, Protocols
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.config import ConfigError, shipped_methods


def test_the_faces_subsets_are_those_of_elhamifar_and_vidal():
    whole = Case({}, np.eye(38), np.arange(38))
    plan = {"name": "yaleb", "n_clusters": [2, 3, 5, 8, 10], "most": {}}
    found = list(labelled.groups(whole, plan, 0))
    assert np.bincount([case.count for case in found])[plan["n_clusters"]].tolist() == [
        163,
        416,
        812,
        136,
        3,
    ]
    assert all(np.ptp(case.labels // 10) == 0 for case in found)
    sample = labelled.groups(whole, plan | {"n_clusters": [2], "most": {"2": 3}}, 0)
    assert [case.setting["member"] for case in sample] == ["1+2", "16+18", "37+38"]


def test_sequences_from_one_video_are_one_group():
    names = ["1R2RC", "1R2RC_g12", "1R2RCT_A_g13", "cars2", "cars2B_g12", "cars2_06", "cars10_g23"]
    whole = Case({}, np.eye(2), np.arange(2))
    groups = [labelled.sequence(whole, "h", name, 0).setting["group"] for name in names]
    assert groups == ["1R2RC", "1R2RC", "1R2RCT_A", "cars2", "cars2", "cars2", "cars10"]


def test_every_recipe_and_every_point_of_a_grid_can_be_built():
    gridded = [name for name, entry in shipped_methods().items() if "tune" in entry]
    protocols = Protocols(plan_of(protocols={"use": gridded}))
    for name in gridded:
        assert len([build(entry) for entry in protocols.methods("hopkins155", "grid", name)]) == 6
    for name, protocol in KNOWN.items():
        for method, recipe in protocol.get("methods", {}).items():
            assert (
                build(*protocols.methods(name, "published", method)).builder.params
                == recipe["params"]
            )
            assert ("errors" in recipe) == ("source" in recipe)
    own = Protocols(plan_of(methods={"ssc": {"function": "mine.f"}}))
    assert own.recipe("hopkins155", "ssc") is None


def test_tsc_on_hopkins155_has_the_error_of_a_separate_implementation(hopkins):
    protocols = Protocols(plan_of(benchmark={"folder": str(hopkins[0].parents[1])}))
    rows = follow(
        [protocols.data["hopkins155"]], protocols.methods("hopkins155", "published", "tsc"), 0
    )
    assert 100 - 100 * np.mean([row["ccr"] for row in rows]) == pytest.approx(20.73, abs=0.6)


def test_a_tuned_score_never_comes_from_the_groups_that_chose_it():
    errors = {("x", "a"): 0, ("x", "b"): 50, ("y", "a"): 10, ("y", "b"): 20}
    grid = pd.DataFrame(
        [(*key, error) for key, error in errors.items()], columns=["tried", "group", "error"]
    )
    chosen = tables.tuned(grid.assign(protocol="p", method="m"))
    assert chosen[["group", "tried", "error"]].to_numpy().tolist() == [
        ["a", "y", 10],
        ["b", "x", 50],
    ]


def test_copies_of_a_fit_in_its_group_do_not_narrow_the_interval():
    fits = pd.DataFrame({"error": [40.0, 45, 52, 47], "group": list("abcd")})
    expected = stats.ttest_1samp(fits["error"], 0).confidence_interval()
    for copies in 1, 9:
        assert tables._interval(pd.concat([fits] * copies, ignore_index=True)) == pytest.approx(
            expected
        )


def test_ranks_and_their_tests():
    errors = np.random.default_rng(0).random((9, 3)) + np.array([0, 0.4, 2])
    means = pd.DataFrame(errors, columns=list("abc")).rename_axis("protocol").reset_index()
    means = means.melt("protocol", var_name="method", value_name="error_mean").assign(
        setting="default"
    )
    table = tables.ranks(means)
    assert table["rank"].tolist() == pytest.approx(stats.rankdata(errors, axis=1).mean(axis=0))
    assert table["friedman_p"][0] == pytest.approx(stats.friedmanchisquare(*errors.T).pvalue)
    near, far = (stats.wilcoxon(errors[:, k], errors[:, 0]).pvalue for k in (1, 2))
    assert table["holm_p"][1:].tolist() == pytest.approx([max(near, 2 * far), 2 * far])


def test_a_sweep_draws_what_its_parameters_say():
    model = {"n_clusters": 3, "ambient_dim": 30, "subspace_dim": 4, "cluster_size": 40, "rho": 0.6}
    plan = plan_of(
        sweeps={"trials": 1, "plans": {"s": model | {"imbalance": [1, 4], "outliers": [0, 0.3]}}}
    )
    drawn = list(cases(plan.sweeps()["s"], 0))
    assert [np.bincount(case.labels + 1).tolist() for case in drawn] == [
        [0, 40, 40, 40],
        [51, 40, 40, 40],
        [0, 40, 20, 10],
        [30, 40, 20, 10],
    ]
    spans = [drawn[-1].X[drawn[-1].labels == label].T for label in range(3)]
    assert [subspace_affinity(*pair) for pair in combinations(spans, 2)] == pytest.approx(
        [0.6] * 3, abs=0.013
    )
    with pytest.raises(ConfigError, match="one or two of its values must be lists"):
        plan_of(sweeps={"plans": {"s": model}})


def test_one_function_and_a_few_lines_end_in_the_tables(tmp_path, monkeypatch):
    (videos := tmp_path / "resources/benchmark/videos").mkdir(parents=True)
    for seed, name in enumerate(["a", "a_g12", "b", "c"]):
        X, y = make_subspaces(2 + (seed == 0), 20, 3, 20, 0.8, 0.4, seed)
        np.savez(videos / f"{name}.npz", X=X, y=y)
    (tmp_path / "mine.py").write_text(
        "from ssc_gomp import gomp\ndef f(X, k=2):\n    return gomp(X, 1, 'genie', k).coef"
    )
    config = {
        "methods": {"mine": {"function": "mine.f", "label": "My <i>", "tune": {"k": [1, 3]}}},
        "variants": {"p": [2], "stop": ["ratio"]},
        "benchmark": {"datasets": {"hopkins155": {"path": "videos", "each": "*.npz"}}},
        "protocols": {"run": ["hopkins155", "yaleb_draws"], "use": ["mine", "lrr"]},
    }
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text(yaml.safe_dump(config))
    assert "yaleb_draws is skipped: no file at yaleb.path" in study(tmp_path, "tuning")
    check_columns(tmp_path)
    table, fits = (
        pd.read_csv(tmp_path / f"results/tables/protocols{end}.csv", dtype={"case": str})
        for end in ("", "_fits")
    )
    every = table.query("case == 'all'").set_index(["method", "setting"])
    assert set(table["case"]) == {"2", "3", "all"} and set(every["trials"]) == {4}
    assert set(every.index) == {
        *(("mine", "default"), ("mine", "tuned"), ("lrr", "default"), ("lrr", "tuned")),
        *(("lrr", "published"), ("gomp_p2_ratio", "default"), ("gomp_p2_ratio_matched", "default")),
    }
    assert every["published"].dropna().to_dict() == {("lrr", "published"): 3.28}
    own = fits.query("method == 'mine' and setting == 'default'")
    assert every["error_mean"]["mine", "default"] == pytest.approx(100 - 100 * own["ccr"].mean())
    kept = fits.groupby("method")["anrn"].mean()
    assert kept["gomp_p2_ratio_matched"] == pytest.approx(kept["gomp_p2_ratio"])
    page = (tmp_path / "results/protocols.html").read_text("utf-8")
    assert "My &lt;i&gt;" in page and "Xu et al." in page and 'id="affinities"' in page
    latex = (tmp_path / "results/tex/protocol_hopkins155.tex").read_text()
    assert f"{every['error_mean'].min():.2f}" in re.findall(r"\\textbf\{(.*?)\}", latex)
    assert jobs_due(tmp_path, "protocols") == {}
    assert (
        jobs_due(tmp_path, "protocols", "--config", "protocols={use: [mine, lrr, kmeans]}")[
            "protocol_trials"
        ]
        == 2
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for _, row in fits.groupby(["method", "setting"]).tail(1).iterrows():
        assert load_trial(row).run()["ccr"] == pytest.approx(row["ccr"])
    if shutil.which("pdflatex"):
        inputs = "\n\n".join(
            rf"\input{{{path.relative_to(tmp_path)}}}" for path in tmp_path.glob("results/tex/*")
        )
        document = r"\documentclass{article}\usepackage{booktabs}\begin{document}" + inputs
        document += r"\end{document}"
        (tmp_path / "all.tex").write_text(document)
        subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], check=True, capture_output=True)

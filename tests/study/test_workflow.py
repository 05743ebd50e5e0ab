"""The real workflow, on a study much smaller than the quick one."""

import json
import os
import re
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import sparse
from snakemake.utils import update_config
from workflow_runs import COMMAND, ENVIRONMENT, check_columns, jobs_due, study

from ssc_gomp import GOMPClustering
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.study import load_trial
from ssc_gomp.study.runtime.launch import workflow_root

CONFIG = {
    "methods": {"ward": {"estimator": "my_methods.Ward"}},
    "variants": {"p": [1, 2]},
    "deviation": {"p": [3], "trials": 2},
    "synthetic": {"rho": [0.9], "phi": [3], "sigma": [0.4], "trials": 3},
    "readings": {"construction": ["equal"], "extra_phi": []},
    "controls": {"fixed": [4], "depths": [2]},
    "digits": {"n_clusters": [2], "trials": 2},
    "timing": {"trials": 1, "repeats": 2},
    "comparison": {
        "groups": [],
        "trials": 2,
        "use": ["ward"],
        "datasets": {"mine": {"path": "my data.csv", "read": {"label_column": "<b>kind"}}},
    },
    "bounds": {
        "trials": 20,
        "p": [2],
        "sweeps": [
            {"n": [20000], "d": [6], "n_clusters": [3], "cluster_size": [30]}
            | {"rho": [0], "sigma": [0.05]}
        ],
        "sphere": {"dims": [6], "trials": 50},
    },
    "sweeps": {
        "use": [],
        "trials": 2,
        "plans": {
            "line": {"n_clusters": [2, 3], "ambient_dim": 9, "subspace_dim": 2, "cluster_size": 9},
            "phase": {
                "n_clusters": 2,
                "ambient_dim": 9,
                "subspace_dim": [2, 7],
                "cluster_size": [9],
            },
        },
    },
    "speed": {"p": [1], "n_points": [100], "repeats": 1, "fits": [], "growth": []},
    "scale": {"n_points": [], "mapped": 200},
}
WARD = "from sklearn.cluster import AgglomerativeClustering as Ward\n"


def prepare(folder, config):
    (folder / "config").mkdir()
    (folder / "config/config.yaml").write_text(yaml.safe_dump(config))
    (folder / "my_methods.py").write_text(WARD)
    X, labels = make_subspaces(2, 9, 2, 10, random_state=0)
    table = pd.DataFrame(X).add_prefix("x").assign(**{"<b>kind": np.array(["a", "b"])[labels]})
    table.to_csv(folder / "my data.csv", sep=";", decimal=",", index=False)
    return folder


def scores(folder):
    return pd.read_csv(folder / "results/tables/runs.csv").drop(columns="cpu_seconds")


def query(folder, sql):
    with closing(sqlite3.connect(folder / "mlflow.db")) as database:
        return database.execute(sql).fetchall()


def logged(folder):
    return query(folder, "SELECT name, status, lifecycle_stage FROM runs ORDER BY name")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = prepare(tmp_path_factory.mktemp("a study"), CONFIG)
    assert "download_yaleb" in study(folder).rpartition("Figs. 7-11")[2]
    return folder


def test_the_study_without_faces_writes_the_rest_and_keeps_the_config(finished):
    assert yaml.safe_load((finished / "config/config.yaml").read_text()) == CONFIG
    counts = scores(finished).groupby(["dataset", "method"]).size().to_dict()
    assert counts == {
        ("synthetic", "omp"): 6,
        ("synthetic", "gomp"): 6,
        ("digits", "omp"): 4,
        ("digits", "gomp"): 4,
        ("mine", "ward"): 2,
    }
    for suffix in ("png", "pdf"):
        drawn = sorted(path.name[:5] for path in finished.glob(f"results/figures/fig*.{suffix}"))
        assert drawn == [f"fig0{number}" for number in range(1, 7)]
    claims = pd.read_csv(finished / "results/tables/claims.csv")
    assert list(claims)[:6] == ["claim", "source", "verdict", "evidence", "whose", "depends_on"]
    assert set(claims["whose"]) == {"paper", "ours"}
    assert set(claims[claims["claim"].str.contains("faces")]["verdict"]) == {"not run"}


def test_the_phase_diagram_has_its_axes_and_falls_with_the_dimension(finished):
    table = pd.read_csv(finished / "results/tables/phase.csv")
    rates = table.groupby(["subspace_dim", "cluster_size"])["preserving_rate_mean"].mean()
    assert rates[2, 9] > 0.5 > rates[7, 9] and len(table) == 2 * 4


def test_every_column_is_used_and_explained(finished):
    check_columns(finished)
    cells = pd.read_csv(finished / "results/tables/claim_cells.csv", dtype=str).fillna("")
    for cell in cells.to_dict("records"):
        named = re.findall(r"= ([\d.]+)", cell["cell"])
        own = [cell[name] for name in cells.columns[cells.columns.get_loc("dataset") + 1 :]]
        assert sorted(map(float, named)) == sorted(map(float, filter(None, own)))


def test_the_rule_against_the_genie_comes_first_in_the_report_and_is_in_mlflow(finished):
    table = pd.read_csv(finished / "results/tables/rule_vs_genie.csv", index_col=["dataset", "p"])
    means = scores(finished).groupby(["stop", "dataset", "p"])["ccr"].mean()
    np.testing.assert_allclose(table["ccr_gain_mean"].sort_index(), means["ratio"] - means["genie"])
    ((headline,),) = query(finished, "SELECT value FROM tags WHERE key = 'finding'")
    assert f"<h3>1. {headline}</h3>" in (finished / "results/report.html").read_text("utf-8")


def test_our_own_reading_repeats_the_grid(finished):
    summary, readings = (
        pd.read_csv(finished / f"results/tables/{n}.csv") for n in ("summary", "readings")
    )
    assert set(readings) - set(summary) == {"construction", "last_batch", "rows"}
    ours = readings.query(
        "construction == 'equal' and rows == 'unscaled' and last_batch == 'dropped'"
    )
    grid, columns = (
        summary.query("part == 'synthetic' and stop == 'ratio'"),
        ["p", "tnr_mean", "anrn_mean", "ccr_mean"],
    )
    np.testing.assert_allclose(ours[columns].sort_values("p"), grid[columns].sort_values("p"))
    assert set(readings["stop"]) == {"genie", "ratio", "noise"}


def test_the_report_stands_alone_and_keeps_text_as_text(finished):
    page = (finished / "results/report.html").read_text(encoding="utf-8")
    assert {link[:1] for link in re.findall(r'(?:src|href)="(?!data:)([^"]*)', page)} == {"#"}
    assert set(re.findall(r'href="#([^"]*)', page)) <= set(re.findall(r'id="([^"]*)', page))
    assert page.index('class="finding"') < page.index('id="advice"') < page.index('id="verdicts"')
    assert page.index('id="verdicts"') < page.index("<figure") < page.index('id="config"')
    assert "&lt;b&gt;kind" in page and "<b>kind" not in page
    assert "download_yaleb" in page


def test_mlflow_holds_the_means_of_the_tables(finished):
    name = "gomp p=2 ratio rho=0.9 phi=3 sigma=0.4 n_clusters=3 synthetic"
    run = f"JOIN runs USING (run_uuid) WHERE runs.name = '{name}'"
    metrics = dict(query(finished, f"SELECT key, value FROM latest_metrics {run}"))
    params = dict(query(finished, f"SELECT key, value FROM params {run}"))
    trials = scores(finished).query("dataset == 'synthetic' and p == 2 and stop == 'ratio'")
    assert metrics["tnr_low"] < metrics["tnr"] == pytest.approx(trials["tnr"].mean())
    assert params.keys() >= {"p", "stop", "sigma", "seed", "code_version"}
    assert list(finished.glob("mlruns/*/*/artifacts/figures/fig01_deviation.png"))
    sources = [
        json.loads(text)["tags"]
        for (text,) in query(finished, "SELECT dataset_source FROM datasets")
    ]
    assert all(sources) and "my data.csv" in [source.get("path") for source in sources]


def test_a_run_of_each_experiment_leads_back_to_its_trials(finished, monkeypatch):
    monkeypatch.chdir(finished)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{finished}/mlflow.db")
    monkeypatch.syspath_prepend(finished)
    sql = """SELECT experiments.name, run_uuid, value FROM experiments
        JOIN runs USING (experiment_id) JOIN latest_metrics USING (run_uuid)
        WHERE key = 'ccr' ORDER BY runs.name"""
    runs = {
        (name.partition("/")[2], at % 3): run
        for at, (name, *run) in enumerate(query(finished, sql))
    }
    assert {name for name, _ in runs} == {
        "synthetic",
        "readings",
        "drift",
        "digits",
        "controls",
        "comparison",
        "sweeps",
    }
    for (name, _), (run_id, mean) in runs.items():
        ((count,),) = query(
            finished, f"SELECT value FROM params WHERE key = 'trials' AND run_uuid = '{run_id}'"
        )
        again = [load_trial(run_id, trial=trial).run()["ccr"] for trial in range(int(count))]
        assert np.mean(again) == pytest.approx(mean), name


def test_the_controls_are_in_a_table_in_mlflow_and_beside_the_verdicts(finished):
    controls, readings, claims = (
        pd.read_csv(finished / f"results/tables/{n}.csv")
        for n in ("controls", "readings", "claims")
    )
    assert set(controls) >= {*readings, "control"}
    for dataset in ("synthetic", "digits"):
        own = controls[controls["dataset"] == dataset].query("stop not in ['noise', 'genie']")
        own = own.query("matched_method.isna() or matched_method == 'gomp'")
        own = own.set_index(["control", "p"]).sort_index()
        assert own["anrn_mean"]["matched", 1] == pytest.approx(own["anrn_mean"]["none", 2], 1e-9)
        assert list(own["anrn_mean"]["fixed"]) == [4, 4]
    found = query(finished, "SELECT DISTINCT value FROM params WHERE key = 'control'")
    assert sorted(found) == [("fixed",), ("matched",), ("none",)]
    run = "JOIN runs USING (run_uuid) WHERE name = 'gomp p=2 ratio control=matched digits'"
    own = dict(query(finished, f"SELECT key, value FROM latest_metrics {run}"))
    assert own["ccr_gain"] == pytest.approx(own["ccr"] - own["omp_ccr"]) != 0
    assert "as many neighbours" in claims.set_index("source")["evidence"]["IV-A, Fig. 5"]


def test_an_edit_reruns_only_what_it_must(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)

    def due(*arguments):
        names = ("trials", "draws", "labelled_data", "monte_carlo")
        return {
            rule.removesuffix("_trials")
            for rule in jobs_due(tmp_path, *arguments)
            if rule.endswith(names)
        }

    grid = {"synthetic", "timing", "readings", "controls"}
    assert due("--config", "synthetic={sigma: [0.4, 0.5]}") == grid
    (tmp_path / "my_methods.py").write_text(WARD + "# edited")
    assert due("--config", "timing={trials: 2, repeats: 1}") == {"suite", "timing"}
    (tmp_path / "my_methods.py").write_text(WARD)
    data = tmp_path / "my data.csv"
    data.write_text(data.read_text().replace(";a", ";b", 1))
    os.utime(data, (0, 0))
    assert due() == {"labelled_data", "suite"}
    shutil.rmtree(tmp_path / ".snakemake")  # without its records, Snakemake sees no new parameter
    assert due() >= grid | {"suite", "monte_carlo"}


def test_nothing_of_the_users_is_lost_and_nothing_stale_stays_without_a_word(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    tex, figure = (
        tmp_path / "results/tex/synthetic.tex",
        tmp_path / "results/figures/bounds_sweeps.pdf",
    )
    tex.write_text(edited := tex.read_text() + "% my edit")
    figure.unlink()
    assert (
        "bounds_results" in jobs_due(tmp_path, "bounds")
        and not (tmp_path / "results/kept").exists()
    )
    said = study(tmp_path, "--config", "experiments=[bounds,synthetic]")
    (kept,) = tmp_path.glob("results/kept/tex/*")
    assert kept.read_text() == edited and kept.name in said and figure.exists()
    left = re.search(r"does not make.*\n(  .*\n)+", said)[0]
    assert "running_time.png" in left and "tex/faces.tex" in left and "bounds.csv" not in left


def test_a_table_does_not_outlive_its_trials_when_a_run_fails_between_them(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    rows, table = "results/jobs/ssc-gomp/comparison/ward/mine.csv", "results/tables/comparison.csv"
    (tmp_path / "my_methods.py").write_text(
        f"{WARD}import os\nclass Ward(Ward):\n    def fit_predict(self, X):\n"
        "        return 0 * X[:, 0].astype(int) + int(os.environ.get('FAIL', 0))"
    )
    study(tmp_path, rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(ENVIRONMENT, "FAIL", "yes")
        study(tmp_path, rows, "--force", succeeds=False)
    study(tmp_path, table)
    assert pd.read_csv(tmp_path / table)["ari_mean"].tolist() == [0]


def test_snakemakes_own_lists_and_report(finished, tmp_path):
    listed = study(finished, "--list-target-rules").splitlines()[1:]
    described = {line.partition(" (")[0] for line in listed if line.endswith(".)")}
    assert len(described) == len(listed) and described >= {
        "all",
        "bounds",
        "faces",
        "rule_vs_genie",
    }
    assert jobs_due(finished, "bounds", "faces", "synthetic", "controls", "comparison") == {}
    assert pd.read_table(finished / "logs/ssc-gomp/bounds/results.tsv")["s"].item() > 0
    study(finished, "--report", tmp_path / "all.zip")
    names = {Path(name).name for name in zipfile.ZipFile(tmp_path / "all.zip").namelist()}
    assert names >= {"fig05_ccr_ratio.png", "bounds.csv", "runs.csv"}


@pytest.mark.parametrize("prefix", ["", "sub"])
def test_the_workflow_is_a_module_of_another(tmp_path, prefix):
    (tmp_path / "Snakefile").write_text(
        f"module ssc:\n    snakefile: {str(workflow_root() / 'Snakefile')!r}\n"
        "    config: {'deviation': {'trials': 2}}\n"
        + (f"    prefix: {prefix!r}\n" if prefix else "")
        + "use rule * from ssc as ssc_*\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    table = Path(prefix, "results/tables/deviation.csv")
    for expected in "deviation_trials", "Nothing to be done":
        done = subprocess.run(
            [*command, table], cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True
        )
        assert done.returncode == 0 and expected in done.stderr, done.stderr
    assert pd.read_csv(tmp_path / table)["trial"].max() == 1
    subprocess.run(
        [*command, "--dry-run", "ssc_all"], cwd=tmp_path, check=True, capture_output=True
    )


def test_a_method_is_built_before_any_job_and_an_edit_during_the_run_fails_it(finished, tmp_path):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    target = "results/jobs/ssc-gomp/comparison/ward/mine.csv"
    (tmp_path / "my_methods.py").write_text("1 / 0")
    said = study(tmp_path, target, succeeds=False)
    assert "methods.ward: cannot build my_methods.Ward: ZeroDivisionError" in said
    assert "Execute" not in said
    (tmp_path / "my_methods.py").write_text(WARD + "print('# more', file=open(__file__, 'a'))\n")
    assert "a change in the module my_methods" in study(tmp_path, target, succeeds=False)


def test_logging_again_adds_nothing_and_a_deleted_store_is_rebuilt(finished):
    assert jobs_due(finished) == {}
    before, receipts = logged(finished), list(finished.glob("results/jobs/mlflow/*/*/*.json"))
    one = str(next(path for path in receipts if path.stem == "report").relative_to(finished))
    study(finished, one, "--force")
    assert logged(finished) == before
    (finished / "mlflow.db").unlink()
    shutil.rmtree(finished / "mlruns")
    assert jobs_due(finished) == {"track": len(receipts), "all": 1}
    assert all(path.exists() for path in receipts)  # a dry run deletes nothing
    study(finished, one)
    assert set(logged(finished)) < set(before) and list(finished.glob("mlruns/**/report.html"))


def test_our_limits_hold_beside_a_users_resources_and_profile(tmp_path):
    prepare(tmp_path, CONFIG)
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("keep-going: true")
    target = "results/jobs/ssc-gomp/draws/rho0.9_phi3.npz"
    said = study(tmp_path, target, "--resources", "mem_mb=9000", "heavy_jobs=2")
    provided = re.search("Provided resources: (.*)", said)[1]
    limits = {name: int(value) for name, value in re.findall(r"([a-z_]+)\W+(\d+)", provided)}
    expected = {"mem_mb": 9000, "heavy_jobs": 2, "mlflow_writers": 1, "machine": 10_000}
    assert limits.items() >= expected.items()


def test_a_killed_run_resumes_on_other_cores_to_the_same_tables(finished, tmp_path):
    prepare(tmp_path, CONFIG)
    target = ["results/tables/runs.csv", "results/tables/bounds.csv"]
    with subprocess.Popen(
        [*COMMAND, *target, "--cores", "8"],
        cwd=tmp_path,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            assert any("(Rule: synthetic_trials)" in line for line in process.stderr)
            os.killpg(process.pid, signal.SIGSTOP)
            assert "Another run" in study(tmp_path, *target, succeeds=False)
        finally:
            os.killpg(process.pid, signal.SIGKILL)
    study(tmp_path, *target, cores=1)
    pd.testing.assert_frame_equal(scores(tmp_path), scores(finished), check_exact=True)
    assert (tmp_path / target[1]).read_bytes() == (finished / target[1]).read_bytes()


def test_directory_is_where_the_config_is_written_and_read(tmp_path):
    assert "results/jobs/ssc-gomp-quick/" in study(tmp_path, "--quick", "-n", "--directory", "X")
    assert [path.name for path in tmp_path.iterdir()] == ["X"]
    (tmp_path / "X/config/config.yaml").write_text("name: seven # é", encoding="utf-16")
    assert "jobs/seven/" in study(tmp_path, "-n", "--directory", "X")


def test_a_retry_asks_for_more_memory_and_a_failure_names_its_cause(tmp_path):
    prepare(tmp_path, {"large": {"path": "my data.csv", "read": {"label_column": "absent"}}})
    output = study(tmp_path, "large", "--retries", "1", "--keep-going", succeeds=False)
    first, second = re.findall(
        r"rule large_prepare:\n(?:    .*\n)*? +resources:.*mem_mb=(\d+)", output
    )
    assert int(second) == 2 * int(first)
    assert (
        "InputError" in output
        and "Traceback" in (tmp_path / "logs/ssc-gomp/large/prepare.log").read_text()
    )


def test_the_guide_to_adding_an_experiment_works(tmp_path, monkeypatch):
    root, copy = workflow_root(), tmp_path / "checkout"
    for name in ("src", "workflow", "config", "profiles"):
        shutil.copytree(root / name, copy / name)
    guide = (root / "CONTRIBUTING.md").read_text().replace("\n   ", "\n")
    (folder := copy / "src/ssc_gomp/study/experiments/sizes").mkdir()
    (folder / "__init__.py").touch()
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", guide, re.DOTALL):
        (copy / name if "/" in name else folder / name).write_text(text)
    with (copy / "config/config.yaml").open("a") as config:
        config.write(re.search(r"`(sizes: {.*?)`", guide)[1])
    listed = (root / "Snakefile").read_text().replace("EXPERIMENTS = [", 'EXPERIMENTS = ["sizes", ')
    include = re.search(r"`(include: .*?)`", guide)[1]
    listed = listed.replace(
        'include: "workflow/rules/report', f'{include}\ninclude: "workflow/rules/report'
    )
    with (copy / "src/ssc_gomp/study/runtime/schema.py").open("a") as schema:
        schema.write("    " + re.search(r"`(sizes: dict.*?)`", guide)[1])
    (copy / "Snakefile").write_text(listed)
    monkeypatch.setitem(ENVIRONMENT, "PYTHONPATH", str(copy / "src"))
    due = study(tmp_path, "--dry-run")
    assert re.search(r"rule report:\n.*results/figures/sizes.png", due)
    study(tmp_path, "sizes")
    assert [name for name, *_ in logged(tmp_path)] == ["phi=3", "phi=6"]


def test_a_misspelt_key_is_named_before_any_job_runs(tmp_path):
    prepare(tmp_path, {"variants": {"stops": ["ratio"]}})
    assert "'variants.stops'; did you mean 'stop'?" in study(tmp_path, succeeds=False)
    assert not (tmp_path / "results").exists()


def test_the_benchmark_and_the_slow_baselines_have_targets_of_their_own(tmp_path):
    prepare(tmp_path, CONFIG | {"comparison": CONFIG["comparison"] | {"use": [], "trials": 1}})
    assert not jobs_due(tmp_path).keys() & {"suite_trials", "measure_speed", "ablation_trials"}
    study(tmp_path, "speed", "scale", "slow_baselines", "comparison_ablation")
    assert (tmp_path / "results/figures/automatic_ablation.png").exists()
    scale = pd.read_csv(tmp_path / "results/tables/scale.csv", index_col="method")
    assert (scale.loc[["auto", "command"], "ccr"] > 0.9).all()
    check_columns(tmp_path)
    speed = pd.read_csv(tmp_path / "results/tables/speed.csv")
    assert set(speed["method"]) >= {"gomp", "sklearn", "gram"} and (speed["seconds"] > 0).all()
    assert list(pd.read_csv(tmp_path / "results/slow_baselines/comparison.csv")["method"]) == [
        "ensc"
    ]
    experiments = {name for (name,) in query(tmp_path, "SELECT name FROM experiments")}
    assert experiments >= {"ssc-gomp/speed", "ssc-gomp/scale", "ssc-gomp/slow_baselines"}


@pytest.mark.parametrize(("size", "stop"), [(100, "noise"), (3000, "ratio")], ids=["Gram", "tiled"])
def test_scatter_and_gather_equals_one_fit_and_a_lost_shard_reruns_alone(tmp_path, size, stop):
    X, _ = make_subspaces(3, 60, 4, size, rho=0.8, sigma=0.6, random_state=0)
    X = np.vstack([X, -2 * X[:5], 0 * X[:1]]).astype(np.float32)
    np.save(tmp_path / "points.npy", X)
    prepare(
        tmp_path,
        {"large": {"path": "points.npy", "n_clusters": 3, "shards": 3, "params": {"stop": stop}}},
    )
    study(tmp_path, "large")
    with pytest.warns(UserWarning, match="all-zero"):
        model = GOMPClustering(3, stop=stop, random_state=0).fit(X)
    labels = pd.read_csv(tmp_path / "results/large/labels.csv")
    np.testing.assert_array_equal(labels["cluster"], model.labels_)
    weights = sparse.load_npz(tmp_path / "results/large/weights.npz")
    assert (weights != model.representation_matrix_).nnz == 0

    shutil.rmtree(tmp_path / "results/large")
    (tmp_path / "results/jobs/ssc-gomp/large/shard1.npz").unlink()
    assert jobs_due(tmp_path, "large") == {"large_shard": 1, "large_gather": 1, "large": 1}


def test_a_shard_runs_on_the_configs_device_and_asks_for_a_gpu(tmp_path):
    pytest.importorskip("torch")
    X, _ = make_subspaces(3, 60, 4, 50, rho=0.8, sigma=0.6, random_state=0)
    np.save(tmp_path / "points.npy", X)
    large = {"path": "points.npy", "n_clusters": 3, "shards": 1}
    prepare(tmp_path, {"large": large | {"device": "cuda:99"}})
    said = study(tmp_path, "large", succeeds=False)
    assert "gpu=1" in said and "device='cuda:99' cannot be used" in said
    assert "gpu=1" not in study(tmp_path, "large", "--config", "large={device: cpu}")
    weights = sparse.load_npz(tmp_path / "results/large/weights.npz")
    assert abs(weights - GOMPClustering(3).fit(X).representation_matrix_).max() < 1e-12


def test_the_guide_to_an_own_method_works(tmp_path):
    guide = (workflow_root() / "docs/own-method.md").read_text()
    config = {"variants": {"p": [1, 2], "stop": ["ratio"]}}
    for block in re.findall(r"```yaml\n(.*?)```", guide, re.DOTALL):
        update_config(config, yaml.safe_load(block))
    config["synthetic"] |= {"rho": [0.6], "phi": [3], "sigma": [0.1, 0.4], "trials": 3}
    prepare(tmp_path, config)
    (tmp_path / "mine.py").write_text("def select(X, neighbors):\n    return X @ X.T")
    said = study(tmp_path, succeeds=False)
    assert re.search("methods.mine: .*zero diagonal", said) and "Execute" not in said
    (tmp_path / "mine.py").write_text(re.search(r"```python\n(.*?)```", guide, re.DOTALL)[1])
    study(tmp_path)
    check_columns(tmp_path)

    runs = scores(tmp_path).set_index(["method", "subspace_dim", "sigma", "trial"]).sort_index()
    assert len(runs) == 4 * 2 * 2 * 3 and set(runs["anrn"]["mine"]) == {6}
    gains = pd.read_csv(tmp_path / "results/tables/differences_summary.csv")
    expected = (runs["tnr"]["mine"] - runs["tnr"]["gomp"]).groupby("subspace_dim").mean()
    np.testing.assert_allclose(
        gains.query("method == 'mine' and against == 'gomp'")["tnr_gain_mean"], expected
    )
    assert sum(name.startswith("mine rho") for name, *_ in logged(tmp_path)) == 4
    assert (tmp_path / "results/figures/fig05_ccr_ratio_n350_d10_L3.pdf").exists()
    page = (tmp_path / "results/report.html").read_text()
    assert "My method" in page and "Verdicts" not in page and "Figs. 7-11" not in page
    assert set(re.findall(r'href="#([^"]*)', page)) <= set(re.findall(r'id="([^"]*)', page))
    assert "My method" in (tmp_path / "results/tex/differences.tex").read_text()
    replay = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)[1]
    said = subprocess.check_output([sys.executable, "-P", "-c", replay], cwd=tmp_path, text=True)
    assert float(said.split()[-1]) == pytest.approx(runs["ccr"]["mine"].min())
    copy, versions = (
        yaml.safe_load((tmp_path / f"results/tables/{n}.yaml").read_text())
        for n in ("config", "versions")
    )
    assert copy["methods"] == config["methods"] and versions.keys() >= {"commit", "numpy"}

    (tmp_path / "style.yaml").write_text("figures: {width: 7}")
    due = jobs_due(tmp_path, "--configfile", "style.yaml")
    assert due == {
        "synthetic_results": 1,
        "report": 1,
        "track": 2,
        "all": 1,
    }
    with (tmp_path / "mine.py").open("a") as file:
        file.write("# edited")
    due = jobs_due(tmp_path)
    assert due["synthetic_trials"] == 2 and "draws" not in due


def test_no_credential_is_recorded_when_a_method_runs_or_the_store_fails(tmp_path, monkeypatch):
    (tmp_path / "config").mkdir()
    (tmp_path / "mine.py").write_text(
        "import sys, numpy\n"
        "def select(X, api_key):\n"
        "    assert api_key == 'SECRETone'\n"
        "    print('calling with', api_key, file=sys.stderr)\n"
        "    return abs(X @ X.T) * (1 - numpy.eye(len(X)))\n"
    )
    own = "variants={own: {mine: {function: mine.select, params: {api_key: SECRETone}}}}"
    config = {
        "experiments": ["synthetic"],
        "synthetic": CONFIG["synthetic"],
        "variants": {"p": [1]},
    }
    (tmp_path / "config/config.yaml").write_text(yaml.safe_dump(config))
    arguments = "--config", own
    assert "SECRET" not in study(tmp_path, *arguments)
    with socket.socket() as down:  # ours, and not listening
        down.bind(("127.0.0.1", 0))
        uri = f"http://me:SECRETtwo@127.0.0.1:{down.getsockname()[1]}"
        for name, value in ("MLFLOW_TRACKING_URI", uri), ("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0"):
            monkeypatch.setitem(ENVIRONMENT, name, value)
        assert "SECRET" not in study(tmp_path, *arguments, succeeds=False)
    files = (path for path in tmp_path.rglob("*") if path.is_file() and "mine." not in path.name)
    assert not [path for path in files if b"SECRET" in path.read_bytes()]
    assert query(tmp_path, "SELECT value FROM params WHERE key = 'params.api_key'")[0][0][0] == "<"

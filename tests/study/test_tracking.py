"""Studies log through `track`, and MLflow's own client says what the store then holds."""

import hashlib
import json
import math
import re
import shlex
import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path

import pandas as pd
import pytest

from ssc_gomp.study.runtime import machine, stamps
from ssc_gomp.study.runtime.launch import workflow_root
from ssc_gomp.study.runtime.rows import write_json
from ssc_gomp.study.tracking import receipts, store, ui
from ssc_gomp.study.tracking.logbook import Logbook, Run, files_run, runs_of
from ssc_gomp.study.tracking.sync import track

CURRENT, REPLACED, ALL = (
    f"tags.`{store.SUPERSEDED}` IS NULL",
    f"tags.`{store.SUPERSEDED}` = 'True'",
    "",
)
RECEIPT = "receipts/study/e.json"


@pytest.fixture(scope="module")
def empty_store(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        path = tmp_path_factory.mktemp("empty") / "mlflow.db"
        patch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{path}")
        store.connect()
    return path


@pytest.fixture
def use(empty_store, tmp_path, monkeypatch):
    """Point at a store, by default one that lies in no study's folder."""

    def use(path=tmp_path / "shared/mlflow.db"):
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            shutil.copy(empty_store, path)
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{path}")
        return store.MlflowClient(f"sqlite:///{path}")

    monkeypatch.chdir(tmp_path)
    return use


def log(folder, seed=0, text=None, version="1", **ccr):
    """Log a run for each keyword, and one with a file that holds `text`."""
    Path(folder, "results").mkdir(parents=True, exist_ok=True)
    with chdir(folder):
        table = pd.DataFrame({"method": ccr.keys(), "ccr_mean": ccr.values(), "dataset": "iris"})
        shared = {"seed": seed, "code_version": version}
        runs = [
            r._replace(name=r.params["method"])
            for r in runs_of(table, ["method", "dataset"], shared)
        ]
        if text:
            Path("results/report.html").write_text(text)
            runs.append(files_run(["results/report.html"], shared))
        write_json("outcome.json", {"logbooks": [Logbook("e", "About it.", runs)]})
        track("outcome.json", "study", RECEIPT)


def runs(client, view=CURRENT):
    return client.search_runs([client.get_experiment_by_name("study/e").experiment_id], view)


def held(client, view=CURRENT):
    found = [(r.info.run_name, r.data.metrics.get("ccr", -1)) for r in runs(client, view)]
    return sorted(found)


def is_due(folder):
    with chdir(folder):
        return not receipts.holds(RECEIPT)


def test_a_run_has_its_data_set_and_its_experiment_a_description_that_users_may_edit(use):
    client = use()
    log("a", omp=0.5)
    (run,) = runs(client)
    assert (run.info.status, run.inputs.dataset_inputs[0].dataset.name) == ("FINISHED", "iris")
    assert run.data.tags.get(store.COMMIT, "unknown") == machine.commits()["commit"].split()[0]
    log("a", omp=0.6)
    note = client.get_experiment_by_name("study/e").tags["mlflow.note.content"]
    assert note.startswith("About it.") and "study/report" in note
    assert held(client, re.search("^    (.*)", note, re.M)[1]) == [("omp", 0.6)]
    client.set_experiment_tag(run.info.experiment_id, "mlflow.note.content", "Mine.")
    log("a", omp=0.5)
    assert client.get_experiment_by_name("study/e").tags["mlflow.note.content"] == "Mine."


def test_a_result_that_new_code_repeats_keeps_its_run(use):
    client = use()
    log("a", omp=0.5)
    log("a", omp=0.5, version="2")
    (run,) = runs(client, ALL)
    assert (run.data.params["code_version"], run.data.tags["last_code_version"]) == ("1", "2")
    assert len(client.get_metric_history(run.info.run_id, "ccr")) == 1
    assert not is_due("a")


def test_a_new_time_joins_the_history_and_an_interrupted_run_is_finished(use, monkeypatch):
    client = use()
    for seconds in (3, 2):
        write_json(
            "o.json", {"logbooks": [Logbook("e", "", [Run("r", {}, {"cpu_seconds": seconds})])]}
        )
        with monkeypatch.context() as patch, pytest.raises(store.StoreError):
            patch.setattr(store.MlflowClient, "log_batch", None)
            track("o.json", "study", RECEIPT)
        track("o.json", "study", RECEIPT)
    (run,) = runs(client, ALL)
    assert (run.info.status, run.data.metrics) == ("FINISHED", {"cpu_seconds": 2})
    assert len(client.get_metric_history(run.info.run_id, "cpu_seconds")) == 2


def test_changed_dropped_and_nan_results_are_superseded_and_come_back(use):
    client = use()
    log("a", changed=0.1, dropped=0.2, nan=0.3)
    log("a", changed=0.4, nan=math.nan)
    assert held(client) == [("changed", 0.4), ("nan", -1)]
    assert held(client, REPLACED) == (first := [("changed", 0.1), ("dropped", 0.2), ("nan", 0.3)])
    log("a", changed=0.1, dropped=0.2, nan=0.3)
    assert held(client) == first and len(runs(client, ALL)) == 5
    log("a")
    assert held(client) == []


@pytest.mark.parametrize("other_seed", [0, 1])
def test_two_studies_of_one_name_leave_each_others_runs_alone(use, other_seed):
    client = use()
    log("a", omp=0.1)
    client.create_run(runs(client)[0].info.experiment_id, run_name="by hand")
    log("b", other_seed, omp=0.2)
    log("a", omp=0.3)
    assert held(client) == [("by hand", -1), ("omp", 0.2), ("omp", 0.3)]
    assert not is_due("b")


def test_no_run_is_deleted_or_restored_and_what_the_user_deleted_stays_so(use):
    client = use()
    log("a", omp=0.1, gomp=0.1)
    log("a", omp=0.2, gomp=0.2)
    first = runs(client)[0].info
    client.delete_run(first.run_id)
    log("a", omp=0.2, gomp=0.2)
    assert len(runs(client, ALL)) == 3 and len(runs(client)) == 1
    client.delete_experiment(first.experiment_id)
    log("a", omp=0.2)
    assert not runs(client, ALL)
    assert (
        len(client.search_runs([client.get_experiment_by_name("study/e (2)").experiment_id])) == 1
    )


def test_a_run_that_an_earlier_release_replaced_stays_deleted_when_its_result_returns(use):
    client = use()
    log("a", omp=0.1)
    log("a", omp=0.2)
    client.delete_run(old := runs(client, REPLACED)[0].info.run_id)
    log("a", omp=0.1)
    assert held(client) == [("omp", 0.1)] and client.get_run(old).info.lifecycle_stage == "deleted"


def test_a_store_that_was_replaced_is_filled_again(use, empty_store):
    use()
    log("a", **{f"m{number}": 0.1 for number in range(30)})
    shutil.copy("a/" + RECEIPT, other := "a/receipts/study/other.json")
    shutil.copy(empty_store, "shared/mlflow.db")
    assert is_due("a")
    log("a", **{f"m{number}": 0.1 for number in range(40)})
    assert not is_due("a") and Path(other).read_text() == "{}"


def test_the_view_has_a_column_for_each_parameter_that_varies():
    made = [Run("", {"p": p, "rho": rho, "seed": 0}, {}) for p in (1, 2) for rho in (0.3, 0.9)]
    view = json.loads(store._view(Logbook("e", "", made, ["metrics.ccr"], {"rho": 0.9})))
    assert view["columnOrder"][1:] == ["params.`p`", "metrics.`ccr`"]
    assert view["searchFilter"] == f"{CURRENT} and params.rho = '0.9'"


def reports(client, view=CURRENT):
    return sorted(Path(r.info.artifact_uri, "report.html").read_text() for r in runs(client, view))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_copied_folder_writes_nothing_into_the_original(use, tmp_path):
    use(tmp_path / "a/mlflow.db")
    log("a", text="first")
    shutil.copytree("a", "b")
    before, client = contents("a"), use(tmp_path / "b/mlflow.db")
    assert is_due("b")
    log("b", text="second")
    assert contents("a") == before
    shutil.rmtree("a")
    assert (reports(client), reports(client, REPLACED)) == (["second"], ["first"])


def test_a_moved_folder_takes_its_artifacts_along(use, tmp_path):
    use(tmp_path / "a/mlflow.db")
    log("a", text="first")
    Path("a").rename("b")
    client = use(tmp_path / "b/mlflow.db")
    log("b", text="second")
    assert (reports(client), reports(client, REPLACED)) == (["second"], ["first"])
    assert not Path("a").exists()
    shutil.rmtree("b/mlruns")
    assert is_due("b")
    log("b", text="second")
    assert reports(client) == ["second"]


def test_in_a_shared_store_a_copy_is_another_study_and_a_moved_folder_the_same(use):
    client = use()
    log("a", text="original")
    shutil.copytree("a", "copy")
    log("copy", text="copy")
    Path("a").rename("renamed")
    log("renamed", text="renamed")
    shutil.copytree("renamed", "other disk")
    shutil.rmtree("renamed")
    log("other disk", text="moved")
    assert reports(client) == ["copy", "moved"]
    assert not Path("a").exists() and not Path("renamed").exists()


@pytest.mark.parametrize("is_inside", [True, False])
def test_runs_of_format_1_are_the_studys_if_they_have_its_result_or_are_in_its_folder(
    use, tmp_path, is_inside
):
    client = use(tmp_path / ("a" if is_inside else "shared") / "mlflow.db")
    experiment = client.create_experiment("study/e")
    for name, ccr in (("omp", 0.1), ("gomp", 0.2)):
        run_id = client.create_run(experiment, 0, {"ssc_gomp.key": name}, name).info.run_id
        client.log_param(run_id, "seed", 0)
        client.log_metric(run_id, "ccr", ccr)
    log("a", omp=0.1, gomp=0.5)
    assert held(client, ALL) == [("gomp", 0.2), ("gomp", 0.5), ("omp", 0.1)]
    assert held(client, REPLACED) == [("gomp", 0.2)] * is_inside


def change_store(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        for statement in statements:
            database.execute(statement)


def test_studies_in_a_folder_and_its_subfolder_leave_each_others_runs_alone(use, tmp_path):
    for place in [tmp_path / "a/mlflow.db", tmp_path / "a/sub/mlflow.db"]:
        client = use(place)
        for ccr, folder in enumerate(["a/sub", "a", "a/sub", "a"]):
            log(folder, omp=ccr)
        assert held(client) == [("omp", 2), ("omp", 3)], place


@pytest.mark.parametrize("name", ["study/e", "ssc-gomp/cluster"])
def test_a_chosen_artifact_location_stays(use, tmp_path, name):
    client, place = use(), tmp_path / "large disk/mlruns/1"
    assert client.create_experiment(name, str(place)) == "1"
    for _ in range(2):
        number = store.open_experiment(store.connect(), name, Logbook("e", "", []))
        log("a", text="report")
    assert client.get_experiment(number).artifact_location == str(place)
    assert bool(list(place.rglob("report.html"))) == (name == "study/e")


def test_a_percent_sign_in_the_path_leaves_one_store(use, tmp_path):
    client = use(tmp_path / "my%20runs/mlflow.db")
    log("a%20b", text="report")
    assert not is_due("a%20b")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a%20b", "my%20runs"]
    assert len(runs(client)) == len(list(tmp_path.glob("my%20runs/mlruns/1/*/*/report.html"))) == 1


def test_a_data_sets_digest_is_that_of_its_content(use, monkeypatch):
    client = use()

    def digests(view=CURRENT):
        return [{d.dataset.digest for d in r.inputs.dataset_inputs} for r in runs(client, view)]

    by_name = hashlib.sha256(b"iris").hexdigest()[:8]  # as format version 2 has it
    for digest in (by_name, "1" * 16, "2" * 16):
        monkeypatch.setattr(stamps, "data_digests", lambda digest=digest: {"iris": digest})
        log("a", omp=0.5)
    assert (digests(), digests(REPLACED)) == ([{"2" * 16}], [{by_name, "1" * 16}])


def test_drawn_data_has_a_digest_for_each_setting_and_seed():
    table = pd.DataFrame({"p": [1, 2, 1], "sigma": [0.1, 0.1, 0.2]})
    a, b, c, d, *_ = (
        run.dataset_digest
        for seed in (0, 1)
        for run in runs_of(table, ["p", "sigma"], {"seed": seed}, "synthetic")
    )
    assert a == b and len({a, c, d}) == 3


def test_the_ui_finds_our_experiments_behind_a_thousand_others(use, tmp_path):
    client = use()
    log("a", omp=0.5)
    change_store(
        tmp_path / "shared/mlflow.db",
        """WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 1100)
        INSERT INTO experiments (name, lifecycle_stage) SELECT 'a' || i, 'active' FROM n""",
    )
    assert "study/e" in dict(ui._views(client))


def test_the_documented_command_removes_deleted_runs_and_their_files(use, tmp_path, monkeypatch):
    from mlflow.cli import cli

    client = use(tmp_path / "a/mlflow.db")
    log("a", text="first")
    log("a", text="second")
    client.delete_run(runs(client, REPLACED)[0].info.run_id)
    (command,) = re.findall(
        r"^mlflow (gc .*)", (workflow_root() / "docs/mlflow.md").read_text(), re.M
    )
    monkeypatch.setattr("mlflow.tracking._tracking_service.utils._tracking_uri", None)
    with chdir("a"):
        cli(shlex.split(command.replace("///", f"///{tmp_path}/a/")), standalone_mode=False)
    assert reports(client, ALL) == ["second"]
    assert len(list(tmp_path.glob("a/mlruns/**/report.html"))) == 1


def test_a_run_stands_whose_interval_was_not_cut_to_its_range(use):
    client = use()
    for low in (-3.0, 0.0):
        run = Run("r", {"p": 1}, {"anrn": 1.0, "anrn_low": low})
        write_json("o.json", {"logbooks": [Logbook("e", "", [run])]})
        track("o.json", "study", RECEIPT)
    (run,) = runs(client, ALL)
    assert run.data.metrics["anrn_low"] == 0


def test_a_run_that_lacks_only_a_new_metric_stands_and_is_given_it(use):
    client = use()
    for scores in ({"ccr": 0.5}, {"ccr": 0.5, "components": 3}):
        book = Logbook("e", "About it.", [Run("a", {"seed": 0}, scores)])
        write_json("outcome.json", {"logbooks": [book]})
        track("outcome.json", "study", RECEIPT)
    assert [run.data.metrics for run in runs(client, ALL)] == [scores]

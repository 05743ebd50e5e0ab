"""Studies log through `track`, and MLflow's own client says what the store then holds."""

import hashlib
import math
import re
import shlex
import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path

import pandas as pd
import pytest

from ssc_gomp.study.runtime import stamps
from ssc_gomp.study.runtime.launch import workflow_root
from ssc_gomp.study.runtime.rows import write_json
from ssc_gomp.study.tracking import receipts, store, sync, ui
from ssc_gomp.study.tracking.logbook import Logbook, Run, files_run, runs_of
from ssc_gomp.study.tracking.sync import track

ACTIVE, DELETED, ALL = 1, 2, 3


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
        track("outcome.json", "study", seed, "receipt.json")


def runs(client, view=ACTIVE):
    return client.search_runs([client.get_experiment_by_name("study/e").experiment_id], "", view)


def held(client, view=ACTIVE):
    found = [(r.info.run_name, r.data.metrics.get("ccr", -1)) for r in runs(client, view)]
    return sorted(found)


def is_due(folder):
    with chdir(folder):
        return receipts.is_stale("receipt.json")


def test_a_run_has_its_data_set_and_its_experiment_a_description_that_users_may_edit(use):
    client = use()
    log("a", omp=0.5)
    (run,) = runs(client)
    assert (run.info.status, run.inputs.dataset_inputs[0].dataset.name) == ("FINISHED", "iris")
    assert client.get_experiment_by_name("study/e").tags["mlflow.note.content"] == "About it."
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
    monkeypatch.setattr(sync, "sqlite_file", lambda uri: None)  # as on a server
    for seconds in (3, 2):
        write_json(
            "o.json", {"logbooks": [Logbook("e", "", [Run("r", {}, {"cpu_seconds": seconds})])]}
        )
        with monkeypatch.context() as patch, pytest.raises(store.StoreError):
            patch.setattr(store.MlflowClient, "log_batch", None)
            track("o.json", "study", 0, "receipt.json")
        track("o.json", "study", 0, "receipt.json")
    (run,) = runs(client, ALL)
    assert (run.info.status, run.data.metrics) == ("FINISHED", {"cpu_seconds": 2})
    assert len(client.get_metric_history(run.info.run_id, "cpu_seconds")) == 2


def test_changed_dropped_and_nan_results_are_superseded_and_come_back(use):
    client = use()
    log("a", changed=0.1, dropped=0.2, nan=0.3)
    log("a", changed=0.4, nan=math.nan)
    assert held(client) == [("changed", 0.4), ("nan", -1)]
    assert held(client, DELETED) == (first := [("changed", 0.1), ("dropped", 0.2), ("nan", 0.3)])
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


def test_restoring_a_run_or_deleting_the_experiment_leaves_no_duplicate(use):
    client = use()
    for folder, ccr in (("a", 0.1), ("a", 0.2), ("b", 0.3), ("b", 0.4)):
        log(folder, omp=ccr)
    old = next(run for run in runs(client, DELETED) if run.data.metrics["ccr"] == 0.1).info
    for disturb, name in (
        (client.restore_run, old.run_id),
        (client.delete_experiment, old.experiment_id),
    ):
        disturb(name)
        assert is_due("a")
        log("a", omp=0.2)
        assert held(client) == [("omp", 0.2), ("omp", 0.4)]
        assert held(client, DELETED) == [("omp", 0.1), ("omp", 0.3)]


def reports(client, view=ACTIVE):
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
    assert (reports(client), reports(client, DELETED)) == (["second"], ["first"])


def test_a_moved_folder_takes_its_artifacts_along(use, tmp_path):
    use(tmp_path / "a/mlflow.db")
    log("a", text="first")
    Path("a").rename("b")
    client = use(tmp_path / "b/mlflow.db")
    log("b", text="second")
    assert (reports(client), reports(client, DELETED)) == (["second"], ["first"])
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


def test_runs_of_format_1_belong_to_the_folder_that_has_their_receipt(use):
    client = use()
    experiment = client.create_experiment("study/e")
    ids = {}
    for name, seed, ccr in (("omp", 0, 0.1), ("gomp", 0, 0.2), ("omp", 1, 0.3)):
        ids[ccr] = run_id = client.create_run(
            experiment, 0, {"ssc_gomp.key": name}, name
        ).info.run_id
        client.log_param(run_id, "seed", seed)
        client.log_metric(run_id, "ccr", ccr)
    write_json("a" / receipts.folder() / "study.json", {"run_id": ids[0.2]})
    log("newcomer", omp=0.4)
    assert held(client, DELETED) == []
    log("a", omp=0.1, gomp=0.5)
    assert held(client) == [("gomp", 0.5), ("omp", 0.1), ("omp", 0.3), ("omp", 0.4)]
    assert [run.info.run_id for run in runs(client, DELETED)] == [ids[0.2]]
    assert client.get_run(ids[0.1]).info.lifecycle_stage == "active"


def change_store(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        for statement in statements:
            database.execute(statement)


@pytest.mark.parametrize("format_2", [False, True])
def test_studies_in_a_folder_and_its_subfolder_leave_each_others_runs_alone(
    use, tmp_path, format_2
):
    for number, place in enumerate([tmp_path / "a/mlflow.db", tmp_path / "a/sub/mlflow.db"]):
        client = use(place)
        for ccr, folder in enumerate(["a/sub", "a", "a/sub", "a"]):
            log(folder, omp=ccr)
            if format_2:
                change_store(
                    place,
                    """UPDATE tags SET key = 'ssc_gomp.at_home',
                    value = iif(value = 'elsewhere', 'False', 'True')
                    WHERE key = 'ssc_gomp.home'""",
                )
        assert held(client) == [("omp", 2), ("omp", 3)], number


def test_a_copy_of_a_folder_of_format_2_keeps_the_runs_in_its_store(use, tmp_path):
    use(tmp_path / "a/mlflow.db")
    log("a", omp=0.1)
    old = "UPDATE tags SET key = 'ssc_gomp.at_home', value = 'True' WHERE key = 'ssc_gomp.home'"
    change_store("a/mlflow.db", old)
    shutil.copytree("a", "b")
    client = use(tmp_path / "b/mlflow.db")
    log("b", omp=0.2)
    assert held(client) == [("omp", 0.2)]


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

    def digests(view=ACTIVE):
        return [{d.dataset.digest for d in r.inputs.dataset_inputs} for r in runs(client, view)]

    by_name = hashlib.sha256(b"iris").hexdigest()[:8]  # as format version 2 has it
    for digest in (by_name, "first", "second"):
        monkeypatch.setattr(stamps, "data_digests", lambda digest=digest: {"iris": digest})
        log("a", omp=0.5)
    assert (digests(), digests(DELETED)) == ([{"second"}], [{by_name, "first"}])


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


def test_the_documented_command_removes_superseded_runs_and_their_files(use, tmp_path, monkeypatch):
    from mlflow.cli import cli

    client = use(tmp_path / "a/mlflow.db")
    log("a", text="first")
    log("a", text="second")
    (command,) = re.findall(
        r"^mlflow (gc .*)", (workflow_root() / "docs/mlflow.md").read_text(), re.M
    )
    monkeypatch.setattr("mlflow.tracking._tracking_service.utils._tracking_uri", None)
    with chdir("a"):
        cli(shlex.split(command.replace("///", f"///{tmp_path}/a/")), standalone_mode=False)
    assert reports(client, ALL) == ["second"]
    assert len(list(tmp_path.glob("a/mlruns/**/report.html"))) == 1


def test_runs_made_in_bulk_are_those_that_mlflows_client_makes(use, tmp_path, monkeypatch):
    dumps = []
    for name in ("bulk", "client"):
        use(tmp_path / f"{name}/mlflow.db")
        log("a", omp=0.5, gomp=math.inf)
        monkeypatch.setattr(sync, "sqlite_file", lambda uri: None)
        with closing(sqlite3.connect(f"{name}/mlflow.db")) as database:
            rows = (line.replace(f"/{name}/", "/") for line in database.iterdump())
            dumps.append(sorted(re.sub(r"\b([0-9a-f]{32}|\d{13})\b", "?", row) for row in rows))
    assert dumps[0] == dumps[1] and sum('INTO "inputs"' in row for row in dumps[0]) == 2


def test_a_run_stands_whose_interval_was_not_cut_to_its_range(use, monkeypatch):
    client = use()
    for low in (-3.0, 0.0):
        run = Run("r", {"p": 1}, {"anrn": 1.0, "anrn_low": low})
        write_json("o.json", {"logbooks": [Logbook("e", "", [run])]})
        with monkeypatch.context() as patch:
            if low:  # as format version 2 has it
                patch.setattr(sync, "_scores", dict)
            track("o.json", "study", 0, "receipt.json")
    (run,) = runs(client, ALL)
    assert run.data.metrics["anrn_low"] == 0


def test_a_run_that_lacks_only_a_new_metric_stands_and_is_given_it(use):
    client = use()
    for scores in ({"ccr": 0.5}, {"ccr": 0.5, "components": 3}):
        book = Logbook("e", "About it.", [Run("a", {"seed": 0}, scores)])
        write_json("outcome.json", {"logbooks": [book]})
        track("outcome.json", "study", 0, "receipt.json")
    assert [run.data.metrics for run in runs(client, ALL)] == [scores]

import pytest

from ssc_gomp.study.tracking import Run, connect, synchronise


@pytest.fixture
def client(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path}/elsewhere.db")
    return connect()


def test_each_run_is_held_once_through_reruns_changes_and_interruptions(client, tmp_path):
    def stored(view=1):
        experiment = client.get_experiment_by_name("e").experiment_id
        found = client.search_runs([experiment], run_view_type=view)
        return sorted((r.info.run_name, r.info.status, r.data.metrics.get("ccr")) for r in found)

    a, b = (Run("e", name, {"trials": 3}, {"ccr": 0.5, "nmi": float("nan")}) for name in "ab")
    first = synchronise([a])
    assert synchronise([a]) == first and len(client.get_metric_history(first, "ccr")) == 1

    experiment = client.get_run(first).info.experiment_id
    client.create_run(experiment, tags={"ssc_gomp.key": "b"}, run_name="b")  # killed here
    client.create_run(experiment, run_name="someone else's")
    assert synchronise([b, a._replace(metrics={"ccr": 0.7})]) == first
    others = [("b", "FINISHED", 0.5), ("someone else's", "RUNNING", None)]
    assert stored() == [("a", "FINISHED", 0.7), *others]

    assert synchronise([a._replace(params={"trials": 9})]) != first
    assert stored() == [("a", "FINISHED", 0.5), *others]
    assert stored(view=2) == [("a", "FINISHED", 0.7)]  # deleted, and can be restored
    assert not (tmp_path / "mlflow.db").exists()

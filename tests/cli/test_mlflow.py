"""`cluster --mlflow` when the store fails, and `ssc-gomp ui`."""

import json
import re
import signal
import socket
import subprocess
import sys
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import psutil
import pytest

from ssc_gomp.cli import main
from ssc_gomp.study.tracking import store


@pytest.fixture
def unavailable(monkeypatch):
    """A server that answers 503 and asks for an hour's patience. Yields the requests it got."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_response(503)
            self.send_header("Retry-After", "3600")
            self.end_headers()

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv(
            "MLFLOW_TRACKING_URI", f"http://me:secret@127.0.0.1:{server.server_port}"
        )
        yield requests
        server.shutdown()


def test_a_failing_server_is_named_before_the_fit(cluster, unavailable):
    run = cluster("points.csv --mlflow -o labels.csv")
    assert run.code == 1 and "503" in run.err and "Found" not in run.err
    assert "secret" not in run.err and 1 <= len(unavailable) <= 6


def test_a_server_that_never_answers_is_given_up(cluster, monkeypatch):
    monkeypatch.setattr(store, "_PATIENCE", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{silent.getsockname()[1]}")
        run = cluster("points.csv --mlflow")
    assert run.code == 1 and "no answer" in run.err


def test_labels_survive_a_store_that_fails_after_the_fit(cluster, monkeypatch, tmp_path):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path}/runs.db")
    monkeypatch.setattr(store.MlflowClient, "log_artifact", lambda *_: 1 / 0)
    expected = cluster("points.csv -p 2").out
    printed, written, described = (
        cluster(f"points.csv -p 2 --mlflow {flag}") for flag in ("", "-o labels.csv", "--json")
    )
    assert printed.out == Path("labels.csv").read_text() == expected
    result = json.loads(described.out)
    assert result["mlflow_run_id"] is None and len(result["clusters"]) == expected.count("\n") - 1
    for run in (printed, written, described):
        assert run.code == 1 and "written, but not logged" in run.err


def test_ui_serves_the_store_on_loopback_until_it_is_stopped(
    cluster, monkeypatch, tmp_path, capsys
):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path}/runs.db")
    assert main(["ui"]) == 1 and "there is no" in capsys.readouterr().err
    assert cluster("points.csv -p 2 --mlflow").code == 0
    command = [sys.executable, "-m", "ssc_gomp", "ui"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            link = next(line for line in process.stdout if "#" in line).strip()
            base, number = re.match(
                r"(http://127.0.0.1:\d+)/#/experiments/(\d+)/runs", link
            ).groups()
            address = f"{base}/api/2.0/mlflow/experiments/get?experiment_id={number}"
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                address
            ) as reply:
                tags = {t["key"]: t["value"] for t in json.load(reply)["experiment"]["tags"]}
            view = tags["mlflow.sharedViewState." + link.partition("viewStateShareKey=")[2]]
            assert "metrics.`ccr`" in json.loads(view)["selectedColumns"]
            servers = psutil.Process(process.pid).children(recursive=True)
            assert servers[-1].environ()["MLFLOW_DISABLE_TELEMETRY"] == "true"
            assert {c.laddr.ip for s in servers for c in s.net_connections()} == {"127.0.0.1"}
        finally:
            process.send_signal(signal.SIGTERM)
        process.communicate(timeout=60)  # returns once the server has let go of the pipe too

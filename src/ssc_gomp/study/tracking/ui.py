"""`ssc-gomp ui`: MLflow's UI on the store of the current folder."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress

from mlflow import MlflowClient

from ..runtime.credentials import scrub
from . import store
from .address import sqlite_file, tracking_uri

_HOST = "127.0.0.1"
_PORTS = range(5000, 5050)
_START_SECONDS = 120
# The headings of the links, each with how the names of its experiments end.
_GROUPS = {
    "What the stopping rule costs": ("/rule_vs_genie",),
    "OMP against GOMP": ("/synthetic", "/yaleb", "/digits"),
    "Other experiments": ("",),
}


def show(port: int | None) -> int:
    """Print the links, and serve the store until interrupted. A server needs only the links."""
    uri = tracking_uri()
    file = sqlite_file(uri)
    if file is not None and not file.exists():
        raise store.StoreError(
            f"there is no {file}; run `ssc-gomp study` or `ssc-gomp cluster --mlflow` first"
        )
    with store.reporting_failures():
        views = list(_views(store.connect()))
    if uri.startswith(("http://", "https://")):
        _print_links(scrub(uri).rstrip("/"), views)
        return 0
    port = _free_port(port)
    command = [sys.executable, "-m", "mlflow", "ui", "--host", _HOST, "--port", str(port)]
    command += ["--workers", "1", "--uvicorn-opts", "--log-level warning"]
    environment = os.environ | {
        "MLFLOW_BACKEND_STORE_URI": uri,
        "MLFLOW_DISABLE_TELEMETRY": "true",
        "PYTHONWARNINGS": "ignore",
        "DO_NOT_TRACK": "true",
        "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",  # workers for its GenAI features
    }
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    with subprocess.Popen(command, env=environment) as server:
        try:
            _wait_for(server, port)
            _print_links(f"http://{_HOST}:{port}", views)
            print("Ctrl-C stops the server.", flush=True)
            return server.wait()
        finally:
            _stop(server)


def _views(client: MlflowClient) -> Iterator[tuple[str, str]]:
    for experiment in store.all_pages(client.search_experiments, order_by=["name"]):
        address = f"#/experiments/{experiment.experiment_id}/runs?workflowType=machine_learning"
        if f"mlflow.sharedViewState.{store.VIEW}" in experiment.tags:
            yield experiment.name, f"{address}&viewStateShareKey={store.VIEW}"
        elif experiment.name != "Default":
            yield experiment.name, address


def _print_links(base: str, views: list[tuple[str, str]]) -> None:
    groups: dict[str, list[tuple[str, str]]] = {title: [] for title in _GROUPS}
    for view in views:
        groups[
            next(
                title
                for title, ends in _GROUPS.items()
                if view[0].partition(" (")[0].endswith(ends)
            )
        ].append(view)
    print(f"MLflow is at {base}/")
    for title, group in groups.items():
        if group:
            print(f"\n{title}:")
        for name, address in group:
            print(f"  {name if name.isprintable() else ascii(name)}\n    {base}/{address}")
    print(flush=True)


def _free_port(wanted: int | None) -> int:
    for port in [wanted] if wanted else _PORTS:
        with suppress(OSError), socket.create_server((_HOST, port)):
            return port
    raise store.StoreError(f"port {wanted or _PORTS[0]} is not free; choose another with --port")


def _wait_for(server: subprocess.Popen, port: int) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection((_HOST, port), timeout=1):
            return
        time.sleep(0.2)
    raise store.StoreError("MLflow's server did not start")


def _stop(server: subprocess.Popen) -> None:
    """MLflow serves from a child process, which would outlive it."""
    import psutil

    with suppress(psutil.Error):
        for process in psutil.Process(server.pid).children(recursive=True):
            process.terminate()
    server.terminate()

"""The installed command, run as a user runs it."""

import io
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from ssc_gomp import __version__

ENVIRONMENT = os.environ | {
    "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
}
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT}
DOCS = Path(__file__).parents[2] / "docs"


def test_points_come_back_clustered_in_their_order_whatever_the_locale(data):
    data = data.rename(index={"p0": "Zoë"})
    done = subprocess.run(
        ["ssc-gomp", "cluster", "-"],
        input=data.to_csv(sep=";", decimal=",").encode("utf-16"),
        capture_output=True,
        env=ENVIRONMENT | {"PYTHONIOENCODING": "ascii"},
        check=True,
    )
    result = pd.read_csv(io.BytesIO(done.stdout))
    assert list(result.columns) == ["id", "cluster"] and list(result.id) == list(data.index)
    assert adjusted_rand_score(data.label, result.cluster) == 1
    for said in ("90 points with 60 features", "label (labels)", "Found 3 clusters (estimated"):
        assert said in done.stderr.decode()
    assert b"doubtful" not in done.stderr and b"\r" not in done.stderr


@pytest.mark.parametrize("words", ["--version", "--help", "cluster --help", "study --help"])
def test_help_imports_nothing_heavy(words):
    command = [sys.executable, "-X", "importtime", "-m", "ssc_gomp", *words.split()]
    done = subprocess.run(command, text=True, check=True, **PIPES)
    assert (__version__ if words == "--version" else "usage: ssc-gomp") in done.stdout
    assert "ssc_gomp.cli" in done.stderr
    assert not re.search(r"\b(numpy|scipy|numba|sklearn|mlflow|snakemake)\b", done.stderr)


def test_a_closed_pipe_ends_quietly(data):
    with subprocess.Popen(["ssc-gomp", "cluster", "points.csv", "-p", "2"], **PIPES) as process:
        process.stdout.close()
        said = process.stderr.read()
    assert process.returncode == 141
    assert b"Error" not in said and b"Traceback" not in said


def test_an_interrupt_ends_quietly_and_writes_nothing(data):
    with subprocess.Popen(
        ["ssc-gomp", "cluster", "points.csv", "-o", "out.csv"],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **PIPES,
    ) as process:
        assert process.stderr.readline().startswith(b"Read")
        process.send_signal(signal.SIGINT)
        said = process.stderr.read()
    assert process.returncode == 130 and b"Traceback" not in said
    assert [path.name for path in Path().iterdir()] == ["points.csv"]


@pytest.mark.parametrize("closed", ["2>&-", "2>/dev/full"])
def test_the_labels_do_not_depend_on_a_working_stderr(data, closed):
    done = subprocess.run(f"ssc-gomp cluster points.csv -p 2 {closed}", shell=True, **PIPES)
    assert done.returncode == 0 and list(pd.read_csv(io.BytesIO(done.stdout)).id) == [*data.index]


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_is_not_lost_and_leaves_no_file(data, name, code):
    program = """
import contextlib, signal, sys
from ssc_gomp.cli import main, outputs
def swallowing(*_):
    with contextlib.suppress(BaseException):
        signal.raise_signal(signal.NAME)
outputs.shutil.copyfile = lambda _, scratch: (scratch.touch(), swallowing())
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main())
"""
    words = ["cluster", "points.csv", "-p", "2", "-o", "out.csv"]
    command = [sys.executable, "-c", program.replace("NAME", name), *words]
    done = subprocess.run(command, **PIPES | {"env": ENVIRONMENT | {"TMPDIR": str(Path.cwd())}})
    assert done.returncode == code and b"Traceback" not in done.stderr
    assert [path.name for path in Path().iterdir()] == ["points.csv"]


def test_the_tutorial_runs(tmp_path):
    real = DOCS.parents[1] / "shared/data/benchmark"
    (tmp_path / "data").symlink_to(real)
    blocks = re.findall(
        r"```(sh|python)\n(.*?)```", (DOCS / "tutorial.md").read_text("utf-8"), re.S
    )
    said = ""
    for language, code in blocks:
        if "data/" in code and not real.is_dir():
            continue
        command = ["bash", "-euc", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, text=True, **PIPES)
        assert done.returncode == 0, code + done.stderr
        said += done.stdout + done.stderr
    assert "Found 3 clusters" in said and "CCR 1.0000" in said
    assert {"labels.csv", "clusters.png", "graph.npz"} <= {path.name for path in tmp_path.iterdir()}


def test_the_docs_name_every_flag():
    usage = subprocess.run(["ssc-gomp", "cluster", "--help"], text=True, check=True, **PIPES).stdout
    flag = r"(?<![\w-])--[a-z][a-z-]*[a-z]"
    documented = set(re.findall(flag, (DOCS / "command.md").read_text("utf-8")))
    assert documented - {"--quick", "--version", "--cores", "--port", "--directory"} == set(
        re.findall(flag, usage)
    )

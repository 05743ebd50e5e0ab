"""The command overwrites no input, and passes the data on to nobody."""

import gzip
import json
import os
import stat
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite

from ssc_gomp.cli import main, model_file

COUNTS = np.random.default_rng(0).poisson(3, (12, 6))
OUTPUTS = "-o o.csv --report r.html --save-model m.npz --outlier-scores s.csv --completed c.npy"


def envi():
    COUNTS.astype("u1").tofile("scene")
    fields = "samples = 4\nlines = 3\nbands = 6\ndata type = 1\ninterleave = bip"
    Path("scene.hdr").write_text(f"ENVI\n{fields}\n")


def tenx():
    Path("cells").mkdir()
    mmwrite("cells/matrix.mtx", sparse.coo_array(COUNTS.T))
    Path("cells/barcodes.tsv").write_text("".join(f"AC{i}\n" for i in range(12)))
    Path("cells/genes.tsv.gz").write_bytes(gzip.compress(b"a\nb\nc\nd\ne\nf\n"))


def cluto():
    Path("a.mat").write_text("12 6\n" + "\n".join(" ".join(map(str, row)) for row in COUNTS))
    Path("a.mat.rclass").write_text("u\nv\n" * 6)


def images():
    Path("faces").mkdir()
    for number, row in enumerate(COUNTS.astype("u1")):
        Image.fromarray(row.reshape(2, 3)).save(f"faces/{number}", "PNG")


@pytest.mark.parametrize(
    ("make", "source", "victim"),
    [
        (envi, "scene.hdr", "scene"),
        (envi, "scene", "scene.hdr"),
        (tenx, "cells", "cells/matrix.mtx"),
        (tenx, "cells/matrix.mtx", "cells/barcodes.tsv"),
        (cluto, "a.mat", "a.mat.rclass"),
        (cluto, "zeros.npy --labels a.mat", "a.mat.rclass"),
        (images, "faces", "faces/3"),
    ],
)
def test_no_file_that_was_read_is_overwritten_under_any_name(cluster, make, source, victim):
    make()
    np.save("zeros.npy", COUNTS)
    before = Path(victim).read_bytes()
    os.link(victim, "hard.csv")
    Path("soft.csv").symlink_to(victim)
    for name in victim, "hard.csv", "soft.csv":
        run = cluster(f"{source} -k 2 -o {name}")
        assert run.code == 1 and "would overwrite the input" in run.err
    assert Path(victim).read_bytes() == before


def mode(name):
    return stat.S_IMODE(Path(name).stat().st_mode)


@pytest.mark.parametrize(
    ("file", "folder", "expected"),
    [(0o600, 0o755, 0o600), (0o640, 0o755, 0o640), (0o444, 0o755, 0o644), (0o644, 0o700, 0o600)],
)
def test_outputs_are_no_more_readable_than_the_input(cluster, file, folder, expected):
    Path("in").mkdir(folder)
    Path("points.csv").rename("in/points.csv").chmod(file)
    Path("o.csv").touch(0o644)
    earlier = os.umask(0o022)
    try:
        run = cluster(f"in/points.csv -k 3 --missing complete {OUTPUTS}")
        assert main(["predict", "m.npz", "in/points.csv", "-o", "p.csv"]) == 0
    finally:
        os.umask(earlier)
    assert {mode(name) for name in [*OUTPUTS.split()[1::2], "p.csv"]} == {expected}
    for said in "r.html holds the ids", "c.npy holds all the rows", "no row and no id":
        assert said in run.err


def test_a_model_holds_rows_only_where_they_vote_and_says_so(cluster):
    rng, angles = np.random.default_rng(0), np.linspace(0, 6, 300)
    rings = np.c_[np.cos(angles), np.sin(angles)] * (1 + np.arange(300) % 2)[:, None]
    np.save("rings.npy", rings + 0.02 * rng.normal(size=(300, 2)))
    run = cluster("rings.npy -k 2 --missing complete --save-model m.npz")
    stored = model_file.load("m.npz")["predictor"]
    assert not len(stored["completer"]["donors"]) and len(stored["voters"]["points"]) == 300
    assert "m.npz holds 300 of the rows" in run.err


def test_marked_ids_are_pointed_out(cluster, data):
    data.rename(index="-/-{}".format).to_csv("signs.csv")
    assert "90 id(s) got a leading '" in cluster("signs.csv -p 2 -q").err
    assert "leading" not in cluster("signs.csv -p 2 --json").err + cluster("points.csv -p 2").err


def test_mlflow_gets_labels_scores_and_settings_alone_and_revives_nothing(
    cluster, data, monkeypatch, tmp_path
):
    monkeypatch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri := f"sqlite:///{tmp_path / 'runs.db'}")
    client = pytest.importorskip("mlflow").MlflowClient(uri)
    Path("patients").mkdir()
    (source := Path("points.csv").rename(tmp_path / "patients/a.csv")).chmod(0o600)
    words = f"{source} -k 3 --score --mlflow --json --missing complete"
    run = client.get_run(json.loads(cluster(f"{words} {OUTPUTS}").out)["mlflow_run_id"])
    assert (run.data.params["input"], run.data.metrics["ccr"]) == ("a.csv", 1)
    files = {path.name: path for path in Path("mlruns").rglob("*.*")}
    assert {name: mode(p) for name, p in files.items()} == {
        "labels.csv": 0o600,
        "result.json": 0o600,
    }
    assert pd.read_csv(files["labels.csv"]).equals(pd.read_csv("o.csv"))
    assert not any(b"patients" in path.read_bytes() for path in [*files.values(), Path("runs.db")])

    client.delete_experiment(run.info.experiment_id)
    second = json.loads(cluster(words).out)["mlflow_run_id"]
    assert [one.info.run_id for one in client.search_runs([run.info.experiment_id])] == [second]

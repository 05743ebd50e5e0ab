import csv
import io
import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmread
from sklearn import metrics
from sklearn.datasets import make_circles

from ssc_gomp import GOMPClustering
from ssc_gomp.cli import console, main, picture, savers

METHODS = pytest.mark.parametrize("method", ["auto", "gomp"])


def points(data):
    return data.drop(columns="label").to_numpy()


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("--method gomp", {}),
        ("-p 1 --max-iter 2", {"p": 1, "max_iter": 2}),
        ("--subspace-dim 5", {"stop": "genie", "subspace_dim": 5}),
        ("--tol 0.2 --jobs 1", {"stop": "residual", "tol": 0.2}),
        ("--no-normalize --ambient-dim 9", {"normalize": False, "ambient_dim": 9}),
    ],
)
def test_the_papers_settings_reach_the_estimator(cluster, data, flags, settings):
    result = json.loads(cluster(f"points.csv -k 3 --json --graph g.npz --seed 4 {flags}").out)
    model = GOMPClustering(3, random_state=4, **settings).fit(points(data))
    assert result["method"] == "gomp" and settings.items() <= result["settings"].items()
    assert result["clusters"] == model.labels_.tolist()
    np.testing.assert_allclose(sparse.load_npz("g.npz").toarray(), model.affinity_matrix_.toarray())


@METHODS
def test_json_and_messages_agree_and_runs_repeat(cluster, data, method):
    run = cluster(f"points.csv --method {method} --json -o out.tsv")
    result = json.loads(run.out)
    assert result["method"] == method and result["explanation"] in run.err
    assert (result["cluster_sizes"], result["scores"]) == ([30] * 3, None)
    assert result["ids"] == list(data.index) and not result["doubtful"]
    again = cluster(f"points.csv --method {method} -q")
    assert Path("out.tsv").read_text() == again.out.replace(",", "\t")
    assert "Found" not in again.err


@pytest.mark.parametrize("flags", ["--score", "--label-column label", "--labels truth.csv"])
def test_scores_are_right_and_do_not_change_the_result(cluster, data, flags):
    data.label.sort_index().to_csv("truth.csv")
    run = cluster(f"points.csv -k 2 -p 2 --json {flags}")
    result = json.loads(run.out)
    assert result["scores"] == pytest.approx(
        {
            "ccr": 2 / 3,
            "nmi": metrics.normalized_mutual_info_score(data.label, result["clusters"]),
            "ari": metrics.adjusted_rand_score(data.label, result["clusters"]),
        }
    )
    assert "CCR 0.6667" in run.err
    np.save("bare.npy", points(data))
    assert json.loads(cluster("bare.npy -k 2 -p 2 --json").out)["clusters"] == result["clusters"]


@METHODS
@pytest.mark.parametrize("k", ["", "-k 2"])
@pytest.mark.parametrize("kind", ["circles", "noise", "wide noise"])
def test_data_without_subspaces_is_right_or_called_doubtful(cluster, method, k, kind):
    if kind == "circles":
        X, truth = make_circles(300, noise=0.03, factor=0.4, random_state=0)
    else:
        X = np.random.default_rng(0).normal(size=(200, 10 if kind == "noise" else 300))
        truth = np.zeros(200)
    np.save("x.npy", X)
    run = cluster(f"x.npy --method {method} --json --quiet {k}")
    result = json.loads(run.out)
    right = metrics.adjusted_rand_score(truth, result["clusters"]) > 0.95
    doubted = result["doubtful"] and "doubtful" in run.err and result["doubts"][0] in run.err
    assert run.code == 0 and (right or doubted)


@METHODS
def test_zero_rows_get_one_warning_line(cluster, data, method):
    sparse.save_npz("x.npz", sparse.csr_array(np.r_[points(data), np.zeros((2, 60))]))
    run = cluster(f"x.npz -k 3 --method {method} --picture p.png")
    assert run.out.endswith("90,-1\n91,-1\n") and run.err.count("Warning: ") == 1


@METHODS
def test_progress_shows_on_a_terminal(cluster, monkeypatch, method):
    assert "\r" not in cluster(f"points.csv --method {method}").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "\r" in cluster(f"points.csv --method {method}").err


@pytest.mark.parametrize(
    ("words", "code", "cause"),
    [
        ("absent.csv", 1, "absent.csv: No such file"),
        ("points.csv -k 91", 1, "-k 91 is more than the 90 points"),
        ("points.csv --drop-column label --score", 1, "--label-column or --labels"),
        ("points.csv -o ./points.csv", 1, "overwrite the input"),
        ("points.csv -o link.csv", 1, "overwrite the input"),
        ("zeros.npy --labels points.csv -o points.csv", 1, "overwrite the input"),
        (". --picture a.png", 1, "one of the input's images"),
        ("points.csv -o a.png --picture a.png", 1, "share a file"),
        ("points.csv -o .", 1, "is a folder"),
        ("points.csv -o points.csv/a.csv", 1, "not a folder"),
        ("points.csv -o a.xlsx", 1, ".csv or .tsv"),
        ("points.csv --graph a.txt", 1, ".npz or .mtx"),
        ("points.csv -k 0", 2, "-k"),
        ("points.csv -p 1.5", 2, "-p"),
        ("points.csv --tol nan", 2, "--tol"),
        ("points.csv --stop genie", 2, "--subspace-dim"),
        ("points.csv --stop residual", 2, "--tol"),
        ("points.csv --method auto -p 2", 2, "--method auto"),
        ("points.csv --transpos", 2, "--transpos"),
    ],
)
def test_refusals_come_before_the_fit_and_name_the_cause(cluster, words, code, cause):
    os.link("points.csv", "link.csv")
    before = Path("points.csv").read_bytes()
    run = cluster(words)
    assert (run.code, run.out) == (code, "") and cause in run.err.splitlines()[-1]
    assert "Read " not in run.err and Path("points.csv").read_bytes() == before


def test_a_failed_run_leaves_earlier_outputs_intact(cluster, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    Path("out.csv").write_text("earlier")
    np.save("zeros.npy", np.zeros((5, 3)))
    monkeypatch.setattr(savers, "_picture", full_disk)
    before = set(Path().iterdir())
    for words, cause in [("zeros.npy", "zero"), ("points.csv --picture p.png", "No space")]:
        run = cluster(f"{words} -p 2 -o out.csv --graph g.npz")
        assert run.code == 1 and cause in run.err.splitlines()[-1]
        assert Path("out.csv").read_text() == "earlier" and set(Path().iterdir()) == before


def test_a_pipe_is_written_to_and_not_replaced(cluster):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    cluster("points.csv -p 2 -o pipe")
    assert Path("pipe").is_fifo() and os.read(reader, 11) == b"id,cluster\n"
    os.close(reader)


def test_names_stay_text(cluster, data):
    names = ["=1+1", "@SUM(A1)", "+cmd", "-2+3", "-7", "<b>x</b>", 'a,"b"', "a;=b", "007"]
    data.index = names + list(data.index[len(names) :])
    data.assign(**{"\x1b[31m": "red"}).to_csv("names.csv")
    run = cluster("names.csv -p 2")
    written = [row[0] for row in csv.reader(io.StringIO(run.out))][1 : len(names) + 1]
    assert written == [f"'{name}" for name in names[:4]] + names[4:]
    assert '"a;=b"' in run.out and "\x1b" not in run.err
    printed = cluster("names.csv -p 2 --json").out
    assert "<" not in printed and json.loads(printed)["ids"][: len(names)] == names
    Path("first.csv").write_text(run.out)
    assert "CCR 1.0000" in cluster("names.csv -p 2 --labels first.csv").err


def test_graph_and_picture_formats(cluster):
    assert cluster("points.csv -p 2 --graph new/g.MTX --picture new/p.SVG").code == 0
    assert cluster("points.csv -p 2 --graph g.npz").code == 0
    np.testing.assert_allclose(mmread("new/g.MTX").toarray(), sparse.load_npz("g.npz").toarray())
    assert "Singular values" in Path("new/p.SVG").read_text("utf-8")


def test_the_picture_shows_blocks_and_dimensions(data):
    same = sparse.csr_array(np.equal.outer(*[data.label.to_numpy()] * 2).astype(float))
    blocks = picture.binned(same, data.label.to_numpy())
    np.testing.assert_array_equal(blocks, np.kron(np.eye(3), np.ones((30, 30))))
    members = np.flatnonzero(data.label == 0)
    unit = points(data)[members] / np.linalg.norm(points(data)[members], axis=1, keepdims=True)
    exact = np.linalg.svd(unit, compute_uv=False)
    np.testing.assert_allclose(picture.singular_values(points(data), members), exact / exact[0])
    large = picture.binned(sparse.eye_array(300_000, format="csr"), np.arange(300_000) % 7)
    np.testing.assert_array_equal(large, 1000 * np.eye(300))


def test_a_missing_extra_is_named_before_any_work(cluster, monkeypatch, capsys):
    monkeypatch.setattr(console, "find_spec", lambda name: None)
    run = cluster("points.csv --mlflow")
    assert run.code == 1 and run.err.startswith("ssc-gomp: error: --mlflow needs the study extra")
    assert main(["study"]) == 1 and "needs the study extra" in capsys.readouterr().err


def test_study_passes_its_options_on_unparsed(monkeypatch):
    pytest.importorskip("snakemake")
    calls = []
    monkeypatch.setattr(
        "ssc_gomp.study.runtime.launch.launch", lambda *args: calls.append(args) or 7
    )
    assert main(["study", "-k", "--quick", "--config", "a=b c", "--q", "--", "all"]) == 7
    assert calls == [(True, ["-k", "--config", "a=b c", "--q", "--", "all"])]


def test_a_cube_is_scored_on_its_labelled_pixels_and_drawn_as_a_map(cluster, monkeypatch):
    from ssc_gomp.cli import picture
    from ssc_gomp.datasets import make_subspaces

    X, truth = make_subspaces(2, 30, 3, 60, sigma=0.02, random_state=0)
    known = (truth + 1).reshape(12, 10) * (np.arange(10) > 1)
    np.save("cube.npy", X.reshape(12, 10, 30))
    np.save("map.npy", known)
    drawn, draw_map = [], picture.draw_map
    monkeypatch.setattr(picture, "draw_map", lambda *a: drawn.append(draw_map(*a)) or drawn[-1])
    for flag, count in (("", 120), ("--labelled-only", 96)):
        run = cluster(f"cube.npy --labels map.npy -k 2 -p 2 --json --picture map.png {flag}")
        result = json.loads(run.out)
        assert (result["n_points"], result["scores"]["ccr"]) == (count, 1)
    shown = drawn[-1].axes[0].images[0].get_array()
    np.testing.assert_array_equal(shown.filled(-1) + 1, known)


@METHODS
def test_the_model_is_reported_and_written_on_request(cluster, data, method):
    data.iloc[7, :-1] = np.random.default_rng(0).standard_normal(60) / 8
    data.rename(index={data.index[7]: "=stray"}).to_csv("points.csv")
    plain = cluster(f"points.csv -k 3 --method {method}")
    run = cluster(f"points.csv -k 3 --method {method} --subspaces s.npz --outlier-scores s.tsv")
    assert run.out == plain.out and "Dimensions: 4, 4, 4." in plain.err
    rows = list(csv.DictReader(Path("s.tsv").read_text().splitlines(), delimiter="\t"))
    assert max(rows, key=lambda row: float(row["outlier_score"]))["id"] == "'=stray"
    with np.load("s.npz") as saved:
        basis, offset = (saved[f"{part}_{rows[0]['cluster']}"] for part in ("basis", "offset"))
        assert len(saved) == 7 and not offset.any()
    assert np.linalg.norm(points(data)[0] @ basis) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("flags", ["--subspaces s.csv", "--outlier-scores s.npz"])
def test_a_misnamed_file_for_the_model_is_refused(cluster, flags):
    run = cluster(f"points.csv {flags}")
    assert run.code == 1 and "end it in" in run.err


def test_all_counts_adds_a_column_for_each_count_in_the_summary(cluster):
    run = cluster("points.csv -k 3 --all-counts -o out.csv --json")
    table, result = pd.read_csv("out.csv"), json.loads(run.out)
    counts = [row["n_clusters"] for row in result["counts"]]
    assert [*table] == ["id", "cluster", *(f"cluster_{k}" for k in counts)] and len(counts) > 3
    assert table.iloc[:, 2:].nunique().tolist() == counts and table["cluster"].equals(
        table["cluster_3"]
    )
    assert "Stability: " in run.err and "Counts worth a look" in run.err
    assert cluster("points.csv -p 2 --all-counts").code == 2


@pytest.mark.parametrize("mark", ["", "NA", "?"])
def test_missing_values_are_refused_with_a_flag_that_fills_them_in(cluster, data, mark):
    hidden = np.random.default_rng(0).random(data.shape) < 0.2
    hidden[:, -1] = False
    data.mask(hidden).rename(columns={"f0": "=f0"}).to_csv("holes.csv", na_rep=mark)
    refused = cluster("holes.csv")
    assert refused.code == 1 and "--missing complete" in refused.err
    run = cluster("holes.csv -k 3 --score --missing complete --completed filled.csv")
    filled = pd.read_csv("filled.csv", index_col="id")
    assert "CCR 1.0000" in run.err and filled.index.equals(data.index) and "'=f0" in filled
    np.testing.assert_allclose(filled, data.iloc[:, :-1], atol=0.05)
    assert cluster("holes.csv --completed filled.csv").code == 2

"""--save-model and `ssc-gomp predict`."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import load_digits, load_wine, make_moons

from ssc_gomp import AutoSubspaceClustering, GOMPClustering
from ssc_gomp.cli import main, model_file
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.io import read_points
from ssc_gomp.metrics import correct_clustering_rate as ccr
from ssc_gomp.model.predictor import Predictor, distil
from ssc_gomp.study.data.families import FAMILIES


@pytest.fixture
def predict(capsys):
    def predict(words, code=0):
        assert main(["predict", *words.split()]) == code
        out, err = capsys.readouterr()
        return err if code else out

    return predict


def clusters(text):
    return pd.read_csv(io.StringIO(text), index_col=0).cluster


@pytest.mark.parametrize("method", ["auto", "gomp"])
def test_new_columns_are_matched_by_name_and_one_row_is_enough(cluster, predict, data, method):
    fitted = cluster(f"points.csv -k 3 --method {method} --save-model m.npz").out
    assert predict("m.npz points.csv") == fitted
    new = (1.1 * data.drop(columns="label")).iloc[::-1, ::-1].assign(extra=7.5)
    new.to_csv("new.csv", sep=";")
    new.to_parquet("new.parquet")
    new[:1].to_csv("one.csv")
    for name, size in ("new.csv", 90), ("new.parquet", 90), ("one.csv", 1):
        assert clusters(predict(f"m.npz {name}")).equals(clusters(fitted)[::-1][:size])
    new.drop(columns="f7").to_csv("short.csv")
    assert "short.csv" in (said := predict("m.npz short.csv", 1)) and "'f7'" in said


def test_the_model_remembers_how_its_file_was_read(cluster, predict, data):
    data.drop(columns="label").T.to_csv("wide.tsv", sep="\t")
    fitted = cluster("wide.tsv --transpose --drop-column f3 -k 3 --save-model m.npz").out
    result = json.loads(predict("m.npz wide.tsv --json -o out.csv"))
    assert Path("out.csv").read_text() == fitted and result["cluster_sizes"] == [30] * 3
    assert result["feature_names"] == [f"f{i}" for i in range(60) if i != 3]


def test_holes_need_a_model_that_fills_them(cluster, predict, data):
    data.assign(f2=data.f2.mask(data.f3 > 0)).to_csv("holes.csv")
    fitted = cluster("points.csv -k 3 --save-model plain.npz").out
    assert "a model fitted with --missing complete" in predict("plain.npz holes.csv", 1)
    for name in "points", "holes":
        cluster(f"{name}.csv -k 3 --missing complete --save-model m.npz")
        assert predict("m.npz holes.csv") == fitted


def words():
    rng, truth = np.random.default_rng(0), np.arange(400) % 3
    X = sparse.csr_array(rng.poisson(0.01 + 0.1 * (rng.random((3, 4000)) < 0.05)[truth]) * 1.0)
    return X, truth


@pytest.mark.parametrize(
    "draw",
    [
        words,
        lambda: load_wine(return_X_y=True),
        lambda: [part[:800] for part in load_digits(return_X_y=True)],
        lambda: FAMILIES["curved"](np.random.default_rng(0)),
        lambda: (1e9 + (both := make_subspaces(sigma=0.2, random_state=0))[0], both[1]),
    ],
)
@pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])
@pytest.mark.filterwarnings("ignore:X has only")
def test_the_file_labels_rows_as_the_estimator_does(tmp_path, estimator, draw):
    X, truth = draw()
    old, new = X[::2].copy(), X[1::2].copy()
    model = estimator(truth.max() + 1, random_state=0).fit(old)
    model_file.save(tmp_path / "m.npz", distil(model, old, 1))
    predictor = Predictor(model_file.load(str(tmp_path / "m.npz")), 1)
    np.testing.assert_array_equal(predictor(old), model.labels_)
    assert np.mean(predictor(new) == model.predict(new)) > 0.99
    assert list(predictor(0 * new[:1])) == [-1]


def test_a_model_of_clear_subspaces_holds_no_point(cluster):
    np.save("points.npy", make_subspaces(3, 30, 4, 1500, sigma=0.1, random_state=0)[0])
    cluster("points.npy -k 3 -q --save-model m.npz")
    assert sum(array.size for array in np.load("m.npz").values()) < 3 * 3 * 30**2


class Trap:
    def __reduce__(self):
        return Path("ran").touch, ()


def test_other_files_are_refused_and_never_run(cluster, predict):
    cluster("points.csv -k 3 --save-model m.npz")
    Path("cut.npz").write_bytes(Path("m.npz").read_bytes()[:-200])
    Path("pickle.npz").write_bytes(pickle.dumps(Trap()))
    np.savez("object.npz", **dict(np.load("m.npz")) | {"array_0": np.array([Trap()])})
    model_file.save(Path("empty.npz"), {})
    for name in "cut.npz", "pickle.npz", "object.npz", "empty.npz", "points.csv":
        assert f"{name}: it is damaged, or is no model" in predict(f"{name} points.csv", 1)
    assert not Path("ran").exists()
    model_file.save(Path("later.npz"), {"version": 99})
    assert "upgrade" in predict("later.npz points.csv", 1)
    assert "none.npz: No such file" in predict("none.npz points.csv", 1)
    Path("m.npz").rename("m.csv")
    assert "overwrite" in predict("m.csv points.csv -o m.csv", 1)


def test_a_file_of_the_first_version_predicts(predict, data):
    """Of `cluster moons.csv -k 2 --missing complete`, for the even rows as they are made here."""
    X, truth = make_moons(600, noise=0.05, random_state=0)
    pd.DataFrame(X[1::2]).add_prefix("f").iloc[:, ::-1].to_csv("new.csv", index=False)
    stored = Path(__file__).parents[1] / "stored/model-1.npz"
    assert ccr(truth[1::2], clusters(predict(f"{stored} new.csv"))) > 0.98


def test_feature_names_reach_the_json_the_bases_and_the_estimators(cluster, data):
    names = list(data.columns[:-1])
    assert json.loads(cluster("points.csv --json --subspaces b.npz").out)["feature_names"] == names
    assert list(np.load("b.npz")["feature_names"]) == names
    model = AutoSubspaceClustering(3, 0).fit(read_points("points.csv"))
    data.iloc[:, ::-1].to_csv("new.csv")
    with pytest.raises(ValueError, match=r"features=model\.feature_names_in_"):
        model.predict(read_points("new.csv"))
    new = read_points("new.csv", features=model.feature_names_in_)
    np.testing.assert_array_equal(model.predict(new), model.labels_)


@pytest.mark.parametrize("method", ["auto", "gomp"])
def test_rows_far_beyond_the_fitted_ones_get_no_cluster(cluster, predict, data, method):
    cluster(f"points.csv -k 3 --method {method} --save-model m.npz --outlier-scores old.csv")
    new = 2 * data.drop(columns="label")
    new.iloc[0], new.iloc[1], new.iloc[2, 5] = -9999, 1e30, 32767
    new.to_csv("new.csv")
    labels = clusters(predict("m.npz new.csv --outlier-scores scores.csv"))
    old, scores = (pd.read_csv(name, index_col=0) for name in ("old.csv", "scores.csv"))
    assert list(labels) == [-1] * 3 + list(old.cluster[3:]) and scores.cluster.equals(labels)
    assert scores.outlier_score[:3].min() > 3 * scores.outlier_score[3:].max()
    estimator = {"auto": AutoSubspaceClustering, "gomp": GOMPClustering}[method]
    model = estimator(3, random_state=0).fit(read_points("points.csv"))
    np.testing.assert_array_equal(model.predict(new), labels)
    np.testing.assert_allclose(-model.score_samples(new)[:3], scores.outlier_score[:3], rtol=0.01)


def test_fitted_rows_keep_their_labels_in_a_large_file(cluster, predict):
    rng = np.random.default_rng(1)
    X = rng.normal(size=(5, 12))[np.arange(210_000) % 5] + 0.9 * rng.normal(size=(210_000, 12))
    X[77] = -9999
    np.save("many.npy", X.astype(np.float32))
    assert cluster("many.npy -k 5 -q --save-model m.npz").out == predict("m.npz many.npy")


def test_a_model_of_sparse_points_takes_no_holes(cluster, predict, data):
    sparse.save_npz("sparse.npz", sparse.csr_array(data.drop(columns="label").to_numpy()))
    data.assign(f2=data.f2.mask(data.f3 > 0)).to_csv("holes.csv")
    cluster("sparse.npz -k 3 --missing complete --save-model m.npz")
    assert "is missing" in predict("m.npz holes.csv", 1)


def test_an_edited_model_is_called_damaged(cluster, predict):
    cluster("points.csv -k 3 --save-model m.npz")
    stored, arrays = model_file.load("m.npz"), dict(np.load("m.npz"))
    for edit in {"n_clusters": "3"}, {"n_clusters": 2}, {"recipe": []}, {"recipe": {}}:
        model_file.save(Path("edited.npz"), stored | edit)
        assert "damaged" in predict("edited.npz points.csv", 1)
    for name in (name for name in arrays if arrays[name].ndim):
        np.savez("edited.npz", **arrays | {name: arrays[name][:-1]})
        assert "damaged" in predict("edited.npz points.csv", 1), name


@pytest.mark.parametrize("estimator", [AutoSubspaceClustering, GOMPClustering])
def test_wavelengths_are_names_and_positions_are_not(data, estimator):
    table = data.drop(columns="label").set_axis(np.arange(400, 1000, 10), axis=1)
    model = estimator(3, random_state=0).fit(table)
    for same in table.rename(columns=float), table.to_numpy(), pd.DataFrame(table.to_numpy()):
        np.testing.assert_array_equal(model.predict(same), model.labels_)
    for other in table.iloc[:, ::-1], table.rename(columns=lambda at: at + 5):
        with pytest.raises(ValueError, match="where the fit had '400'"):
            model.predict(other)


def write_cube_with_gains():
    """And return its pixels' clusters."""
    X, truth = make_subspaces(3, 12, 2, 20, sigma=0.02, random_state=0)
    X.astype("<f4").tofile("cube.img")
    fields = "samples = 6\nlines = 10\nbands = 12\ndata type = 4\ninterleave = bip"
    gains = ", ".join(["100", "-0.01"] * 6)
    Path("cube.hdr").write_text(f"ENVI\n{fields}\ndata gain values = {{{gains}}}\n")
    return truth


def test_a_file_of_the_first_version_gets_a_cube_as_it_was_fitted(predict, data):
    """Of `cluster cube.hdr -k 3`, which did not apply the gains."""
    truth, stored = write_cube_with_gains(), Path(__file__).parents[1] / "stored/model-1-cube.npz"
    np.float32(1.1 * np.fromfile("cube.img", "<f4")).tofile("cube.img")
    assert ccr(truth, clusters(predict(f"{stored} cube.hdr --outlier-scores s.csv"))) == 1

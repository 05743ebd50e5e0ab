"""A new file gives the features of an earlier one, from as little as one point."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite, savemat

from ssc_gomp.io import InputError, read_points
from ssc_gomp.io.points import read_alike

pytestmark = pytest.mark.usefixtures("scratch")
rng = np.random.default_rng(4)
X = rng.normal(size=(20, 5)).round(3)
Y = rng.permutation(np.arange(20) % 3)
IDS, NAMES = [f"fitted{i}" for i in range(20)], list("abcde")
CODES = 100 + 7 * rng.permutation(20)
FRAME = pd.DataFrame(X, columns=NAMES)


def recipe(path, **flags):
    text = json.dumps(read_points(path, **flags).recipe)
    assert "fitted" not in text
    return json.loads(text)


def dense(points):
    return sparse.csr_array(points.X).toarray()


WRITERS = {
    "a.csv": lambda frame, path: frame.to_csv(path, index=False),
    "a.tsv": lambda frame, path: frame.to_csv(path, index=False, sep="\t"),
    "a.txt": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "a.parquet": lambda frame, path: frame.to_parquet(path, index=False),
    "a.xlsx": lambda frame, path: frame.to_excel(path, index=False),
}


@pytest.mark.parametrize("rows", [1, 20])
@pytest.mark.parametrize("name", WRITERS)
def test_columns_are_matched_by_name_in_any_format(name, rows):
    FRAME.assign(who=IDS, batch=Y, label=Y).to_csv("old.csv", index=False)
    WRITERS[name](FRAME[NAMES[::-1]].assign(extra=7, who=IDS)[:rows], name)
    points = read_alike(name, recipe("old.csv", drop_columns=["batch"]))
    np.testing.assert_array_equal(points.X, X[:rows])
    assert (points.ids, points.feature_names) == (IDS[:rows], NAMES)
    assert points.set_aside == {"extra": "not needed", "who": "ids"}


def test_features_picks_columns_and_names_those_that_are_missing():
    FRAME.to_csv("a.csv", index=False)
    np.testing.assert_array_equal(read_points("a.csv", features=["e", "b"]).X, X[:, [4, 1]])
    with pytest.raises(InputError, match=r"a\.csv: it lacks 1 of the 2 features: 'z'"):
        read_points("a.csv", features=["e", "z"])


def test_repeated_names_keep_their_order_and_their_number():
    FRAME.set_axis(list("abbcd"), axis=1).to_csv("old.csv", index=False)
    FRAME[list("ebcda")].set_axis(list("dbbca"), axis=1).to_csv("new.csv", index=False)
    points = read_alike("new.csv", recipe("old.csv"))
    assert (points.X == X).all() and "share a name" in points.notes[0]
    FRAME.set_axis(list("abcde"), axis=1).to_csv("new.csv", index=False)
    with pytest.raises(InputError, match="1 features named 'b', where 2"):
        read_alike("new.csv", recipe("old.csv"))


@pytest.mark.parametrize("columns", [slice(None), slice(0, 6), slice(1, 6)])
def test_without_names_the_earlier_positions_hold(columns):
    table = np.c_[100 + 7 * rng.permutation(20), X, Y]
    np.savetxt("old.csv", table, "%g", ",")
    np.savetxt("new.csv", table[:1, columns], "%g", ",")
    points = read_alike("new.csv", recipe("old.csv", id_column=1, label_column=-1))
    np.testing.assert_array_equal(points.X, X[:1])


def test_names_on_one_side_give_a_note_and_the_width_is_checked():
    FRAME.to_csv("a.csv", index=False)
    np.save("a.npy", X)
    for new, old in (("a.csv", "a.npy"), ("a.npy", "a.csv")):
        points = read_alike(new, recipe(old))
        assert (points.X == X).all() and "by position" in points.notes[0]
    np.save("b.npy", X[:, 1:])
    with pytest.raises(InputError, match="4 features, where 5"):
        read_alike("b.npy", recipe("a.csv"))


def test_a_header_of_numbers_and_a_decimal_mark_are_remembered():
    frame = FRAME.set_axis([400, 410, 420, 430, 440], axis=1)
    frame.to_csv("old.tsv", sep="\t", decimal=",", index=False)
    (frame[:1] * 0 + 1.234).to_csv("new.tsv", sep="\t", decimal=",", index=False)
    old = recipe("old.tsv", header=True)
    assert read_alike("new.tsv", old).X.tolist() == [[1.234] * 5]
    frame.rename(columns=lambda at: at + 1).to_csv("new.csv", index=False)
    with pytest.raises(InputError, match="lacks 5"):
        read_alike("new.csv", old)


def test_one_sample_column_is_enough_and_so_is_its_row():
    table = pd.DataFrame(X.T, pd.Index(NAMES, name="gene"), IDS)
    table.assign(size=np.arange(5) + 0.5).to_csv("old.csv")
    old = recipe("old.csv", transpose=True, drop_columns=["size"])
    table[IDS[:1]].assign(size=1.5)[::-1].to_csv("column.csv")
    table[IDS[:1]].T.to_csv("row.csv")
    table[IDS[:1]].to_csv("r.csv", index_label=False)
    for name in ("column.csv", "row.csv", "r.csv"):
        points = read_alike(name, old)
        assert (points.X.tolist(), points.ids) == (X[:1].tolist(), IDS[:1])


@pytest.mark.parametrize("new", [X[:1].T, X[:5].T, X[0]], ids=["column", "square", "vector"])
def test_an_array_keeps_the_axis_that_its_labels_showed(new):
    savemat("old.mat", {"fea": X.T, "gnd": Y})
    savemat("new.mat", {"fea": new})
    points = read_alike("new.mat", recipe("old.mat"))
    np.testing.assert_array_equal(points.X, X[: new.size // 5])


def test_one_image_is_scaled_as_the_earlier_ones_were(tmp_path):
    (tmp_path / "old").mkdir()
    stack = rng.integers(0, 256, (3, 8, 10), dtype=np.uint8)
    for name, image in zip(IDS, stack, strict=False):
        Image.fromarray(image).save(f"old/{name}.png")
    np.save("old.npy", stack)
    np.save("new.npy", stack[0])
    for name in ("new.png", "new.tif"):
        Image.fromarray(stack[0].repeat(2, 0).repeat(2, 1)).save(name)
    for new, old in (("new.png", "old"), ("new.tif", "old"), ("new.npy", "old.npy")):
        points = read_alike(new, recipe(old, **{"points_axis": 1} if "npy" in old else {}))
        assert (stack[:1].reshape(1, -1) == points.X).all() and points.image_shape == (8, 10)
    with pytest.raises(InputError, match="single image"):
        read_points("new.png")


@pytest.mark.parametrize("start", [0, 1])
def test_libsvm_may_be_narrower_and_keeps_its_first_index(tmp_path, start):
    (tmp_path / "old").write_text(f"1 {start}:1 {start + 4}:2\n2 {start + 1}:3\n")
    (tmp_path / "new").write_text(f"0 {start + 2}:7\n")
    assert dense(read_alike("new", recipe("old"))).tolist() == [[0, 0, 7, 0, 0]]


def test_one_cell_is_matched_by_its_genes(tmp_path):
    with h5py.File("old.h5ad", "w") as file:
        file["X"], file["obs/_index"], file["var/_index"] = X, IDS, NAMES
    mmwrite("matrix.mtx", sparse.coo_array(np.c_[X[:1, ::-1], 9].T))
    (tmp_path / "barcodes.tsv").write_text("AAAC-1\n")
    (tmp_path / "features.tsv").write_text("".join(f"ENSG{n}\t{n}\tGene\n" for n in "edcbaz"))
    points = read_alike(tmp_path, recipe("old.h5ad"))
    assert (dense(points).tolist(), points.ids) == (X[:1].tolist(), ["AAAC-1"])


def test_pandas_numbers_on_both_axes_keep_the_earlier_axis():
    pd.DataFrame(X.T).to_csv("a.csv")
    np.testing.assert_array_equal(read_alike("a.csv", recipe("a.csv", transpose=True)).X, X)


def test_the_earlier_sheet_or_array_is_preferred_but_not_required():
    for name, frame in (("old.xlsx", FRAME), ("new.xlsx", FRAME[:1])):
        with pd.ExcelWriter(name) as book:
            pd.DataFrame(["About"]).to_excel(book, sheet_name="Read me")
            frame.to_excel(book, sheet_name="Data")
    FRAME[:1].to_excel("renamed.xlsx")
    np.savez("old.npz", A=2 * X, B=X)
    np.savez("new.npz", A=2 * X[:1], B=X[:1])
    np.savez("renamed.npz", C=X[:1])
    for ending, flags in (("xlsx", {}), ("xlsx", {"key": "Data"}), ("npz", {"key": "B"})):
        for name in ("new", "renamed"):
            points = read_alike(f"{name}.{ending}", recipe(f"old.{ending}", **flags))
            np.testing.assert_array_equal(points.X, X[:1])


def test_another_matrix_does_not_stand_in_for_a_layer():
    with h5py.File("a.h5ad", "w") as file:
        file["X"], file["layers/counts"], file["obs/_index"] = X, 2 * X, IDS
    old = recipe("a.h5ad", key="layers/counts")
    np.testing.assert_array_equal(read_alike("a.h5ad", old).X, 2 * X)
    with h5py.File("a.h5ad", "a") as file:
        del file["layers"]
    with pytest.raises(InputError, match="lacks 'layers/counts'"):
        read_alike("a.h5ad", old)
    np.testing.assert_array_equal(read_alike("a.h5ad", old, key="X").X, X)


def bare(table, name, header=False):
    pd.DataFrame(table).to_csv(name, index=False, header=header)
    return name


R = [f"V{i}" for i in range(1, 7)]


@pytest.mark.parametrize("old", [False, True, R[:5], NAMES])
@pytest.mark.parametrize("new", [False, True, R[:5], NAMES])
@pytest.mark.parametrize("rows", [1, 20])
def test_names_that_only_count_the_columns_are_positions(old, new, rows):
    earlier = recipe(bare(X, "old.csv", old))
    assert (X[:rows] == read_alike(bare(X[:rows], "new.csv", new), earlier).X).all()


@pytest.mark.parametrize("names", [list(range(6)), R])
def test_positions_cannot_tell_which_column_is_spare_but_show_a_shuffle(names):
    old = read_points(bare(X, "old.csv", names[:5]))
    bare(np.c_[501 + 3 * np.arange(20), X], "new.csv", names)
    with pytest.raises(InputError, match="6 features, where 5"):
        read_alike("new.csv", old.recipe)
    with pytest.raises(InputError, match="only positions"):
        read_points("new.csv", features=old.feature_names)
    assert (read_alike("new.csv", old.recipe, id_column=names[0]).X == X).all()
    assert (read_alike(bare(X[:, ::-1], "new.csv", names[4::-1]), old.recipe).X == X).all()


@pytest.mark.parametrize("values", [X, (100 * X).astype(int)], ids=["fractions", "whole"])
@pytest.mark.parametrize("last", [Y, np.array(["u", "v", "w"])[Y]], ids=["numbers", "text"])
def test_an_index_does_not_shift_the_features_onto_the_labels(values, last):
    old = recipe(bare(pd.DataFrame(values).assign(label=last), "old.csv"), label_column=6)
    with pytest.raises(InputError, match=r"column 6 \(labels|column 1 numbers the rows"):
        read_alike(bare(np.c_[np.arange(20), values], "new.csv"), old)


def test_ids_do_not_make_up_for_a_missing_feature():
    FRAME.drop(columns="e").assign(id=CODES).to_csv("new.csv", index=False)
    with pytest.raises(InputError, match="4 features besides 'id', where 5"):
        read_alike("new.csv", recipe(bare(X, "old.csv")))


def test_an_absent_column_is_told_by_what_the_others_hold():
    old = recipe(bare(np.c_[CODES, X, Y], "old.csv"), id_column=1, label_column=-1)
    for table in np.c_[CODES, X], np.c_[X, Y]:
        assert (read_alike(bare(table, "new.csv"), old).X == X).all()
    with pytest.raises(InputError, match="--drop-column"):
        read_alike(bare(np.c_[CODES, X.round()], "new.csv"), old)

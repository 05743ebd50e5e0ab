import io
import pickle
import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from damage import check_damaged
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import sparse
from scipy.io import savemat

from ssc_gomp.io import InputError, limits, read_points

X = np.random.default_rng(2).normal(size=(12, 5)).round(6)
Y = np.arange(12) % 3 + 1
NAMES = [f"p{i}" for i in range(12)]


def save_v73(path, variables):
    """MATLAB's layout: a text block first, arrays transposed, sparse ones as groups."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in variables.items():
            if sparse.issparse(array):
                array = sparse.csc_array(array)
                group = file.create_group(name)
                group.attrs["MATLAB_sparse"] = np.uint64(array.shape[0])
                group["data"] = array.data
                group["ir"], group["jc"] = np.uint64(array.indices), np.uint64(array.indptr)
            else:
                file[name] = np.atleast_2d(array).T
            file[name].attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def save_h5(path):
    with h5py.File(path, "w") as file:
        file["set/points"] = X


def save_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        for name, row in zip(NAMES, X, strict=True):
            with archive.open(f"{name}.tif", "w") as member:
                Image.fromarray(np.float32(row[None])).save(buffer := io.BytesIO(), "TIFF")
                member.write(buffer.getvalue())


WRITERS = {
    "a.npy": lambda path: np.save(path, X),
    "fortran.npy": lambda path: np.save(path, np.asfortranarray(X, ">f8")),
    "a.npz": lambda path: np.savez_compressed(path, X=X, y=Y),
    "csr.npz": lambda path: sparse.save_npz(path, sparse.csr_array(X), compressed=False),
    "coo.npz": lambda path: sparse.save_npz(path, sparse.coo_matrix(X)),
    "v4.mat": lambda path: savemat(path, {"X": X}, format="4"),
    "v5.mat": lambda path: savemat(path, {"fea": X, "gnd": Y}),
    "v7.mat": lambda path: savemat(path, {"fea": X, "gnd": Y}, do_compression=True),
    "sparse.mat": lambda path: savemat(path, {"fea": sparse.csc_array(X)}),
    "struct.mat": lambda path: savemat(path, {"data": {"X": X, "y": Y}}),
    "ascii.mat": lambda path: np.savetxt(path, X),
    "v73.mat": lambda path: save_v73(path, {"fea": X, "gnd": Y}),
    "sparse73.mat": lambda path: save_v73(path, {"fea": sparse.csc_array(X)}),
    "a.h5": save_h5,
    "a.parquet": lambda path: pd.DataFrame(X, NAMES).rename(columns=str).to_parquet(path),
    "lists.parquet": lambda path: pd.DataFrame({"embedding": list(X)}).to_parquet(path),
    "a.xlsx": lambda path: pd.DataFrame(X).to_excel(path, startrow=2, startcol=1),
    "a.zip": save_zip,
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, write in WRITERS.items():
        write(folder / name)
    return folder


def dense(array):
    return array.toarray() if sparse.issparse(array) else array


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_points_from_a_file_or_a_pipe(files, name, monkeypatch):
    content = (files / name).read_bytes()
    (files / name.upper()).write_bytes(content)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    for source in [files / name.upper()] + ["-"] * (name != "v4.mat"):
        points = read_points(source)
        np.testing.assert_allclose(dense(points.X), X, rtol=1e-7)
        assert sparse.issparse(points.X) == name.startswith(("sparse", "csr", "coo"))


@pytest.mark.parametrize("name", WRITERS)
@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(position=st.integers(0, 10**6), byte=st.none() | st.integers(0, 255))
def test_damage_gives_points_or_one_line(files, name, position, byte):
    check_damaged(files / name, position, byte)


@pytest.mark.parametrize(
    ("before_values", "byte"), [(8, 200), (8, 14), (39, 8)], ids=["type", "nesting", "complex flag"]
)
def test_mat_tags_that_would_crash_scipy_are_refused(files, tmp_path, before_values, byte):
    content = bytearray((files / "v5.mat").read_bytes())
    content[content.index(X.T.tobytes()) - before_values] = byte
    (tmp_path / "a.mat").write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        read_points(tmp_path / "a.mat")


def test_sparse_indices_are_checked(tmp_path):
    parts = {"data": [1.0], "indices": [0], "indptr": [0, 10**6, 0], "shape": [2, 2]}
    np.savez(tmp_path / "a.npz", format="csc", **parts)
    with pytest.raises(InputError, match="damaged"):
        read_points(tmp_path / "a.npz")


def test_float32_is_kept_and_npy_is_mapped(tmp_path):
    np.save(tmp_path / "a.npy", np.float32(X))
    points = read_points(tmp_path / "a.npy")
    assert points.X.dtype == np.float32 and isinstance(points.X, np.memmap)
    pd.DataFrame(np.float32(X), columns=list("abcde")).assign(y=Y).to_parquet(tmp_path / "a.pq")
    assert read_points(tmp_path / "a.pq").X.dtype == np.float32


@pytest.mark.parametrize("save", [savemat, save_v73])
@pytest.mark.parametrize(
    "variables",
    [
        {"fea": X, "gnd": Y[:, None]},
        {"X": X, "Y": Y},
        {"X": X.T, "Y": Y},
        {"Y": X.T, "s": Y, "k": 3},
        {"X": sparse.csc_array(X.T), "Y": Y},
        {"X": X, "Y": np.eye(3)[Y - 1]},
    ],
    ids=["fea", "rows", "columns", "Y is data", "sparse", "one-hot"],
)
def test_matlab_conventions(tmp_path, save, variables):
    save(tmp_path / "a.mat", variables)
    points = read_points(tmp_path / "a.mat")
    np.testing.assert_array_equal(dense(points.X), X)
    np.testing.assert_array_equal(points.labels - points.labels.min(), Y - 1)


def test_several_arrays_need_a_key(tmp_path):
    savemat(path := tmp_path / "a.mat", {"X": X.T, "Y": 2 * X, "names": np.array(NAMES, object)})
    with pytest.raises(InputError, match=r"'X' \(5 x 12\), 'Y' \(12 x 5\).*--key"):
        read_points(path)
    with pytest.raises(InputError, match="--key 'Z' is none"):
        read_points(path, key="Z")
    points = read_points(path, key="X", transpose=True)
    np.testing.assert_array_equal(points.X, X)
    assert points.ids == NAMES


def test_a_stack_of_images_is_flattened(tmp_path):
    stack = np.random.default_rng(0).random((12, 3, 4))
    np.savez(tmp_path / "a.npz", images=np.moveaxis(stack, 0, -1), labels=Y)
    np.testing.assert_array_equal(read_points(tmp_path / "a.npz").X, stack.reshape(12, -1))


@pytest.mark.parametrize(("value", "fault"), [(np.nan, "missing"), (-np.inf, "infinite")])
@pytest.mark.parametrize("transpose", [False, True])
def test_a_bad_value_is_reported_where_it_is(tmp_path, value, fault, transpose):
    spoilt = X.copy()
    spoilt[6, 2] = value
    np.save(tmp_path / "a.npy", spoilt)
    sparse.save_npz(tmp_path / "a.npz", sparse.csc_array(spoilt))
    pd.DataFrame(spoilt, columns=list("abcde")).to_parquet(tmp_path / "a.parquet")
    pd.DataFrame(spoilt).to_excel(tmp_path / "a.xlsx", header=False, index=False)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match=f"row 7, column 3.*{fault}"):
            read_points(path, transpose=transpose)


class Toucher:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_pickles_are_never_loaded(tmp_path):
    objects = np.full((2, 2), Toucher(tmp_path / "loaded"))
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", X=objects)
    (tmp_path / "b.npy").write_bytes(pickle.dumps(objects))
    for path in list(tmp_path.iterdir()):
        with pytest.raises(InputError, match="pickle"):
            read_points(path)
    np.savez(tmp_path / "beside.npz", X=X, labels=objects)
    np.testing.assert_array_equal(read_points(tmp_path / "beside.npz").X, X)
    assert not (tmp_path / "loaded").exists()


@pytest.mark.parametrize("name", ["a.npz", "v7.mat", "v73.mat", "a.parquet", "a.xlsx", "a.zip"])
def test_unpacking_is_limited(files, name, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 400)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_points(files / name)


def test_declared_sizes_are_refused_before_loading(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("X", (20_000, 20_000), float, chunks=True)
    sparse.save_npz(tmp_path / "a.npz", sparse.coo_array(([1.0], ([0], [0])), shape=(10**11, 9)))
    repeated = pd.Categorical.from_codes([0] * 3000, ["x" * 10**6])
    pd.DataFrame({"a": 0.5, "b": 1.5, "c": repeated}).to_parquet(tmp_path / "a.parquet")
    with (tmp_path / "a.npy").open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
        np.lib.format.write_array_header_1_0(file, header)
    for path in tmp_path.iterdir():
        with pytest.raises(InputError, match="limit"):
            read_points(path)


def test_text_is_limited(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_STREAM_BYTES", 100)
    with pytest.raises(InputError, match="limit"):
        read_points(files / "ascii.mat")


@pytest.mark.parametrize(
    "index",
    [NAMES, pd.Index(Y * 100 + np.arange(12), name="patient"), pd.RangeIndex(5, 29, 2), X[:, 0]],
)
def test_a_stored_parquet_index_gives_the_ids(tmp_path, index):
    frame = pd.DataFrame(X, index, list("abcde")).assign(kind=pd.Categorical(list("uvw") * 4))
    frame.to_parquet(tmp_path / "a.parquet")
    points = read_points(tmp_path / "a.parquet")
    np.testing.assert_array_equal(points.X, X)
    assert (points.ids, list(points.labels)) == (list(map(str, index)), list("uvw") * 4)


def test_several_sheets_need_a_key_only_if_several_hold_numbers(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pd.DataFrame(["About this file"]).to_excel(book, sheet_name="Read me")
        pd.DataFrame(X, NAMES).to_excel(book, sheet_name="First")
    assert read_points(path).ids == NAMES
    with pd.ExcelWriter(path, mode="a") as book:
        pd.DataFrame(2 * X).to_excel(book, sheet_name="Second")
    with pytest.raises(InputError, match=r"'First', 'Second'.*--key"):
        read_points(path)
    np.testing.assert_array_equal(read_points(path, key="Second").X, 2 * X)


def test_a_formula_gives_its_saved_result_or_an_error(tmp_path):
    book = openpyxl.Workbook()
    for row in [list("abc"), *([*row[:2], "=A2+B2"] for row in X)]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"row 2, column 3.*formula with no saved result"):
        read_points(tmp_path / "a.xlsx")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as old, zipfile.ZipFile(tmp_path / "b", "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>")
            new.writestr(name, content.replace(b"<v/>", b"<v>2.5</v>"))
    assert read_points(tmp_path / "b").X[:, 2].tolist() == [2.5] * 12

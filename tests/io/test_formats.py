"""The field's own formats, written here by their libraries or from their specifications."""

import bz2
import gzip
import io
import lzma
import struct
import tarfile

import h5py
import numpy as np
import pandas as pd
import pytest
from damage import check_damaged
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from scipy import sparse
from scipy.io import mmwrite, savemat
from sklearn.datasets import dump_svmlight_file

from ssc_gomp.io import InputError, limits, read_labels, read_points

rng = np.random.default_rng(0)
X = rng.integers(1, 200, (14, 6)) * (rng.random((14, 6)) < 0.6) / 4
X[:, [0, -1]] += 0.25
Y = np.arange(14) % 2
CELLS, KINDS = [f"cell-{i}" for i in range(14)], np.array(["B", "T"])[Y]
STACK = X.reshape(14, 2, 3)
PACKINGS = {".gz": gzip, ".bz2": bz2, ".xz": lzma}


def compressed(group, matrix):
    group["data"], group["indices"], group["indptr"] = matrix.data, matrix.indices, matrix.indptr


def h5ad(path, form="csr"):
    with h5py.File(path, "w") as file:
        if form == "dense":
            file["X"] = X
        else:
            compressed(group := file.create_group("X"), sparse.csr_array(X).asformat(form))
            group.attrs.update({"encoding-type": f"{form}_matrix", "shape": X.shape})
        file["obs/barcode"], file["obsm/X_umap"], file["layers/counts"] = CELLS, X[:, :2], 4 * X
        file["obs"].attrs["_index"] = "barcode"
        for name, codes in (("cell_type", Y), ("leiden", 1 - Y), ("donor", Y - 1)):
            file[f"obs/{name}/codes"], file[f"obs/{name}/categories"] = codes, ["B", "T"]


def tenx(path):
    with h5py.File(path, "w") as file:
        compressed(file.create_group("matrix"), sparse.csc_array(X.T))
        file["matrix/shape"], file["matrix/barcodes"] = X.T.shape, np.array(CELLS, "S")
        file["matrix/features/name"] = np.array(list("abcdef"), "S")


def loom(path):
    with h5py.File(path, "w") as file:
        file["matrix"], file["col_attrs/CellID"] = X.T, CELLS


def arff(path, is_sparse=False):
    lines = ["% a comment"] * 30 + ["@RELATION r", *(f"@attribute\t'f {j}' REAL" for j in range(6))]
    lines += ["@attribute kind {B,T}", "", "@data"]
    for row, kind in zip(X, KINDS, strict=True):
        pairs = [f"{j} {value}" for j, value in enumerate([*row, kind]) if value not in (0, "B")]
        lines.append("{" + ",".join(pairs) + "}" if is_sparse else ",".join(map(str, [*row, kind])))
    path.write_text("\n".join(lines))


def idx(path, array=STACK, code=0x0E, dtype=">f8"):
    header = struct.pack(f">2xBB{array.ndim}I", code, array.ndim, *array.shape)
    path.write_bytes(header + array.astype(dtype).tobytes())


# The writer, and the labels and ids that the file holds.
FILES = {
    "sparse.mtx": (lambda path: mmwrite(path, sparse.coo_array(X)), None, None),
    "dense.mtx": (lambda path: mmwrite(path, X), None, None),
    "sparse.h5ad": (h5ad, KINDS, CELLS),
    "sparse-csc.h5ad": (lambda path: h5ad(path, "csc"), KINDS, CELLS),
    "dense.h5ad": (lambda path: h5ad(path, "dense"), KINDS, CELLS),
    "sparse-10x.h5": (tenx, None, CELLS),
    "dense.loom": (loom, None, CELLS),
    "sparse.svm": (lambda path: dump_svmlight_file(X, Y, str(path), comment="c"), Y, None),
    "sparse.dat": (lambda p: dump_svmlight_file(X, Y, str(p), zero_based=False), Y, None),
    "dense.arff": (arff, KINDS, None),
    "sparse.arff": (lambda path: arff(path, True), KINDS, None),
    "dense-idx3": (idx, None, None),
    "dense.csv": (lambda path: np.savetxt(path, X, delimiter=","), None, None),
    "dense.npy": (lambda path: np.save(path, X), None, None),
    "dense.mat": (lambda path: savemat(path, {"fea": X, "gnd": Y}), Y, None),
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for name, (write, *_) in FILES.items():
        write(folder / name)
    return folder


@pytest.mark.parametrize("packing", ["", *PACKINGS])
@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_its_points_labels_and_names(files, name, packing):
    if packing:
        (files / (name + packing)).write_bytes(
            PACKINGS[packing].compress((files / name).read_bytes())
        )
    points, (_, labels, ids) = read_points(files / (name + packing)), FILES[name]
    assert sparse.issparse(points.X) == name.startswith("sparse")
    np.testing.assert_array_equal(sparse.csr_array(points.X).toarray(), X)
    np.testing.assert_array_equal(points.labels, labels)
    assert points.ids == (ids or [str(i) for i in range(14)])


@pytest.mark.parametrize(
    "name", [name for name in FILES if ".h5" not in name and "loom" not in name]
)
@settings(derandomize=True, deadline=None, max_examples=30, database=None)
@given(position=st.integers(0, 10**6), byte=st.none() | st.integers(0, 255))
def test_damage_gives_points_or_one_line(files, name, position, byte):
    check_damaged(files / name, position, byte)


@pytest.mark.parametrize("packing", PACKINGS)
def test_unpacking_is_limited(tmp_path, packing, monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 1000)
    (path := tmp_path / "bomb").write_bytes(PACKINGS[packing].compress(b"1,1\n" * 10**6))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_points(path)


@pytest.mark.parametrize(
    "content",
    [
        b"%%MatrixMarket matrix coordinate real general\n99999999999 3 1\n1 1 1\n",
        b"%%MatrixMarket matrix array real general\n999999 999999\n1\n",
        b"1 1:1 999999999:1\n2 1:1\n",
        b"\0\0\x08\x02" + b"\x7f\xff\xff\xff" * 2,
    ],
)
def test_declared_sizes_are_limited(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match="limit"):
        read_points(tmp_path / "a")


def test_an_annotated_file_offers_its_other_matrices_and_columns(files):
    points = read_points(files / "sparse.h5ad", key="layers/counts", label_column="leiden")
    np.testing.assert_array_equal(points.X, 4 * X)
    assert list(points.labels) == list(np.array(["T", "B"])[Y]) and points.ids == CELLS
    with pytest.raises(InputError, match="entry 1 of 'donor': the label is missing"):
        read_points(files / "sparse.h5ad", label_column="donor")
    np.testing.assert_array_equal(read_labels(files / "sparse.h5ad"), KINDS)


def test_a_10x_matrix_has_its_cells_in_columns(tmp_path):
    mmwrite(tmp_path / "matrix.mtx", sparse.coo_array(X.T))
    (tmp_path / "barcodes.tsv.gz").write_bytes(gzip.compress("\n".join(CELLS).encode()))
    points = read_points(tmp_path / "matrix.mtx")
    assert (points.X.toarray() == X).all() and points.ids == CELLS


def test_idx_labels_score_idx_images(files, tmp_path):
    idx(tmp_path / "labels", Y, 0x08, "u1")
    np.testing.assert_array_equal(
        read_points(files / "dense-idx3", labels=tmp_path / "labels").labels, Y
    )


def test_a_missing_arff_value_is_located_and_a_numeric_class_is_no_feature(tmp_path):
    text = "@relation r\n@attribute a integer\n@attribute b real\n@attribute c {1,2}\n@data\n"
    (path := tmp_path / "a.arff").write_text(text + "1.5,2,1\n%\n3,4,2\n5,7,1")
    points = read_points(path)
    assert (points.X.tolist(), points.labels.tolist()) == ([[1.5, 2], [3, 4], [5, 7]], [1, 2, 1])
    path.write_text(text + "1,2,1\n%\n3,?,2\n5,7,1")
    with pytest.raises(InputError, match=r"row 8, column 2 \('b'\).*missing"):
        read_points(path)


def cells(*arrays):
    held = np.empty((1, len(arrays)), object)
    for at, array in enumerate(arrays):
        held[0, at] = array
    return held


def v73_cells(path, variables):
    with h5py.File(path, "w") as file:
        for name, held in variables.items():
            made = [
                file.create_dataset(f"#refs#/{name}{i}", data=a.T) for i, a in enumerate(held[0])
            ]
            file.create_dataset(name, data=[[one.ref] for one in made], dtype=h5py.ref_dtype)
            file[name].attrs["MATLAB_class"] = np.bytes_("cell")


@pytest.mark.parametrize("save", [savemat, v73_cells])
def test_views_are_listed_and_one_can_be_picked(tmp_path, save):
    save(
        path := tmp_path / "a.mat",
        {"X": cells(X[:, :3].T, X.T), "truelabel": cells(Y[None], Y[None])},
    )
    with pytest.raises(InputError, match=r"'X\{1\}' \(3 x 14\), 'X\{2\}' \(6 x 14\).*--key"):
        read_points(path)
    points = read_points(path, key="X{2}")
    assert (points.X == X).all() and (points.labels == Y).all()
    save(path, {"dat": cells(*X.reshape(14, 2, 3))})
    np.testing.assert_array_equal(read_points(path).X, X)


def test_images_are_known_by_their_content(tmp_path):
    images = rng.integers(0, 256, (3, 4, 5), dtype=np.uint8)
    for name, form, image in zip(
        ("a.happy", "b", "c.pgm.bad"), ("GIF", "PPM", "PPM"), images, strict=True
    ):
        Image.fromarray(image).save(tmp_path / name, form)
    (tmp_path / "d.pgm.gz").write_bytes(gzip.compress((tmp_path / "c.pgm.bad").read_bytes()))
    (tmp_path / "README").write_text("P1 is the first person")
    points = read_points(tmp_path)
    assert points.ids == ["a.happy", "b", "d.pgm.gz"] and (images.reshape(3, -1) == points.X).all()


def tar():
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))
    return buffer.getvalue()


def feather():
    pd.DataFrame(X).to_feather(buffer := io.BytesIO())
    return buffer.getvalue()


TRIPLETS = "".join(f"{r + 1} {c + 1} {X[r, c]}\n" for r, c in np.argwhere(X)).encode()


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (tar(), "tar archive"),
        (feather(), "Feather"),
        (gzip.compress(b"X\n\0\0\0\x03rest"), "R's"),
        (b'[{"a": 1, "b": 2},\n{"a": 3, "b": 4}]', "JSON"),
        (b"<!DOCTYPE html>\n<p>1,2", "web page"),
        (b"\x28\xb5\x2f\xfdrest", "zstd"),
        (b"\x07\0\xff\x81\0\x01" * 50, "no known format"),
        (TRIPLETS, "sparse matrix"),
        (b"14\n6\n60\n" + TRIPLETS, "row 1|sparse matrix"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named_without_advice_to_force_it(tmp_path, content, name):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=name) as caught:
        read_points(tmp_path / "a")
    assert not any(flag in str(caught.value) for flag in ("--encoding", "--delimiter"))
    with pytest.raises(InputError):
        read_points(tmp_path / "a", skip_rows=3)

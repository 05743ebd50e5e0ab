"""What a file declares about its values is honoured, or else refused by name."""

import gzip
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.io import mmwrite
from scipy.ndimage import gaussian_filter

from ssc_gomp.io import InputError, read_points

tifffile = pytest.importorskip("tifffile")
pytestmark = pytest.mark.usefixtures("scratch")
rng = np.random.default_rng(3)
CUBE = rng.integers(1, 3000, (8, 6, 5)).astype("i2")
PIXELS, COUNTS = CUBE.reshape(48, 5), rng.poisson(2, (12, 7))
BANDS = {"photometric": "minisblack", "planarconfig": "contig", "metadata": None}


def envi(cube, more="", name="a.img"):
    cube.astype("<i2").tofile(name)
    sizes = f"samples = 6\nlines = 8\nbands = {cube.shape[2]}\n"
    Path(name).with_suffix(".hdr").write_text(
        f"ENVI\n{sizes}data type = 2\ninterleave = bip\n{more}"
    )
    return Path(name).with_suffix(".hdr")


def hdf5(cube, **attributes):
    with h5py.File("a.h5", "w") as file:
        file.create_dataset("cube", data=cube).attrs.update(attributes)
    return "a.h5"


def geotiff(cube, tag, text):
    tifffile.imwrite("a.tif", cube, extratags=[(tag, "s", 0, text, True)], **BANDS)
    return "a.tif"


NO_DATA = {
    "ENVI": lambda cube: envi(cube, "data ignore value = -9.999e3\n"),
    "fill value": lambda cube: hdf5(cube, _FillValue=np.int16([-9999])),
    "range": lambda cube: hdf5(cube, valid_range=[0, 3000]),
    "float32": lambda cube: hdf5(np.where(cube < 0, 1e20, cube).astype("f4"), missing_value=1e20),
    "GeoTIFF": lambda cube: geotiff(cube, 42113, "-9999"),
    "NaN": lambda cube: hdf5(np.where(cube < 0, np.nan, cube)),
}


@pytest.mark.parametrize("kind", NO_DATA)
def test_no_data_is_missing_and_stays_out_of_a_blur(kind):
    cube, axes = CUBE.copy(), {"points_axis": "1,2"}
    cube[:2] = -9999
    assert_array_equal(read_points(NO_DATA[kind](cube), **axes).X, cube.clip(0).reshape(48, 5))
    cube[5, 3, 2] = -9999
    with pytest.raises(InputError, match=r"point 34, feature 3.*--missing complete"):
        read_points(path := NO_DATA[kind](cube), **axes)
    known = cube >= 0
    blurred = read_points(path, allow_missing=True, blur=1, **axes).X.reshape(cube.shape)
    assert_array_equal(np.isfinite(blurred), known)
    impulse = np.zeros((8, 6))
    impulse[4, 3] = 1
    weights = gaussian_filter(impulse, 1) * known[..., 2]
    assert blurred[4, 3, 2] == pytest.approx(np.average(CUBE[..., 2], weights=weights), rel=1e-5)


def test_no_data_in_a_map_is_no_class():
    classes = rng.integers(1, 4, (8, 6, 1))
    classes[0] = 255
    labels = envi(classes, "data ignore value = 255\n", "map.img")
    assert_array_equal(read_points(envi(CUBE), labels=labels).unscored, classes.ravel() == 255)


ITEMS = '<Item sample="{0}" role="scale">0.5</Item><Item sample="{0}" role="offset">2</Item>'


@pytest.mark.parametrize(
    "write",
    [
        lambda: envi(CUBE, "data gain values = {.5,.5,.5,.5,.5}\ndata offset values = {2,2,2,2,2}"),
        lambda: envi(CUBE + 4, "reflectance scale factor = 2"),
        lambda: hdf5(CUBE, scale_factor=0.5, add_offset=[2.0]),
        lambda: geotiff(CUBE, 42112, "".join(map(ITEMS.format, range(5)))),
    ],
)
def test_gains_and_offsets_are_applied(write):
    assert_allclose(read_points(write(), points_axis="1,2").X, PIXELS / 2 + 2)


@pytest.mark.parametrize(
    "field", ["major frame offsets = {8, 4}", "bbl = {1, 0}", "data gain values = {1, 2}"]
)
def test_a_field_that_is_not_honoured_is_named(field):
    with pytest.raises(InputError, match=field.partition(" =")[0]):
        read_points(envi(CUBE, field))


def test_a_cube_may_have_any_suffix_and_other_files_its_stem():
    envi(CUBE, name="a.hyspex")
    np.savetxt("a.csv", PIXELS, "%d", ",")
    np.save("a.npy", PIXELS)
    for name in "a.hdr", "a.hyspex":
        assert_array_equal((points := read_points(name)).X, PIXELS)
        assert {path.name for path in points.files} == {"a.hdr", "a.hyspex"}
    for name in "a.csv", "a.npy":
        assert_array_equal(read_points(name).X, PIXELS)


def test_every_page_of_a_tiff_counts_but_no_thumbnail():
    for page in range(5):
        tifffile.imwrite("a.tif", CUBE[..., page], append=True)
    tifffile.imwrite("a.tif", CUBE[::2, ::2, 0], append=True, subfiletype=1)
    assert_array_equal(read_points("a.tif", points_axis=1).X, PIXELS.T)
    tifffile.imwrite("a.tif", CUBE[1:, :, 0], append=True)
    with pytest.raises(InputError, match=r"differ in size \(7 x 6, 8 x 6\)"):
        read_points("a.tif", points_axis=1)


def test_a_fourth_band_is_a_band_and_a_mask_is_none():
    tifffile.imwrite("a.tif", CUBE[..., :4], photometric="rgb", extrasamples=[0])
    assert_array_equal(read_points("a.tif").X, PIXELS[:, :4])
    is_known = np.arange(48).reshape(8, 6) > 9
    tifffile.imwrite(
        "b.tif", np.dstack([CUBE, 255 * is_known]), extrasamples=[0] * 4 + [2], **BANDS
    )
    with tifffile.TiffWriter("c.tif") as file:
        file.write(CUBE, **BANDS)
        file.write(is_known, subfiletype=4, photometric="mask", metadata=None)
    for name in "b.tif", "c.tif":
        assert_array_equal(read_points(name).X, PIXELS * is_known.reshape(-1, 1))


def test_a_sound_file_is_not_called_damaged():
    with h5py.File("a.h5", "w") as file:
        data = file.create_dataset("X", (4, 4), "f4", compression=32015, allow_unknown_filter=True)
        data.id.write_direct_chunk((0, 0), b"packed by zstd")
    with pytest.raises(InputError, match=r"compression .* is not read"):
        read_points("a.h5")


def test_only_the_genes_of_a_10x_matrix_are_features():
    kinds, names = ["Gene Expression"] * 5 + ["Antibody Capture"] * 2, list("abcdefg")
    mmwrite("matrix.mtx", sparse.coo_array(COUNTS.T))
    Path("barcodes.tsv").write_text("".join(f"AC{i}\n" for i in range(12)))
    rows = "".join(f"E{name}\t{name}\t{kind}\n" for name, kind in zip(names, kinds, strict=True))
    Path("features.tsv.gz").write_bytes(gzip.compress(rows.encode()))
    with h5py.File("a.h5", "w") as file:
        group, matrix = file.create_group("matrix"), sparse.csr_array(COUNTS)
        group.update(data=matrix.data, indices=matrix.indices, indptr=matrix.indptr, shape=[7, 12])
        group.update({"barcodes": [f"AC{i}" for i in range(12)], "features/name": names})
        group["features/feature_type"] = kinds
    for name in "matrix.mtx", "a.h5":
        assert_array_equal((points := read_points(name)).X.toarray(), COUNTS[:, :5])
        assert points.set_aside == {"f": "Antibody Capture", "g": "Antibody Capture"}
        assert read_points(name, keep_columns=["f", "g"]).X.shape == (12, 7)


@pytest.mark.parametrize("is_sparse", [False, True])
@pytest.mark.parametrize(
    ("declared", "flags"),
    [("class numeric", {}), ("class {0 1 2}", {}), ("topic {0,1,2}", {"label_column": "topic"})],
)
def test_an_arff_class_may_be_a_number_or_come_first(written, declared, flags, is_sparse):
    labels, lines = np.arange(12) % 3, [f"@attribute w{j} real" for j in range(7)]
    for row in np.c_[labels, COUNTS]:
        pairs = ", ".join(f"{j} {value}" for j, value in enumerate(row) if value)
        lines.append(f"{{{pairs}}}" if is_sparse else ",".join(map(str, row)))
    lines.insert(7, "@data")
    points = written("\n".join(["@relation r", f"@attribute {declared}", *lines]), **flags)
    assert_array_equal(sparse.csr_array(points.X).toarray(), COUNTS)
    assert_array_equal(points.labels, labels)


def test_samples_may_be_named_by_numbers_and_annotations_hold_numbers(written):
    ids = [str(1001 + 7 * i) for i in range(12)]
    table = pd.DataFrame(COUNTS.T, pd.Index(range(70, 77), name="id"), ids)
    gct = "#1.3\n7\t12\t0\t0\n" + table.to_csv(sep="\t")
    for points in written(gct), written(table.rename_axis("gene").to_csv(), transpose=True):
        assert (points.X == COUNTS).all() and points.ids == ids
    table = table.add_prefix("GSM").assign(GI=rng.integers(5, 9, 7)).rename_axis("ID_REF")
    body = table.to_csv(sep="\t")
    soft = f"^DATASET = GDS1\n!dataset_table_begin\n{body}!dataset_table_end\n"
    assert_array_equal(written(soft).X, COUNTS)


def test_the_values_of_a_sparse_vector_go_to_their_indices():
    def vector(row, is_dense):
        at = np.arange(7) if is_dense else np.flatnonzero(row)
        places = (
            {"size": None, "indices": None} if is_dense else {"size": 7, "indices": at.tolist()}
        )
        return {"type": int(is_dense), **places, "values": (row[at] / 2).tolist()}

    vectors = [vector(row, i % 5 == 1) for i, row in enumerate(COUNTS * (COUNTS > 2))]
    pq.write_table(pa.table({"v": vectors}), "a.parquet")
    pd.DataFrame({"v": vectors}).to_json("a.jsonl", orient="records", lines=True)
    for name in "a.parquet", "a.jsonl":
        assert_array_equal(read_points(name).X, COUNTS * (COUNTS > 2) / 2)
    pq.write_table(pa.table({"v": [{"indices": [0, 3], "values": [0.5, 1]}] * 3}), "a.parquet")
    with pytest.raises(InputError, match=r"no v\.size"):
        read_points("a.parquet")
    pd.DataFrame({"a": [0.5, 1.5], "b": 2.5, "v": "(7,[0,3],[0.5,1.0])"}).to_csv("a.csv")
    with pytest.raises(InputError, match="'v' holds encoded vectors"):
        read_points("a.csv")

"""What real files do that their formats' usual readers miss."""

import struct
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from PIL import Image
from scipy.io import savemat

from ssc_gomp.io import InputError, read_points

pytestmark = pytest.mark.usefixtures("scratch")
rng = np.random.default_rng(8)
X = rng.random((12, 20)).round(4)
IDS, KINDS = [f"S{i:02}" for i in range(12)], ["u", "v", "w"] * 4
FRAME = pd.DataFrame(X).add_prefix("f")
MARKET = "%%MatrixMarket matrix coordinate {} general\n% a comment\n{} 2 2\n1 1 {}\n2 2 1\n"


@pytest.mark.parametrize(
    "top",
    [
        4000 - 2 * np.arange(20),
        (1e4 / np.arange(3, 23)).round(2),
        np.r_[400:410, 405:415] + 0.5,
        rng.permutation(900)[:20] + 100,
        np.linspace(1, 0, 20).round(3),
        [2020, 2019, 2018, 2017],
    ],
    ids=["falling", "uneven", "spliced", "codes", "same scale", "years"],
)
def test_a_first_row_unlike_the_rest_is_asked_about(written, top):
    text = pd.DataFrame(X[:, : len(top)], columns=top).to_csv(index=False)
    with pytest.raises(InputError, match="--header or --no-header"):
        written(text)
    assert_array_equal(written(text, header=True).X, X[:, : len(top)])


def test_falling_spectra_are_data_but_their_axis_is_not(written):
    falling = np.sort(X)[:, ::-1]
    assert len(written(pd.DataFrame(falling).to_csv(index=False, header=False)).X) == 12
    frame = pd.DataFrame(falling, IDS, 4000 - 2 * np.arange(20))
    assert_array_equal(written(frame.to_csv()).X, falling)
    assert_array_equal(written(frame.T.to_csv(index_label="Wavenumber"), transpose=True).X, falling)
    with pytest.raises(InputError, match="--header or --no-header"):
        written(frame.to_csv(index=False))


def test_a_last_row_is_a_summary_by_its_values_too(written):
    for last, count in ((X.mean(0).round(2), 12), (X[0], 13)):
        assert len(written(pd.DataFrame([*X, last], [*IDS, "Mean"]).to_csv()).X) == count


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("real", "1.5D+03", 1500),
        ("real", "+.5d1", 5),
        ("integer", "2.75", 2.75),
        ("integer", "1e3", 1000),
    ],
)
def test_matrix_market_values_are_read_whole(written, field, text, value):
    assert written(MARKET.format(field, 2, text)).X[0, 0] == value


@pytest.mark.parametrize(
    ("field", "text"), [("real", "1,5"), ("real", "1.5+03"), ("real", "1 2"), ("pattern", "3")]
)
def test_or_else_their_line_is_named(written, field, text):
    with pytest.raises(InputError, match="line 4"):
        written(MARKET.format(field, 2, text))


@pytest.mark.parametrize(
    "text",
    [MARKET.format("real", 49_000_000, 1), "49000000 3 2\n1 1 2 2\n", "1 1:1 49000000:1\n2 1:1"],
)
def test_a_size_that_the_values_do_not_bear_out_is_refused(written, text):
    with pytest.raises(InputError, match="declares"):
        written(text, "a.mat" if text[0] == "4" else "a")


@pytest.mark.parametrize(
    "text",
    ["3 4 3\n1 2 4 0.5\n\n2 7\n", "3 4\n2 0 0 .5\n0 0 0 0\n0 7 0 0\n"],
    ids=["sparse", "dense"],
)
def test_cluto(written, text):
    for ending, lines in (("rclass", "uvu"), ("rlabel", "xyz"), ("clabel", "abcd")):
        Path(f"a.mat.{ending}").write_text("\n".join(lines))
    points = written(text, "a.mat")
    assert_array_equal(points.X @ np.eye(4), [[2, 0, 0, 0.5], [0] * 4, [0, 7, 0, 0]])
    assert (*points.labels, *points.ids, *points.feature_names) == tuple("uvuxyzabcd")


@pytest.mark.parametrize(
    "rows",
    [
        "1,2,'50%, or so' % it's odd\n0,3,c1,{2}\n4\t5\tc1",
        "{0 1, 1 2, 2 '50%, or so'} % a, b\n{1 3}, {2}\n4,5,c1",
        "1, 2, \"50%, or so\"\n{1 3}\n4,5,'c1'%",
    ],
)
def test_arff_comments_quotes_and_weights(written, rows):
    levels = ",".join(f"c{i}" for i in range(1, 60))
    points = written(
        "@relation r % it's r\n@attribute 'a %' real % {x}\n@attribute b integer [0, 9]\n"
        f"@attribute class{{{levels},'50%, or so'}} % sixty\n@data % here\n{rows}"
    )
    assert_array_equal(points.X @ np.eye(2), [[1, 2], [0, 3], [4, 5]])
    assert (list(points.labels), points.feature_names) == (["50%, or so", "c1", "c1"], ["a %", "b"])


@pytest.mark.parametrize("size", [512, 1024, 2**21])
def test_an_hdf5_user_block_of_any_size(size):
    with h5py.File("a.h5", "w", userblock_size=size) as file:
        file["X"] = X
    assert_array_equal(read_points("a.h5").X, X)


def test_a_matlab_object_is_skipped(written):
    def element(kind, body):
        return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)

    def matrix(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    stub = matrix(13, element(5, struct.pack("<ii", 1, 1)), element(1, b""), element(6, bytes(4)))
    string = matrix(17, *(element(1, text) for text in (b"s", b"MCOS", b"string")), stub)
    savemat("a.mat", {"X": X})
    points = written(Path("a.mat").read_bytes() + string)
    assert (points.X == X).all() and "skipped" in points.notes[0]


def test_an_array_of_records_or_of_text_is_a_table():
    records = FRAME.assign(day=np.datetime64("2024-01-01")).to_records(index=False)
    np.save("a.npy", np.asarray(records))
    points = read_points("a.npy")
    assert (points.X == X).all() and [*points.set_aside] == ["day"]
    np.savez("a.npz", table=np.c_[IDS, X])
    points = read_points("a.npz", key="table")
    assert (points.X == X).all() and points.ids == IDS


def test_a_parquet_index_keeps_its_name():
    index = pd.MultiIndex.from_arrays([KINDS, 7 * np.arange(12)], names=["label", "patient"])
    FRAME.assign(note=IDS).set_index(index).to_parquet("a.parquet")
    for flags in ({}, {"id_column": "patient", "label_column": "label"}):
        points = read_points("a.parquet", **flags)
        assert (points.X == X).all() and (points.ids[1], list(points.labels)) == ("7", KINDS)


@pytest.mark.parametrize(("mode", "ink"), [("RGBA", 0), ("RGBA", 255), ("LA", 0)])
def test_a_drawing_in_the_alpha_channel_shows(mode, ink):
    drawings = rng.integers(0, 256, (2, 4, 5), dtype=np.uint8)
    for name, drawing in zip("ab", drawings, strict=True):
        image = Image.new("L", (5, 4), ink).convert(mode)
        image.putalpha(Image.fromarray(drawing))
        image.save(f"{name}.png")
    np.testing.assert_allclose(read_points(".").X, 255 - drawings.reshape(2, -1), atol=1e-3)


def labelled(ids, kinds=KINDS, name="who"):
    FRAME.assign(id=IDS).to_csv("a.csv", index=False)
    pd.DataFrame({"tissue": kinds, "batch": "b", name: ids})[::-1].to_csv("b.csv", index=False)
    return read_points("a.csv", labels="b.csv", labels_key="tissue")


@pytest.mark.parametrize(
    ("ids", "name"),
    [
        ([f"s-{i}" for i in range(12)], "who"),
        (["other", *IDS[1:]], "who"),
        ([IDS[1], *IDS[1:]], "who"),
        ([f"patient {i}" for i in range(12)], "sample"),
    ],
)
def test_ids_that_do_not_all_match_are_an_error(ids, name):
    with pytest.raises(InputError, match=f"b.csv: '{name}' does not have the id 'S00'"):
        labelled(ids, name=name)


def test_a_sheet_may_have_other_samples_and_repeats_that_agree():
    assert list(labelled([*IDS, "other", "S00"], [*KINDS, None, "u"]).labels) == KINDS
    with pytest.raises(InputError, match="'S00' comes twice"):
        labelled([*IDS, "S00"], [*KINDS, "v"])
    assert "by order" in labelled([f"remark {i}" for i in range(12)]).notes[0]


def test_the_labels_of_an_annotated_file_are_matched_by_id():
    FRAME.assign(id=IDS).to_csv("a.csv", index=False)
    with h5py.File("b.h5ad", "w") as file:
        file["X"], file["obs/_index"], file["obs/cell_type"] = X, IDS[::-1], KINDS[::-1]
    assert list(read_points("a.csv", labels="b.h5ad").labels) == KINDS

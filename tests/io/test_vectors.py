"""Embeddings: word vectors, lists in a column, JSON Lines and tensors."""

import json
import struct
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ssc_gomp.io import InputError, read_points
from ssc_gomp.io.points import read_alike

pytestmark = pytest.mark.usefixtures("scratch")
X = np.random.default_rng(5).normal(size=(70, 24)).round(4)
IDS, KINDS = [f"doc-{i}" for i in range(70)], ["a", "b"] * 35
ODD = ["#", '"', ",", "2010", "nan", "%", '""', ". . .", "id", "'s", "a\u00a0b", '"', "-", "1:2"]
TEXTS = ['He said, "no"\nand left; 3, 4', '"open', "long words, " * 60, "x\ty", "[1, 2] cite"] * 14


def vectors(tokens, ending="\n"):
    return "".join(f"{t} {' '.join(map(str, x))}{ending}" for t, x in zip(tokens, X, strict=True))


@pytest.mark.parametrize("first", ["", "70 24\n"])
@pytest.mark.parametrize(("name", "ending"), [("a.txt", "\n"), ("a.vec.gz", " \r\n")])
@pytest.mark.parametrize("at", [0, 55])
def test_any_token_is_an_id(written, first, name, ending, at):
    tokens = [*IDS[:at], *ODD, *IDS[at + len(ODD) : -1], "total"]
    points = written(first + vectors(tokens, ending), name)
    assert_array_equal(points.X, X)
    assert points.ids == tokens


def test_a_short_vector_is_located_and_a_short_file_noted(written):
    with pytest.raises(InputError, match="row 71"):
        written(vectors(IDS) + "last 0.5 0.25\n")
    with pytest.raises(InputError, match="row 72"):
        written("71 24\n" + vectors(IDS) + "last 0.5 0.25\n")
    assert "declares 999" in written("999 24\n" + vectors(IDS)).notes[0]


@pytest.mark.parametrize("gap", [b"", b"\n"])
def test_binary_word2vec(written, gap):
    rows = [f"{t} ".encode() + x.astype("<f4").tobytes() for t, x in zip(IDS, X, strict=True)]
    points = written(b"70 24\n" + gap.join(rows))
    assert (np.float32(X) == points.X).all() and points.ids == IDS
    with pytest.raises(InputError, match="cut short"):
        written(b"7000000 24\n" + gap.join(rows))


@pytest.mark.parametrize("delimiter", "\t,; ")
@pytest.mark.parametrize("rows", [[0, 5], [3], [69], [64, 66]])
def test_a_stray_quote_joins_no_rows(written, delimiter, rows):
    names = [f'"{name}' if row in rows else name for row, name in enumerate(IDS)]
    lines = [
        ["id", "a", "b"],
        *([name, *map(str, x[:2])] for name, x in zip(names, X, strict=True)),
    ]
    points = written("\n".join(map(delimiter.join, lines)))
    assert (X[:, :2] == points.X).all() and points.ids == names


def frame(spell=list):
    columns = {"id": IDS, "text": TEXTS, "score": X[:, 0] * 99, "n_tokens": np.arange(70) % 9}
    return pd.DataFrame(columns | {"v": list(map(spell, X)), "label": KINDS})


SPELLINGS = {
    "list": np.ndarray.tolist,
    "numpy": str,
    "repr": repr,
    "scalars": list,
    "tuple": lambda x: tuple(x.tolist()),
    "postgres": lambda x: "{" + ",".join(map(str, x)) + "}",
    "nested": lambda x: [x.tolist()],
    "spaces": lambda x: " ".join(map(str, x)),
    "commas": lambda x: ",".join(map(str, x)),
    "semicolons": lambda x: ";".join(map(str, x)),
}


@pytest.mark.parametrize("delimiter", ",\t;")
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_list_in_a_cell_is_the_point(written, spelling, delimiter):
    points = written(frame(SPELLINGS[spelling]).to_csv(sep=delimiter, index=False))
    assert_array_equal(points.X, X)
    assert (points.ids, list(points.labels), points.feature_names[1]) == (IDS, KINDS, "v[1]")
    assert "score" in points.set_aside and "'v'" in points.notes[0]


@pytest.mark.parametrize("row", ["{x}", "{id},{x}", "{x}\t{id}", "{id}|3|{x}"])
def test_bare_lists_need_no_header(written, row):
    lines = [row.format(id=id, x=x) for id, x in zip(IDS, X.tolist(), strict=True)]
    assert_array_equal(written("\n".join(lines)).X, X)


SAVERS = {
    "a.csv": lambda table, path: table.to_csv(path),
    "a.parquet": lambda table, path: table.to_parquet(path),
    "a.jsonl": lambda table, path: table.to_json(path, orient="records", lines=True),
}


@pytest.mark.parametrize("name", SAVERS)
def test_the_flags_choose_among_lists(name):
    table = frame(np.ndarray.tolist).assign(tokens=[list(range(30 + i % 3)) for i in range(70)])
    SAVERS[name](table, name)
    assert_array_equal(read_points(name).X, X)
    assert_allclose(read_points(name, keep_columns=["score"]).X, np.c_[X[:, 0] * 99, X])
    SAVERS[name](table.assign(w=(2 * X).tolist()), name)
    with pytest.raises(InputError, match=r"\('v', 'w'\); choose one with --key"):
        read_points(name)
    assert_array_equal(read_points(name, drop_columns=["w"]).X, X)
    assert_array_equal(read_points(name, key="v", keep_columns=["w"]).X, np.c_[X, 2 * X])
    old = read_points(name, key="w", label_column=-3)
    assert (old.X == 2 * X).all() and list(old.labels) == KINDS
    for new, save in SAVERS.items():
        save(table.assign(w=(2 * X).tolist())[:1].drop(columns="label"), new)
        points = read_alike(new, old.recipe)
        assert (2 * X[:1] == points.X).all() and points.ids == IDS[:1]


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize(("cell", "count"), [(None, 0), ([0.5, 1.5], 2)])
def test_a_list_of_another_length_is_located(name, cell, count):
    table = frame(np.ndarray.tolist).drop(columns="text")
    table.at[0, "v"] = cell
    SAVERS[name](table, name)
    with pytest.raises(InputError, match=f"row [12], column 'v' holds {count} values where"):
        read_points(name)


def test_a_list_that_numpy_shortened_is_refused(written):
    with pytest.raises(InputError, match=r"row 2, column 5.*shortened"):
        written(frame(lambda x: str(np.tile(x, 50))).to_csv(index=False))


def test_a_short_list_among_many_columns_does_not_replace_them():
    table = pd.DataFrame(X[:, 2:]).add_prefix("f").assign(place=X[:, :2].tolist())
    table.to_parquet("a.parquet")
    table.to_csv("a.csv")
    assert_array_equal(read_points("a.parquet").X, np.roll(X, -2, 1))
    assert_array_equal(read_points("a.csv").X, X[:, 2:])
    assert_array_equal(read_points("a.csv", keep_columns=["place"]).X, np.roll(X, -2, 1))


def test_a_column_that_outweighs_a_series_is_remarked_on(written):
    points = written(pd.DataFrame(X).add_prefix("e").assign(price=99 * X[:, 0]).to_csv())
    assert "'price' (see --drop-column)" in points.notes[0]


def test_json_lines_may_nest_and_vary(written):
    records = [
        {"data": [{"embedding": x}], "custom_id": id, "meta": {"label": kind, "tags": ["u"]}}
        for x, id, kind in zip(X.tolist(), IDS, KINDS, strict=True)
    ]
    records[3] = dict(reversed(records[3].items())) | {"error": None, "ok": True}
    points = written("// made by hand\n" + "\n\n".join(map(json.dumps, records)), "a.gz")
    assert (points.X == X).all() and (points.ids, list(points.labels)) == (IDS, KINDS)
    flat = pd.DataFrame(X).add_prefix("f").to_json(orient="records", lines=True)
    assert_array_equal(written(flat).X, X)
    with pytest.raises(InputError, match="line 71 is not valid JSON"):
        written(flat + '{"f0": 1')


@pytest.mark.parametrize(
    ("code", "data", "tolerance"),
    [
        ("F64", X, 0),
        ("F16", np.float16(X), 1e-3),
        ("BF16", (np.float32(X).view("u4") >> 16).astype("u2"), 1e-2),
    ],
)
def test_safetensors(written, code, data, tolerance):
    pytest.importorskip("safetensors")
    entry = {"dtype": code, "shape": X.shape, "data_offsets": [0, data.nbytes]}
    header = json.dumps({"e": entry}).encode()
    content = struct.pack("<Q", len(header)) + header + data.tobytes()
    assert_allclose(written(content).X, X, rtol=tolerance)
    with pytest.raises(InputError, match="cut short"):
        written(content[:-9])


def test_a_missing_library_gives_the_install_command(written, monkeypatch):
    monkeypatch.setitem(sys.modules, "safetensors", None)
    with pytest.raises(InputError, match=r"needs safetensors.*pip install '\.\[formats\]'"):
        written(struct.pack("<Q", 8) + b'{"e":{}}')


def test_vectors_in_a_struct_are_found_and_encoded_ones_refused():
    frame(lambda x: {"embedding": x.tolist()}).to_parquet("a.parquet")
    assert_array_equal(read_points("a.parquet").X, X)
    frame(np.ndarray.tobytes).rename(columns={"v": "embedding"}).to_parquet("a.parquet")
    with pytest.raises(InputError, match="'embedding' holds encoded vectors"):
        read_points("a.parquet")


def test_a_list_may_be_very_long(written):
    wide = np.tile(X[:3], 1000)
    assert_array_equal(written(pd.DataFrame({"v": wide.tolist()}).to_csv()).X, wide)

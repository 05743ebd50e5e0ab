import io
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssc_gomp.io import InputError, read_points

X = np.random.default_rng(0).normal(size=(20, 4)).round(5)
NAMES = [f"Zoë {i}" for i in range(20)]
seeded = settings(derandomize=True, deadline=None, max_examples=200, database=None)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "points.CSV"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_points(path, **options)

    return read


def body(values=X, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in values)


def with_cell(row, column, text):
    cells = X.astype(object)
    cells[row, column] = text
    return body(cells)


@seeded
@given(
    seed=st.integers(0, 10**6),
    width=st.integers(2, 9),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", " ,", ",,"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    header=st.sampled_from(["none", "words", "pandas"]),
    first=st.sampled_from(["none", "names", "index"]),
    title=st.sampled_from(["", "Measurements", "# made by hand"]),
    gaps=st.booleans(),
)
def test_every_spelling_gives_the_same_points(
    read, seed, width, dialect, encoding, ending, header, first, title, gaps
):
    values = np.random.default_rng(seed).normal(size=(20, width))
    frame = pd.DataFrame(values, index=NAMES if first == "names" else None)
    if header == "words":
        frame.columns = [f"größe_{i}" for i in range(width)]
    text = frame.to_csv(
        sep=dialect[0], decimal=dialect[1], header=header != "none", index=first != "none"
    )
    lines = ([title] if title else []) + text.splitlines()
    points = read((ending * (1 + gaps)).join(lines).encode(encoding))
    np.testing.assert_array_equal(points.X, values)
    assert points.ids == [str(name) for name in frame.index]
    assert points.labels is None


@seeded
@given(
    row=st.integers(0, 19),
    column=st.integers(0, 3),
    text=st.sampled_from(["", "NA", "nan", "inf", "-Infinity", "1e999", "O.5", "1.2.3", "x", "5%"]),
    header=st.booleans(),
)
def test_a_bad_cell_is_reported_where_it_is(read, row, column, text, header):
    with pytest.raises(InputError, match=rf"row {row + 1 + header}, column {column + 1}\b"):
        read("a,b,c,d\n" * header + with_cell(row, column, text))


@seeded
@given(st.text('01.,;\t \n\r"#ae-', max_size=60))
def test_any_text_gives_finite_points_or_a_reason(read, text):
    try:
        points = read(text)
    except InputError as error:
        assert "\n" not in str(error) and "damaged" not in str(error)
    else:
        assert np.isfinite(points.X).all() and len(points.ids) == len(points.X)


@pytest.mark.parametrize(
    "text",
    [
        "My data, 2024\n\na,b,c,d\n" + body(),
        "My data,,,\nExported,2024-01-05,,\n,,,\na,b,c,d\n" + body() + ",,,\n",
        "My data,,,\n" + body(),
        "What we measured in run 3 of the trial\na b c d\n" + body(delimiter=" "),
        "What we measured in the third run\n" + body(delimiter="   "),
        "# a,b,c,d\n" + body() + "# end\n",
        "# a b c d\n" + body(delimiter=" "),
        "sep=;\n" + body(delimiter=";"),
        "a,b,c,d\n" + body().replace("\n", ",\n"),
        "a, b, c, d\n" + body(delimiter=", "),
        "1,2,3,4\n" + body(),
        "2024 results\na b c d\n" + body(delimiter=" "),
        "Samples:,20\n" + pd.DataFrame(X, NAMES).to_csv(index_label="who"),
        pd.DataFrame(X, [f"#{i}" for i in range(20)], list("abcd")).to_csv(),
        pd.DataFrame([*X, X.sum(0)], [*NAMES, "Total"]).to_csv(),
        body().replace("-", "\N{MINUS SIGN}"),
        body([[f"{value:+.6E}" for value in row] for row in X]),
        body([[f"{value:.6E}".replace("E", "D") for value in row] for row in X], " "),
    ],
    ids=lambda text: text[:16],
)
def test_decoration_changes_nothing(read, text):
    np.testing.assert_array_equal(read(text).X, X)


@pytest.mark.parametrize("delimiter", [" ", "\t", ","])
@pytest.mark.parametrize("names", [NAMES, [str(i + 1) for i in range(20)]])
def test_r_header_is_one_short(read, delimiter, names):
    rows = [[f'"{name}"', *row] for name, row in zip(names, X, strict=True)]
    points = read(body([[f'"V{i}"' for i in range(1, 5)], *rows], delimiter))
    np.testing.assert_array_equal(points.X, X)
    assert points.ids == names


@pytest.mark.parametrize("first", ["alice,,,,", "alice,1.5,,,", "alice,1.5"])
def test_a_first_point_with_gaps_is_no_title(read, first):
    with pytest.raises(InputError, match=r"row 1, column [23]"):
        read(f"{first}\n" + pd.DataFrame(X, NAMES).to_csv(header=False))


@pytest.mark.parametrize(("row", "column"), [("1.5,2.5,3.5", 4), ("1,2,3,4,5", 5)])
def test_a_ragged_row_is_reported(read, row, column):
    with pytest.raises(InputError, match=f"row 21, column {column}"):
        read(body() + row)


def test_a_comma_before_three_digits_is_ambiguous(read):
    text = "a\tb\n1,234\t5,678\n2,345\t3,111\n"
    with pytest.raises(InputError, match=r"row 2, column 1.*'1,234' is ambiguous.*--decimal"):
        read(text)
    assert read(text, decimal=",").X[0, 0] == 1.234
    assert read(text, decimal=".").X[0, 0] == 1234
    assert read(text + "0,5\t1 000,25\n").X[:, 1].tolist() == [5.678, 3.111, 1000.25]
    assert read(text + "0.5\t1,000.25\n").X[:, 1].tolist() == [5678, 3111, 1000.25]
    with pytest.raises(InputError, match="ambiguous"):
        read(text + "0.5\t0.25\n")
    with pytest.raises(InputError, match="ambiguous"):
        read("1.234;5.678\n2.345;3.111\n")


def test_numbers_as_a_header_are_asked_about(read):
    text = "400,410,420,430\n" + body()
    with pytest.raises(InputError, match="--header or --no-header"):
        read(text)
    assert len(read(text, header=True).X) == 20
    assert len(read(text, header=False).X) == 21
    for corner in ("", "sample"):
        frame = pd.DataFrame(X, NAMES, [400, 410.5, 420, 430])
        np.testing.assert_array_equal(read(frame.to_csv(index_label=corner)).X, X)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("named", [True, False])
def test_a_transposed_table_keeps_its_names(read, header, index, named):
    frame = pd.DataFrame(X, NAMES, list("abcd")) if named else pd.DataFrame(X)
    points = read(frame.T.to_csv(header=header, index=index), transpose=True)
    np.testing.assert_array_equal(points.X, X)
    assert (points.ids == NAMES) == (header and named)


def test_a_transposed_cell_is_reported_where_the_file_has_it(read):
    with pytest.raises(InputError, match="row 7, column 3"):
        read(with_cell(6, 2, "oops"), transpose=True)


def test_spaces_that_group_digits_do_not_delimit(read):
    assert read("1 921.5\t2.5\n3 000\t12 345.25\n").X.tolist() == [[1921.5, 2.5], [3000, 12345.25]]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-be"])
@pytest.mark.parametrize(
    "names", [["µg/L", "b"], ["µ", "±", "°"], ["größe", "€", "Å"], ["±0", "%1"]]
)
@pytest.mark.parametrize("rows", [2, 3, 20])
def test_small_tables_keep_their_signs(read, encoding, names, rows):
    text = body([names, *X[:rows, : len(names)]])
    assert read(text.encode(encoding)).feature_names == names


def test_labels_may_spell_an_accent_either_way(read):
    points = read("name,a,b,label\nZoë,.5,.1,é\nAl,.2,.3,e\u0301\nBo,.4,.2,é")
    assert list(points.labels) == ["é"] * 3


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(body().encode("utf-16"))))
    np.testing.assert_array_equal(read_points("-").X, X)


def test_options_settle_the_rest(read):
    rows = [[f"点{i}", *row] for i, row in enumerate(X)]
    text = "1:2:3:4:5\n" + body(rows, ":")
    points = read(text.encode("shift_jis"), encoding="shift_jis", delimiter=":", skip_rows=1)
    np.testing.assert_array_equal(points.X, X)
    assert points.ids[1] == "点1"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"encoding": "klingon"}, "--encoding"),
        ({"delimiter": "ab"}, "--delimiter"),
        ({"decimal": ";"}, "--decimal"),
        ({"skip_rows": -1}, "--skip-rows"),
        ({"key": "X"}, "--key does not apply"),
        ({"label_column": "9"}, "--label-column '9' is no column"),
    ],
)
def test_bad_options_are_refused_by_name(read, options, cause):
    with pytest.raises(InputError, match=cause):
        read(body(), **options)


def test_memory_is_linear_in_the_file(read):
    def peak(copies):
        text = (body() * copies).encode()
        tracemalloc.start()
        read(text)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    read(body())
    assert peak(800) < 5 * peak(200)


def test_long_rows_of_whole_numbers_are_not_tried_as_libsvm_for_ever(read):
    values = np.random.default_rng(0).integers(100, 256, (30, 300))
    np.testing.assert_array_equal(read(body(values)).X, values)

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_digits, load_wine

from ssc_gomp.io import InputError, read_labels, read_points

rng = np.random.default_rng(1)
X = rng.normal(size=(30, 5))
PIXELS = rng.integers(0, 256, (30, 12))
Y = rng.permutation(np.arange(30) % 3)
CODES = rng.choice(np.arange(1000, 9000), 30, replace=False)
NAMES = [f"s{i}" for i in range(30)]


@pytest.fixture
def save(tmp_path):
    def save(table, name="data.csv", **how):
        how = {"index": False, "header": isinstance(table, pd.DataFrame)} | how
        pd.DataFrame(table).to_csv(tmp_path / name, **how)
        return tmp_path / name

    return save


def frame(**extra):
    return pd.DataFrame(X, columns=list("abcde")).assign(**extra)


@pytest.mark.parametrize("name", ["label", "Class", "y", "true_label", "gnd", "cluster_id"])
def test_a_named_label_column_gives_the_labels(save, name):
    points = read_points(save(frame(**{name: Y})))
    np.testing.assert_array_equal(points.X, X)
    np.testing.assert_array_equal(points.labels, Y)
    assert points.set_aside == {name: "labels"}


@pytest.mark.parametrize("name", ["id", "ID", "sample_id", "patientID", "index"])
def test_a_named_id_column_gives_the_ids_as_written(save, name):
    codes = [f"00{code}" for code in CODES]
    points = read_points(save(frame(**{name: codes}), index=True))
    np.testing.assert_array_equal(points.X, X)
    assert points.ids == codes


def test_an_index_saved_twice_is_no_feature(save):
    points = read_points(save(pd.read_csv(save(frame()[::2], index=True)), index=True))
    np.testing.assert_allclose(points.X, X[::2])


def test_coordinates_and_measurements_with_such_names_are_features(save):
    table = pd.DataFrame(PIXELS[:, :3], columns=list("xyz")).assign(refractive_index=X[:, 0])
    assert read_points(save(table)).X.shape == (30, 4)


def test_text_columns_give_ids_and_labels(save):
    kinds = np.array(["ant", "bee", "cat"])[Y]
    points = read_points(save(frame(who=NAMES, what=kinds), header=False))
    np.testing.assert_array_equal(points.X, X)
    assert (points.ids, list(points.labels)) == (NAMES, list(kinds))


@pytest.mark.parametrize("data", [X, PIXELS], ids=["real", "pixels"])
@pytest.mark.parametrize("counter", [np.arange(30), np.arange(1, 31), rng.permutation(30)])
def test_row_numbers_are_set_aside(save, data, counter):
    points = read_points(save(np.c_[counter, data]))
    np.testing.assert_array_equal(points.X, data)
    assert points.set_aside == {"column 1": "row numbers"}


@pytest.mark.parametrize("data", [X, PIXELS], ids=["real", "pixels"])
@pytest.mark.parametrize(("role", "extra"), [("label", Y), ("label", np.sort(Y)), ("id", CODES)])
@pytest.mark.parametrize("last", [False, True])
@pytest.mark.parametrize("form", ["csv", "pandas header", "npy"])
def test_an_unnamed_id_or_label_is_asked_about(save, tmp_path, data, role, extra, last, form):
    table = np.c_[data, extra] if last else np.c_[extra, data]
    path = save(table, header=form == "pandas header")
    if form == "npy":
        np.save(path := tmp_path / "data.npy", table)
    column = (table.shape[1] if last else 1) - (form == "pandas header")
    with pytest.raises(InputError, match=f"--{role}-column {column} .*--keep-column {column} "):
        read_points(path)
    np.testing.assert_array_equal(read_points(path, **{f"{role}_column": column}).X, data)
    np.testing.assert_array_equal(read_points(path, drop_columns=[column]).X, data)
    np.testing.assert_array_equal(read_points(path, keep_columns=[column]).X, table)


def test_an_inner_column_like_labels_is_remarked_on(save):
    points = read_points(save(np.insert(X, 2, Y, axis=1)))
    assert points.X.shape == (30, 6) and "--label-column 3" in points.notes[0]


@pytest.mark.parametrize(
    "data",
    [
        PIXELS,
        load_digits().data,
        load_digits().data / 16,
        load_wine().data,
        rng.integers(0, 2, (200, 20)),
        rng.integers(1, 6, (200, 20)),
        rng.poisson(3, (200, 20)),
        rng.integers(-5000, 5000, (60, 20)),
    ],
    ids=["pixels", "digits", "scaled digits", "wine", "binary", "ratings", "counts", "wide"],
)
def test_integer_features_stay(save, data):
    np.testing.assert_array_equal(read_points(save(data)).X, data)


def test_the_digits_labels_are_not_taken_for_a_pixel(save):
    with pytest.raises(InputError, match="--label-column 65"):
        read_points(save(np.column_stack(load_digits(return_X_y=True))))


@pytest.mark.parametrize("cells", [["12%"] * 30, ["1.5 kg"] * 30, ["oops"] * 25 + [0.5] * 5])
def test_a_column_of_spoilt_numbers_is_an_error(save, cells):
    with pytest.raises(InputError, match=r"row 2, column 6 \('f'\).*--drop-column f"):
        read_points(save(frame(f=cells)))


def test_missing_labels_matter_only_when_asked_for(save):
    path = save(frame(label=[None, *Y[1:]]))
    assert read_points(path).labels is None
    with pytest.raises(InputError, match=r"row 2, column 6.*label is missing"):
        read_points(path, label_column="label")


@pytest.mark.parametrize("labels", [Y, np.array(["class A", "class B", "other"])[Y]])
@pytest.mark.parametrize("name", [0, "label", "kind"])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("index", [False, True])
def test_label_files(save, labels, name, header, index):
    path = save(pd.DataFrame({name: labels}), header=header, index=index)
    assert list(read_labels(path, ids=NAMES)) == list(labels)


def test_labels_in_other_forms(tmp_path):
    np.savetxt(tmp_path / "column.txt", Y)
    np.savetxt(tmp_path / "row.txt", Y[None], fmt="%d")
    np.save(tmp_path / "y.npy", Y)
    np.savez(tmp_path / "both.npz", X=X, gnd=Y)
    pd.DataFrame({"kind": Y}).to_parquet(tmp_path / "y.parquet")
    pd.DataFrame({"kind": Y}).to_excel(tmp_path / "y.xlsx")
    for path in tmp_path.iterdir():
        np.testing.assert_array_equal(read_labels(path), Y, path.name)


def test_labels_are_matched_by_id(save):
    path = save(pd.DataFrame({"id": NAMES, "kind": Y})[::-1])
    np.testing.assert_array_equal(read_labels(path, ids=NAMES), Y)
    with pytest.raises(InputError, match="does not have the id 'new'"):
        read_labels(path, ids=["new", *NAMES[1:]])
    path = save(pd.DataFrame({"id": range(1, 31), "kind": Y})[::-1])
    np.testing.assert_array_equal(read_labels(path, ids=[str(i) for i in range(30)]), Y)


def test_labels_that_do_not_fit_are_refused(save):
    with pytest.raises(InputError, match="29 labels for 30 points"):
        read_labels(save(Y[1:]), ids=NAMES)
    path = save(pd.DataFrame({"a": Y, "b": Y[::-1]}))
    with pytest.raises(InputError, match="--labels-key"):
        read_labels(path)
    np.testing.assert_array_equal(read_labels(path, key="b"), Y[::-1])


@pytest.mark.parametrize("options", [{}, {"label_column": 1}])
def test_repeated_row_names_are_classes_even_beside_a_feature_named_1(save, options):
    kinds = np.array(["CNS", "RENAL", "LUNG"])[Y]
    points = read_points(save(pd.DataFrame(X, kinds, range(1, 6)), index=True), **options)
    np.testing.assert_array_equal(points.X, X)
    assert list(points.labels) == list(kinds)


def test_measurements_are_refused_as_labels_but_a_few_doses_are_not(save):
    with pytest.raises(InputError, match=r"row 2, column 2.*is a fraction"):
        read_points(save(frame()), label_column="b")
    with pytest.raises(InputError, match="is a fraction"):
        read_labels(save(X[:, 0]))
    assert len(set(read_points(save(frame(dose=Y / 2)), label_column="dose").labels)) == 3


@pytest.mark.parametrize("data", [X, PIXELS], ids=["real", "pixels"])
def test_ids_with_repeats_and_rare_classes_are_asked_about_together(save, data):
    ids, rare = 10**6 + CODES[np.arange(30) % 27], np.arange(30) == 11
    last = data.shape[1] + 2
    with pytest.raises(InputError, match=f"--id-column 1 .*--label-column {last} "):
        read_points(path := save(np.c_[ids, data, rare]))
    np.testing.assert_array_equal(read_points(path, id_column=1, label_column=last).X, data)


def test_both_outer_columns_are_named_as_possible_labels(save):
    with pytest.raises(InputError, match=r"--label-column 1 .*--label-column 7 "):
        read_points(save(np.c_[100 + rng.integers(0, 5, 30), X, Y]))


@pytest.mark.parametrize(("name", "values"), [("Number", CODES), ("atomic_number", 20 + Y)])
def test_a_count_with_a_name_like_an_id_is_a_feature(save, name, values):
    table = frame()
    table.insert(2, name, values)
    assert read_points(save(table)).X.shape == (30, 6)
    assert read_points(save(frame(Number=np.sort(CODES)))).X.shape == (30, 5)


def test_a_few_rows_are_too_few_to_be_numbered(save):
    assert read_points(save(np.c_[1:4, X[:3]])).X.shape == (3, 6)

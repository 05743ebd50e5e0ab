"""No point or feature vanishes, and no copy of the labels passes for a feature."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from scipy.io import savemat

from ssc_gomp.io import InputError, read_points

pytestmark = pytest.mark.usefixtures("scratch")
rng = np.random.default_rng(9)
X, Y = rng.normal(size=(60, 5)).round(3), rng.permutation(60) % 3
FRAME, KINDS = pd.DataFrame(X).add_prefix("f"), np.array(["oak", "ash", "elm"])[Y]
SAVERS = {
    "a.csv": lambda frame, path: frame.to_csv(path, index=False),
    "a.tsv": lambda frame, path: frame.to_csv(path, index=False, sep="\t"),
    "a.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "a.parquet": lambda frame, path: frame.to_parquet(path, index=False),
    "a.jsonl": lambda frame, path: frame.to_json(path, orient="records", lines=True),
}


def saved(frame, name="a.csv", **flags):
    SAVERS[name](frame, name)
    return read_points(name, **flags)


@pytest.mark.parametrize("name", ["a.csv", "a.tsv", "a.xlsx"])
@pytest.mark.parametrize("rows", [[1], [7, 8, 58]])
@pytest.mark.parametrize("extra", [{}, {"id": range(60), "kind": KINDS}])
def test_an_empty_row_between_points_is_a_point_where_holes_are_allowed(name, rows, extra):
    frame = FRAME.assign(**extra).astype(object)
    frame.iloc[rows] = None
    points = saved(frame, name, allow_missing=True)
    assert_array_equal(points.X, frame[FRAME.columns].to_numpy(float))
    assert points.ids[-1] == "59" and len(points.ids) == 60
    if extra:
        assert_array_equal(points.labels[~points.unscored], np.delete(KINDS, rows))
    skipping = read_points(name)
    assert_array_equal(skipping.X, np.delete(X, rows, axis=0))
    assert f"Skipped as empty: row {rows[0] + 2}" in skipping.notes[0]


def test_blank_lines_and_the_empty_rows_around_a_table_are_no_points(written):
    header, *rows = FRAME.to_csv(index=False).splitlines()
    text = "\n".join(
        ["Title,,,,", ",,,,", header, ",,,,", *rows[:9], "", *rows[9:], ",,,,", ",,,,"]
    )
    assert_array_equal(written(text, allow_missing=True).X, X)


@pytest.mark.parametrize("name", SAVERS)
@pytest.mark.parametrize(("numbers", "flags", "rows"), [(5, 1, 60), (0, 4, 60), (2, 3, 3000)])
def test_true_and_false_are_one_and_zero(name, numbers, flags, rows):
    on = pd.DataFrame(rng.random((rows, flags)) < 0.4).rename(columns=lambda c: "has_" + "abcd"[c])
    frame = pd.DataFrame(rng.random((rows, numbers)).round(4)).add_prefix("f").join(on)
    assert_array_equal(saved(frame, name).X, frame.to_numpy(float))


def test_flags_may_have_holes_or_stand_in_rows_but_other_words_make_them_text(written):
    text = "a,b,ok\n1.5,2.5,TRUE\n2.5,1.5,{}\n0.5,3.5,false\n0.1,0.2,false\n"
    assert_array_equal(written(text.format("NA"), allow_missing=True).X[:, 2], [1, np.nan, 0, 0])
    assert written(text.format("maybe")).set_aside == {"ok": "labels"}
    frame = FRAME.assign(ok=Y > 0).rename(index="s{}".format)
    assert_array_equal(written(frame.T.to_csv(), transpose=True).X, frame.to_numpy(float))


@pytest.mark.parametrize(
    ("names", "high"),
    [(["Rb", "Sr", "Y", "Zr"], 200), (["C", "M", "Y", "K"], 20), (["S", "V", "W", "Y"], 4)],
)
def test_a_column_named_y_among_other_symbols_is_asked_about(names, high):
    frame = pd.DataFrame(rng.integers(0, high, (60, 4)), columns=names)
    with pytest.raises(InputError, match=r"'Y' may be labels or a measurement.*--keep-column Y"):
        saved(frame)
    assert_array_equal(read_points("a.csv", keep_columns=["Y"]).X, frame)
    assert_array_equal(read_points("a.csv", label_column="Y").labels, frame.Y)


def test_y_holds_labels_only_if_they_can_be_classes():
    for labels in (Y, 3 + 2 * Y, 1 + np.arange(60) // 3, KINDS):
        assert_array_equal(saved(FRAME.assign(y=labels)).labels, labels)
    with pytest.raises(InputError, match="--keep-column y"):
        saved(FRAME.assign(y=rng.integers(20, 300, 60)))


@pytest.mark.parametrize("seed", range(20))
def test_a_last_row_goes_only_if_it_sums_up_the_others(seed):
    rng = np.random.default_rng(seed)
    body = pd.DataFrame(
        rng.integers(0, [2, 6, 100][seed % 3], (40, 12)) * (rng.random((40, 12)) < 0.4)
    )
    body = body.add_prefix("q")
    for ratings in (["Good", "Average"] * 20, ["Good"] * 39 + ["Average"]):
        assert len(saved(body.assign(rating=ratings)).X) == 40
    for name, last in (("Total", body.sum()), ("Average", body.mean().round(2))):
        table = pd.concat([body.assign(who=[f"p{i}" for i in range(40)]), last.to_frame().T])
        assert_array_equal(saved(table.fillna({"who": name})).X, body)


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
@pytest.mark.parametrize(
    "leak",
    [
        {"code": Y},
        {"dose": np.array([0.5, 0.1, 7.25])[Y]},
        dict(pd.get_dummies(KINDS, prefix="species")),
        {f"d{c}": (c == Y) * 2.5 - 1 for c in range(3)},
    ],
    ids=["code", "fractions", "dummies", "scaled"],
)
@pytest.mark.parametrize("outside", [False, True])
def test_a_copy_of_the_labels_is_set_aside(name, leak, outside):
    pd.Series(KINDS).to_csv("labels.csv", index=False, header=False)
    flags, own = ({"labels": "labels.csv"}, {}) if outside else ({}, {"species": KINDS})
    points = saved(FRAME.assign(**own, **leak), name, **flags)
    assert_array_equal(points.X, X)
    assert leak.keys() <= points.set_aside.keys() and not points.notes
    assert read_points(name, keep_columns=[*leak], **flags).X.shape[1] == 5 + len(leak)


@pytest.mark.parametrize("form", [np.array, sparse.csc_array])
def test_so_it_is_in_an_array(form):
    savemat("a.mat", {"fea": form(np.c_[np.eye(3)[Y], X, Y]), "gnd": Y})
    assert_array_equal(sparse.csr_array(read_points("a.mat").X).toarray(), X)


def test_features_that_are_merely_constant_in_each_class_stay():
    traits = {"milk": Y == 0, "eggs": Y != 0, "feathers": Y == 1, "tame": X[:, 0] > 0}
    for frame in FRAME.assign(**traits), FRAME.assign(**traits, gills=Y == 2):
        assert_array_equal(saved(frame.assign(label=KINDS)).X, frame.to_numpy(float))
    frame = FRAME.assign(**traits)
    assert_array_equal(saved(frame.join(pd.get_dummies(KINDS)).assign(label=KINDS)).X, frame)

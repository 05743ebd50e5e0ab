"""The quick way through a text table gives what the slow way gives, or gives up."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssc_gomp.io import InputError, read_points
from ssc_gomp.io.formats import text

SPOILERS = [
    "",
    "NA",
    "inf",
    "1e999",
    "x",
    "1,5",
    " 7 ",
    "+.5",
    "0x1F",
    "1_0",
    '"3"',
    "−2",
    "#",
    "1d3",
]


def outcome(path, quickly):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_WORTH_TRYING", 0 if quickly else 10**9)
        try:
            points = read_points(path)
        except InputError as error:
            return str(error)
    return points.X.tolist(), points.ids, repr(points.labels), points.set_aside, points.notes


def table(seed, ids="none", labels="none"):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(30, 4)).round(seed % 7), columns=list("abcd"))
    names = {"text": [f"é {i}" for i in range(30)], "codes": [f"{7 * i:04}" for i in range(30)]}
    if ids != "none":
        frame.insert(seed % 3, "id", names[ids])
    classes = {"text": np.array(["u", "v, w"])[np.arange(30) % 2], "numbers": np.arange(30) % 3}
    return frame if labels == "none" else frame.assign(label=classes[labels])


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(
    seed=st.integers(0, 1000),
    ids=st.sampled_from(["none", "text", "codes"]),
    labels=st.sampled_from(["none", "text", "numbers"]),
    delimiter=st.sampled_from(",;\t "),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    header=st.booleans(),
    spoiler=st.none() | st.sampled_from(SPOILERS),
    extra=st.sampled_from([None, None, "", "# end", "Total"]),
)
def test_both_ways_agree(
    tmp_path_factory, seed, ids, labels, delimiter, ending, header, spoiler, extra
):
    frame = table(seed, ids, labels).astype(object)
    if spoiler is not None:
        frame.iloc[seed % 30, seed % frame.shape[1]] = spoiler
    lines = frame.to_csv(sep=delimiter, header=header, index=False).splitlines()
    if extra is not None:
        lines.insert(len(lines) - seed % 2 * 5, extra)
    path = tmp_path_factory.getbasetemp() / "either.csv"
    path.write_bytes((ending.join(lines) + ending).encode())
    assert outcome(path, quickly=True) == outcome(path, quickly=False)


@pytest.mark.parametrize("delimiter", ",;\t ")
def test_a_tidy_table_goes_the_quick_way(tmp_path, monkeypatch, delimiter):
    frame = pd.concat([table(6, "text", "numbers")] * 20)
    frame.to_csv(tmp_path / "a.csv", sep=delimiter, index=False)
    grids, extend = [], text.extend
    monkeypatch.setattr(text, "extend", lambda *given: grids.append(extend(*given)) or grids[-1])
    np.testing.assert_array_equal(read_points(tmp_path / "a.csv").X, frame[list("abcd")])
    assert grids[0] is not None

import numpy as np
import pandas as pd
import pytest
from oracle import table_one
from study_parts import first_case, under_readings

from ssc_gomp.study.experiments.faces.claims import claims
from ssc_gomp.study.experiments.faces.spectra import knee
from ssc_gomp.study.experiments.readings.findings import who_wins
from ssc_gomp.study.experiments.readings.fit import fit_to_fig_6
from ssc_gomp.study.experiments.readings.tables import build

GRID = {"n_clusters": 3, "ambient_dim": 60, "subspace_dim": 4, "trials": 1}
GRID |= {"rho": [0.7], "phi": [4], "sigma": [0.5]}


def test_each_reading_is_what_its_columns_say():
    rows = pd.DataFrame(under_readings("intersecting", [2], ["ratio"], GRID))
    anrn = rows.set_index(["rows", "last_batch"])["anrn"]
    X = first_case(GRID, "intersecting").X
    for name, points in (("unscaled", X), ("scaled", X / np.linalg.norm(X, axis=1)[:, None])):
        expected = np.mean([len(support) for support in table_one(points, 2, "ratio")[1]])
        assert anrn[name, "dropped"] == pytest.approx(expected)
        assert 1.5 < anrn[name, "kept"] - expected <= 2
    assert anrn["scaled", "dropped"] != anrn["unscaled", "dropped"]


def test_a_panel_that_a_construction_cannot_give_is_left_out(capsys):
    lines = GRID | {"n_clusters": 4, "subspace_dim": 1, "rho": [0.8, 0]}
    assert {row["rho"] for row in under_readings("random", [1], ["genie"], lines)} == {0}
    assert "random is left out at rho = 0.8" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("gomp", "fits"),
    [([6.5, 8, 3], True), ([8, 9, 3], False), ([6.5, 6, 3], False), ([6.5, 8, 9], False)],
)
def test_a_reading_fits_fig_6_only_if_every_statement_does(gomp, fits):
    table = pd.DataFrame(
        {"p": [1] * 3 + [2] * 3, "sigma": [0.01, 0.1, 1] * 2, "anrn_mean": [6, 5, 1, *gomp]}
    )
    table = table.assign(
        stop="ratio", rho=0.3, phi=3, construction="equal", last_batch="kept", rows="scaled"
    )
    assert fit_to_fig_6(table, 6)["fits"].tolist() == [fits]
    assert fit_to_fig_6(table[table["sigma"] != 0.1], 6)["fits"].isna().all()


@pytest.mark.parametrize(
    ("gains", "words"),
    [
        ((0.1, -0.1), "depends on"),
        ((0.1, 0), "finds more"),
        ((-0.1, -0.1), "finds fewer"),
        ((0, 0), "cannot be"),
    ],
)
def test_the_first_finding_follows_the_tables(gains, words):
    close = pd.DataFrame(
        {
            "construction": ["equal", "random"],
            "p": 3,
            "rho": 0.9,
            "sigma": 0,
            "tnr_gain_mean": gains,
        }
    )
    close = close.assign(
        tnr_gain_low=close["tnr_gain_mean"] - 0.02, tnr_gain_high=close["tnr_gain_mean"] + 0.02
    )
    cells = pd.DataFrame(columns=["stop", "metric", "rho", "sigma", "outcome", "construction"])
    assert words in next(who_wins({"close": close, "map": cells})).headline


def test_a_loss_keeps_its_interval_below_zero():
    trials = pd.concat(
        pd.DataFrame(
            under_readings(
                "equal", [p], ["genie"], GRID | {"rho": [0.9], "sigma": [0.01], "trials": 8}
            )
        )
        for p in (1, 4)
    )
    (row,) = build(trials, 4)["close"].itertuples()
    assert row.tnr_gain_low < row.tnr_gain_mean < row.tnr_gain_high < 0


@pytest.mark.parametrize(
    ("curve", "verdict"),
    [
        (1 / np.arange(1, 65), "untested"),
        (np.interp(np.arange(1, 65), [1, 20, 64], [1, 0.1, 0]), "contradicted"),
        (np.interp(np.arange(1, 401), [1, 8, 400], [1, 0.1, 0]), "supported"),
    ],
)
def test_the_knee_counts_only_where_a_smooth_curve_would_fail(curve, verdict):
    one = pd.DataFrame({"dataset": "yaleb", "value": curve, "knee": knee(curve)})
    spectra = pd.concat([one.assign(label=label) for label in range(3)])
    assert next(claims({"singular_values": spectra})).verdict == verdict

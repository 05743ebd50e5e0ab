import re

import numpy as np
import pandas as pd
import pytest
from oracle import table_one
from scipy import stats
from study_parts import data_of, first_case, variants

from ssc_gomp import cluster_coefficients, gomp
from ssc_gomp.metrics import correct_clustering_rate
from ssc_gomp.study.experiments.rule_vs_genie import claims, findings, results, trials
from ssc_gomp.study.experiments.rule_vs_genie.tables import read_trials
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.rows import read_json, write_rows
from ssc_gomp.study.verdicts.judge import judge

SIZES = {"n_clusters": 3, "ambient_dim": 350, "subspace_dim": 6}
DIMS = {"synthetic": 6}


def run(folder, rhos, sigmas, ps, count, figures=()):
    """The experiment's jobs on a small grid: its trials, its table and its outcome."""
    grid = SIZES | {"phi": [3], "sigma": sigmas, "trials": count}
    data = [data_of(grid, part="synthetic", rho=[rho]) for rho in rhos]
    rows, controlled, outcome = (str(folder / name) for name in ("rows", "controlled", "outcome"))
    write_rows(rows, follow(data, variants(ps, ["genie", "ratio"]), 0))
    write_rows(controlled, trials.where_it_wins([rows], data, [], SIZES, DIMS, 0))
    config = {"seed": 0, "models": {"": SIZES}, "dims": DIMS, "construction": "equal"}
    tables = [folder / f"rule_vs_genie{end}.csv" for end in ("", "_controls")]
    drawn = [folder / f"{stem}.png" for stem in figures]
    results.conclude([rows], controlled, config, outcome=outcome, tables=tables, figures=drawn)
    return pd.read_csv(rows), pd.read_csv(tables[0]), read_json(outcome)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rule")


@pytest.fixture(scope="module")
def done(folder):
    figures = ["rule_vs_genie", "rule_vs_genie_iterations"]
    return run(folder, [0.6, 0.9], [0.01, 1, 2], [1, 3], 8, figures)


def test_the_table_has_the_paired_differences(done):
    rows, table, _ = done
    assert len(table) == 2 * 3 * 2 and table.notna().all().all()
    for row in table.itertuples():
        own = rows.query("p == @row.p and rho == @row.rho and sigma == @row.sigma")
        rule, genie = (own[own["stop"] == stop] for stop in ("ratio", "genie"))
        for name in ("ccr", "tnr", "ccr_by_size", "ccr_repaired"):
            gaps = rule[name].to_numpy() - genie[name].to_numpy()
            half = stats.t.ppf(0.975, 7) * stats.sem(gaps)
            found = [getattr(row, f"{name}_gain_{end}") for end in ("low", "mean", "high")]
            assert found == pytest.approx(gaps.mean() + np.array([-half, 0, half]))
        assert row.genie_iterations == {1: 6, 3: 2}[row.p]
        assert row.iterations_mean == pytest.approx(rule["iterations"].mean())
        assert row.rescued_share == pytest.approx(rule["rescued"].mean() / 54)


def test_each_trials_scores_are_those_of_the_public_functions(done):
    rows = done[0].query("stop == 'ratio' and rho == 0.6 and sigma > 0.5")
    for row in rows.itertuples():
        case = first_case(SIZES, trial=row.trial, rho=[0.6], phi=[3], sigma=[row.sigma])
        coef = gomp(case.X, row.p).coef
        steps = {"ccr": {"X": case.X}, "ccr_repaired": {"X": case.X, "repair": True}}
        with pytest.warns() if row.components > 3 else np.errstate():
            for name, options in (steps | {"ccr_by_size": {}}).items():
                labels = cluster_coefficients(coef, 3, row.seed, **options)
                assert correct_clustering_rate(case.labels, labels) == pytest.approx(
                    getattr(row, name)
                )
    assert (rows["ccr"] != rows["ccr_by_size"]).any() and (
        rows["ccr"] != rows["ccr_repaired"]
    ).any()


def test_the_finding_says_what_the_table_does(done):
    _, table, outcome = done
    (found,), gain = outcome["findings"], table["ccr_gain_mean"]
    assert found["headline"].endswith(
        f"σ = 0.01, and beyond that costs up to {-gain.min():.2f} in CCR"
    )
    assert f"gains over 0.05 in 1, and loses as much in {sum(gain < -0.05)}," in found["text"]
    assert f"The best is +{gain.max():.3f} (p = 3, ρ = 0.9, φ = 3, σ = 0.01)" in found["text"]
    assert "their number counts" in found["text"] and "mending the weights" in found["text"]
    assert [claim["verdict"] for claim in outcome["claims"]] == ["partly", *["supported"] * 3]


def test_the_controls_run_where_the_rule_wins_and_are_what_they_say(done, folder):
    rows = read_trials([folder / "controlled"])
    assert rows.groupby(["rho", "sigma", "p"]).size().to_dict() == {(0.9, 0.01, 3): 4 * 8}
    first = rows[rows["trial"] == 0].set_index("stop")
    case = first_case(SIZES, rho=[0.9], phi=[3], sigma=[0.01])
    rule, genie = (gomp(case.X, 3, *how).coef.toarray() for how in (["ratio"], ["genie", 6]))
    assert [set(np.flatnonzero(row)) for row in genie] == [
        set(own) for own in table_one(case.X, 3, "genie", 6)[1]
    ]
    false = case.labels[:, None] != case.labels
    for stop, coef in (("ratio", rule), ("genie", genie), ("reweighted", rule * (genie != 0))):
        share = (abs(coef) * false).sum(axis=1) / abs(coef).sum(axis=1)
        assert first["false_weight"][stop] == pytest.approx(share.mean())
    assert first["anrn"]["shuffled"] == first["anrn"]["ratio"] > first["anrn"]["reweighted"] == 6
    assert first["tnr"]["shuffled"] != first["tnr"]["ratio"]


def test_the_reason_can_fail(done, folder):
    rows = read_trials([folder / "controlled"])
    rows["ccr"] = rows["ccr"].mask(rows["stop"].isin(["shuffled", "reweighted"]), 0.34)
    assert [judge(test).verdict for test in claims.reasons(rows)][:2] == ["contradicted"] * 2
    text = findings.finding(done[1], rows, "").text
    assert "it matters which point gets them (in 1 of these 1" in text and "adding links" in text


@pytest.mark.parametrize(
    ("sigmas", "count", "headline"), [([0], 1, "costs next to nothing"), ([1], 3, "costs up to")]
)
def test_a_grid_without_a_win_has_no_reason_to_give(tmp_path, sigmas, count, headline):
    (found,) = run(tmp_path, [0.6], sigmas, [1], count)[2]["findings"]
    assert found["headline"].startswith(f"The stopping rule {headline}")
    assert not re.search(r"\b(nan|None|Why)\b", found["text"])

import numpy as np
import pandas as pd
import pytest
from oracle import table_one
from scipy import sparse
from study_parts import controlled, under_readings, variants

from ssc_gomp import gomp
from ssc_gomp.datasets import make_subspaces
from ssc_gomp.pursuit import Rule, pursue
from ssc_gomp.study.analysis.tables import concatenate
from ssc_gomp.study.experiments.controls import findings, tables
from ssc_gomp.study.experiments.controls.advice import advise
from ssc_gomp.study.experiments.controls.trials import largest, spread
from ssc_gomp.study.experiments.drift import results as drift
from ssc_gomp.study.experiments.drift.trials import Scene
from ssc_gomp.study.prefixes import cut
from ssc_gomp.study.runtime.rows import write_rows
from ssc_gomp.study.verdicts.judge import judge
from ssc_gomp.study.verdicts.readings import NOISES

GRID = {"n_clusters": 3, "ambient_dim": 60, "subspace_dim": 4, "trials": 3}
GRID |= {"rho": [0.4, 0.8], "phi": [5], "sigma": [0.05, 0.5]}
PLAN = {"fixed": [4, 5], "depths": [2, 3], "depth_trials": 2}
DRAW = ["rho", "sigma", "trial"]


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    plain, rows = (tmp_path_factory.mktemp("rows") / "rows.csv" for _ in range(2))
    write_rows(plain, under_readings("random", [1, 2], ["genie", "noise", "ratio"], GRID))
    write_rows(rows, controlled("random", plain, variants([1, 2]), PLAN, GRID))
    return tables.join(concatenate([rows]), concatenate([plain]))


@pytest.mark.parametrize(("p", "sigma"), [(1, 0.3), (3, 0.3), (3, 0)])
def test_a_cut_is_the_least_squares_fit_on_the_first_neighbours(p, sigma):
    X = make_subspaces(3, 40, 4, 12, 0.7, sigma, 0)[0]
    deep, counts = pursue(X, Rule.build(p, "genie", 40, 9)), np.arange(36) % 9 + 1
    coef = cut(deep, counts, X, X @ X.T).to_csr(36).toarray()
    for i, support in enumerate(table_one(X, p, "genie", 9)[1]):
        expected, own = np.zeros(36), support[: counts[i]]
        expected[own] = np.linalg.pinv(X[own].T, 1e-10) @ X[i]
        np.testing.assert_allclose(coef[i], expected, atol=1e-8)


def test_a_total_is_spread_evenly_and_not_by_position():
    shares = spread(250, 100, np.random.default_rng(0))
    assert shares.sum() == 250 and set(shares) == {2, 3} and 15 < (shares[:50] == 3).sum() < 35


def test_a_dense_method_keeps_its_largest_weights_on_other_points():
    weights = sparse.csr_array([[9, -3, 1, 2], [0, 0, 1, 0], [1, 2, 3, 4], [-5, 4, -1, 0]])
    expected = [[0, -3, 0, 2], [0, 0, 1, 0], [0, 2, 0, 4], [-5, 4, 0, 0]]
    assert largest(weights, 2).toarray().tolist() == expected


def test_each_control_gives_both_sides_as_many_neighbours_on_every_draw(trials):
    gains = tables.gains(trials)
    assert set(gains["control"]) == {"none", "matched", "fixed"}
    assert gains.query("control != 'none'")["anrn_gain"].abs().max() < 1e-12
    assert gains.query("control == 'none' and stop == 'ratio'")["anrn_gain"].min() > 0
    matched = gains.query("control == 'matched'").groupby(["stop", "p"]).size().to_dict()
    assert matched == dict.fromkeys([("genie", 2), ("noise", 1), ("noise", 2), ("ratio", 2)], 12)


def test_a_fixed_count_of_d_is_the_genie_draw_by_draw(trials, tmp_path):
    # Without the genie's own rows, which would serve in place of the cuts.
    write_rows(tmp_path / "plain.csv", under_readings("random", [1], ["ratio"], GRID))
    cuts = pd.DataFrame(controlled("random", tmp_path / "plain.csv", variants([1, 2]), PLAN, GRID))
    genie, fixed = (
        rows.set_index([*DRAW, "p"]).sort_index()[["tnr", "ccr", "operations"]]
        for rows in (
            trials.query("control == 'none' and stop == 'genie'"),
            cuts.query("neighbors == 4"),
        )
    )
    pd.testing.assert_frame_equal(genie, fixed, check_dtype=False)
    assert genie["ccr"].min() < 1


def test_the_tables_hold_the_paired_means(trials):
    built = tables.build(trials, PLAN["fixed"], PLAN["depth_trials"])
    assert set(built["controls"]["neighbors"].dropna()) == {4, 5}
    assert set(built["controls_depth"].query("p == 2")["neighbors"].dropna()) == {2, 4, 5}
    assert set(built["controls_depth"]["trials"]) == {2}
    cells = built["controls"].query("stop == 'ratio'")
    ours, omp = cells.query("p == 2"), cells.query("control == 'matched'")
    where = "situation == 'all' and control == 'matched' and stop == 'ratio'"
    (gain,) = built["controls_gains"].query(where)["tnr_gain_mean"]
    assert gain == pytest.approx(ours["tnr_mean"].mean() - omp["tnr_mean"].mean())
    assert (built["controls_choices"].query("stop == 'ratio' and p == 2")["cost"] == 1).all()


@pytest.mark.parametrize(
    ("ccr", "headline"),
    [
        ([0, -0.004, 0, 0], "GOMP clusters no better"),
        (
            [0.03, 0.05, -0.03, -0.02],
            "clusters better in low noise, and clusters worse in high noise",
        ),
        ([0.03, -0.05, 0.03, -0.05], "GOMP has no clear lead"),
    ],
)
def test_the_finding_follows_the_gains(ccr, headline):
    gains = pd.DataFrame({"p": [2, 3] * 2, "situation": np.repeat(NOISES, 2), "ccr_gain_mean": ccr})
    gains["ccr_gain_low"], gains["ccr_gain_high"] = (np.add(ccr, x) for x in (-3e-3, 3e-3))
    gains = gains.assign(dataset="synthetic", construction="all", method="gomp", tnr_gain_mean=0)
    gains = gains.assign(control="matched", stop="ratio")
    assert next(findings.neighbours({"controls_gains": gains})).headline.endswith(headline)


def test_the_advice_is_the_cheapest_good_choice_and_its_arguments_work():
    rows = [
        ("a", "genie", None, 1, 0.99, 0.1),
        ("a", "ratio", None, 2, 0.80, 1.0),
        ("a", None, 12, 1, 0.905, 3.0),
        ("a", None, 12, 3, 0.90, 1.5),
        ("a", None, 5, 3, 0.95, 1.0),  # no whole number of batches
        ("b", "ratio", None, 2, 0.90, 1.0),
        ("b", None, 12, 1, 0.88, 3.0),
        ("b", None, 12, 3, 0.70, 1.5),
    ]
    choices = pd.DataFrame(rows, columns=["situation", "stop", "neighbors", "p", "ccr", "cost"])
    unknown, a, b = advise(choices.astype({"neighbors": "Int64"})).steps
    assert 'use p=1, stop="residual", max_iter=12. It is at most 0.02 behind' in unknown
    assert b == 'For b, use p=2, stop="ratio".'
    arguments = eval(f"dict({a.partition('use ')[2].rstrip('.')})")
    coef = gomp(make_subspaces(sigma=0.1, random_state=0)[0], **arguments).coef
    assert arguments["p"] == 3 and set(np.diff(coef.indptr)) == {12}


def test_the_drift_experiment_runs_table_one_and_turns_the_residual_as_it_says():
    X, labels, bases = make_subspaces(3, 40, 4, 12, 0.7, 0.3, 0, True)
    scene = Scene(X, labels, bases)
    assert scene.pursue(2, 4)[0].tolist() == table_one(X, 2, "genie", 4)[1]
    omp, angles = scene.pursue(1, 4)
    assert (scene.pursue(1, 4, angles)[0] == omp).all()

    def parts(i, earlier):
        residual = X[i] - np.linalg.lstsq(X[earlier].T, X[i])[0] @ X[earlier]
        inside = bases[labels[i]] @ bases[labels[i]].T @ residual
        return inside, residual - inside

    for wanted in (angles, 0 * angles):
        for i, own in enumerate(scene.pursue(2, 4, wanted)[0]):
            for k in range(4):
                inside, outside = map(np.linalg.norm, parts(i, omp[i, :k]))
                assert np.tan(angles[i, k]) == pytest.approx(outside / inside)
                inside, outside = (v / np.linalg.norm(v) for v in parts(i, own[: k // 2 * 2]))
                scores = np.abs(X @ (inside + np.tan(wanted[i, k]) * outside))
                scores[[i, *own[:k]]] = 0
                assert scores.argmax() == own[k]


@pytest.mark.parametrize(("left", "verdict"), [(-0.05, "supported"), (0.1, "contradicted")])
def test_the_drift_verdict_can_fail(left, verdict):
    rates = {("free", 1): 0.7, ("free", 2): 0.8, ("swapped", 2): 0.7 + left}
    rates |= {("mean_angle", 2): 0.7} | {(k, p): 1 for k in ("held", "placebo") for p in (1, 2)}
    means = pd.DataFrame(
        {"residual": residual, "p": p, "trial": trial, "tnr": rate + 1e-3 * trial * p, "ccr": 1}
        for (residual, p), rate in rates.items()
        for trial in range(5)
    ).assign(construction="equal", rho=0.5, sigma=0.1)
    assert judge(next(drift._tests(means))).verdict == verdict
    (finding,) = drift._finding(drift._leads(means), 0.1)
    assert ("does not show" in finding.headline) == (verdict == "contradicted")

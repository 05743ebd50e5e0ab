"""From a config section to tables, figures and claims."""

import io
import json
import re
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from scipy import stats

from ssc_gomp.study.experiments.bounds import figures, findings, plan, tables, trials
from ssc_gomp.study.experiments.bounds.claims import claims
from ssc_gomp.study.runtime.config import ConfigError, complete
from ssc_gomp.theory import Setting, stopping_bound

FIGURES = figures.FIGURES | findings.FIGURES


def grid(**changes):
    axes = {"n": [20_000], "d": [4], "n_clusters": [2], "cluster_size": [30]}
    return axes | {"rho": [0], "sigma": [0.05]} | changes


SECTION = {
    "trials": 60,
    "proof_trials": 30,
    "p": [1, 2],
    "c": 1,
    "confidence": 0.95,
    "sweeps": [grid(n=[350, 20_000])],
    "sphere": {"dims": [1, 6], "thresholds": [0.5, 1.1, 2], "trials": 500},
    "practical": [grid(n=[350], sigma=[0, 1])],
}


def results_of(section):
    complete({"bounds": section})
    return [json.loads(json.dumps(trials.run_job(job, 0))) for job in plan.jobs(section).values()]


def through_csv(built):
    text = {"theorem": str, "k": str}
    return {
        k: pd.read_csv(io.StringIO(v.to_csv(index=False)), dtype=text) for k, v in built.items()
    }


def verdicts(built):
    return {claim.source: claim.verdict for claim in claims(built)}


@pytest.fixture(scope="module")
def results():
    return results_of(SECTION)


@pytest.fixture
def built(results):
    return through_csv(tables.build(results, SECTION))


def test_plan_needs_only_the_standard_library():
    code = "import sys, ssc_gomp.study.experiments.bounds.plan; sys.exit('numpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_adding_a_setting_leaves_the_other_jobs_alone():
    before = plan.jobs(SECTION)
    after = plan.jobs(SECTION | {"sweeps": [grid(sigma=[0.01, 0.05], rho=[0.0]), grid(n=[350])]})
    assert len(after) == len(before) + 1
    assert {name: after[name] for name in before} == before


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"sweeps": [grid(cluster_size=[6])]}, "cluster_size must exceed 6"),
        ({"sweeps": [grid(n=[11])]}, "n must be at least 12"),
        ({"practical": [grid(n=[4])]}, "d must be below n"),
    ],
)
def test_impossible_settings_are_refused_before_any_job_runs(change, named):
    with pytest.raises(ValueError, match=named):
        plan.jobs(SECTION | change)


def test_schema_refuses_a_misspelt_key():
    with pytest.raises(ConfigError, match="sigmas"):
        complete({"bounds": SECTION | {"sweeps": [grid(sigmas=[1])]}})


def test_names_and_keys_are_as_planned(built):
    rules = (Path(__file__).parents[2] / "workflow/rules/bounds.smk").read_text()
    assert set(re.findall(r'"(bounds\w*)"', rules)) == {*built, *FIGURES, "bounds_results"}
    assert tuple(field.name for field in fields(Setting)) == plan.SETTING
    rows = built["bounds"]
    assert ",".join(rows.columns[:17]) == (
        "theorem,n,d,n_points,cluster_size,rho,sigma,p,k,tau,c,bound,"
        "trials,successes,ci_low,ci_high,verdict"
    )
    assert not rows.duplicated(list(plan.KEY)).any()
    assert rows.k.notna().all()


def test_tables_do_not_depend_on_the_order_of_the_results(results, built):
    for name, table in through_csv(tables.build(results[::-1], SECTION)).items():
        pd.testing.assert_frame_equal(table, built[name])


def test_intervals_are_corrected_for_the_number_of_rows(built):
    rows = built["bounds"]
    for row in rows.iloc[::9].itertuples():
        exact = stats.binomtest(row.successes, row.trials).proportion_ci(1 - 0.05 / len(rows))
        assert (row.ci_low, row.ci_high) == pytest.approx(exact, abs=1e-9)


def test_only_statements_about_subspaces_need_assumption_3(built):
    rows = built["bounds"].query("n == 350")
    assert set(rows.verdict[~rows.theorem.isin(["5.32", "noise-late"])]) == {"assumption fails"}
    assert set(rows.verdict[rows.theorem == "5.32"]) == {"not refuted"}


def test_both_readings_of_theorem_3_3_count_the_stopping_iterations(built):
    kept = built["bounds_stopping"].query("n == 20_000 and p == 1")
    rows = built["bounds"].query("n == 20_000 and p == 1").set_index("theorem")
    assert rows.successes["3.3"] == kept["count"][kept.kept == 4].sum()
    assert rows.successes["3.3-weak"] == kept["count"][kept.kept >= 4].sum()


def test_the_event_for_every_c_adds_only_trials_that_broke_5_18(built):
    rows = built["bounds"].query("p == 1").set_index(["theorem", "n"])
    assert rows.successes["3.3-any-c", 20_000] == rows.successes["3.3", 20_000] < 60
    s = Setting(n=20_000, d=4, n_points=60, cluster_size=30, sigma=0.05)
    gap = rows.bound["3.3-any-c", 20_000] - stopping_bound(s, 1).value
    assert gap == pytest.approx(4 * 2 / 60**2)  # 2c/N² in each of four iterations


def test_the_noise_rule_is_counted_against_its_target_and_its_bound(built):
    rows = built["bounds"].query("n == 20_000 and theorem.str.startswith('noise')")
    assert len(rows) == 4 and (rows.observed == 1).all() and (rows.bound >= 0.95).all()


def test_our_own_bound_is_held_to_the_same_test_as_the_papers(built):
    (ours,) = (claim for claim in claims(built) if claim.claim.startswith("Our bound is high"))
    assert (ours.whose, ours.verdict) == ("ours", "contradicted")


def test_a_sweep_may_have_its_own_p_and_trials():
    sweeps = [grid(p=[3], trials=7), grid(sigma=[0.01])]
    planned = list(plan.jobs(SECTION | {"sweeps": sweeps}).values())[1:]
    assert [(job["p"], job["trials"]) for job in planned] == [([3], 7), ([1, 2], 60)]


def test_saving_c_brings_the_bound_down_to_the_interval(built):
    row = built["bounds"].query("theorem == '3.3' and verdict == 'violated' and p == 2").iloc[0]
    s = Setting(n=20_000, d=4, n_points=60, cluster_size=30, sigma=0.05)
    assert stopping_bound(s, 2, row.saving_c).value == pytest.approx(row.ci_high)


def test_a_row_holds_only_if_its_interval_shows_it(built):
    for rows in (built["bounds"], built["bounds_proof_steps"]):
        rows = rows[~rows.verdict.isin(["assumption fails", "vacuous"])]
        assert ((rows.verdict == "holds") == (rows.ci_low >= rows.bound)).all()
    rows = built["bounds"].dropna(subset="failures_needed")
    failures = rows.trials - rows.successes
    assert ((rows.verdict == "violated") == (failures >= rows.failures_needed)).all()
    assert set(rows.verdict) == {"holds", "not refuted", "violated"}


def test_verdicts_follow_the_tables(built):
    assert verdicts(built)["Theorem 3.3"] == "contradicted"
    assert verdicts(built)["Section III"] == "contradicted"
    rows = built["bounds"]
    assert verdicts(built)["Lemma 5.3"] == "untested"  # 60 trials cannot confirm its rate
    rows["verdict"] = "holds"
    built["bounds_practical"][["tau", "bound", "noise_bound"]] = 0.5, 0.99, 0.99
    built["bounds_even_split"]["even_is_best_543"] = True
    built["bounds_comparison"]["gomp_is_higher"] = True
    built["bounds_proof_steps"]["verdict"] = "holds"
    assert {k: v for k, v in verdicts(built).items() if v != "supported"} == {
        "Lemma 5.2": "untested"
    }
    rows.loc[(rows.p == 1) & (rows.n == 350), "verdict"] = "violated"
    assert verdicts(built)["Theorem 3.3"] == "partly"
    assert "n = 350, p = 1" in claims(built)[0].evidence


@pytest.mark.parametrize(
    ("change", "verdict"),
    [
        ({"sweeps": [grid(n=[350], sigma=[0.9])], "p": [3]}, "inconclusive"),
        ({"sweeps": [grid(d=[1])], "p": [1, 3], "trials": 1}, "untested"),
        ({"sweeps": [grid()], "p": [1], "proof_trials": 0, "trials": 400}, "supported"),
    ],
    ids=["assumption never holds", "one trial with p above d", "OMP without proof steps"],
)
def test_figures_and_claims_cope_with_sparse_configs(change, verdict):
    section = SECTION | change
    built = through_csv(tables.build(results_of(section), section))
    assert verdicts(built)["Theorem 3.1"] == verdict
    assert not any("nan" in claim.evidence for claim in claims(built))
    assert not any("nan" in finding.text for finding in findings.findings(built))
    for draw, _ in FIGURES.values():
        figure = draw(built)
        figure.draw_without_rendering()
        assert any(ax.has_data() or ax.texts for ax in figure.axes)
        plt.close(figure)

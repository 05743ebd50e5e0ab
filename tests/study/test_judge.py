import numpy as np
import pandas as pd
import pytest

from ssc_gomp.study.verdicts import judge
from ssc_gomp.study.verdicts.table import build


def samples(*means, spread=0.01, seed=0):
    values = np.random.default_rng(seed).normal(means, spread, (20, len(means)))
    rows = [(rho, trial, value) for (trial, rho), value in np.ndenumerate(values)]
    return pd.DataFrame(rows, columns=["rho", "trial", "value"])


def verdict(table, **options):
    return judge.judge(judge.Test("claim", "source", "gain", table, by="rho", **options))


@pytest.mark.parametrize(
    ("means", "options", "expected"),
    [
        ((1, 1), {}, "supported"),
        ((1, -1), {}, "partly"),
        ((1, 0), {}, "supported"),
        ((1, *[0] * 15), {}, "inconclusive"),
        ((1, -0.05), {"margin": 0.1}, "supported"),
        ((0.05, -1), {"margin": 0.1}, "contradicted"),
        ((0.05, -0.05, 0), {"margin": 0.1}, "inconclusive"),
        ((1, 1, -1), {"typical": True}, "supported"),
        ((1, -1, -1), {"typical": True}, "partly"),
        ((0, -1), {}, "contradicted"),
        ((0, 0), {}, "inconclusive"),
        ((5.5, 6.5), {"low": 5, "high": 7}, "supported"),
        ((4, 8), {"low": 5, "high": 7}, "contradicted"),
        ((), {}, "not run"),
    ],
)
def test_the_verdict_follows_the_data(means, options, expected):
    assert verdict(samples(*means), **options).verdict == expected


def test_the_evidence_says_where():
    evidence = verdict(samples(1, 1, -1)).evidence
    assert "holds in 2, at ρ = 0, 1; fails in 1, at ρ = 2" in evidence


def under_readings(means_of, **options):
    parts = [
        samples(*means_of(construction, rows)).assign(construction=construction, rows=rows)
        for construction in ("equal", "random")
        for rows in ("scaled", "unscaled")
    ]
    return verdict(pd.concat(parts), **options)


def test_a_verdict_names_the_reading_that_changes_it():
    same = under_readings(lambda *_: (1, -1))
    assert (same.verdict, same.depends_on) == ("partly", "") and "all 4 readings" in same.evidence
    flipped = under_readings(lambda construction, _: (1,) if construction == "equal" else (-1,))
    assert (flipped.verdict, flipped.depends_on) == ("partly", "construction")
    assert ("random, rows scaled", "contradicted", "fails in 1") in flipped.by_reading
    turned = under_readings(lambda _, rows: (1, -1) if rows == "scaled" else (-1, 1))
    assert turned.depends_on == "rows"
    main = under_readings(
        lambda _, rows: (1,) if rows == "scaled" else (-1,), main={"rows": "scaled"}
    )
    assert (main.verdict, main.depends_on) == ("supported", "rows")


def test_a_rule_without_a_last_batch_pairs_with_both_readings_of_it():
    genie = samples(1, spread=0).assign(last_batch=None)
    ratio = pd.concat(
        [samples(m, spread=0).assign(last_batch=b) for m, b in ((3, "kept"), (0, "dropped"))]
    )
    gaps = judge.paired(*(t.rename(columns={"value": "x"}) for t in (ratio, genie)), ["rho"], "x")
    assert gaps.groupby("last_batch")["value"].mean().to_dict() == {"dropped": -1, "kept": 2}


def test_ties_and_single_trials_decide_nothing():
    assert verdict(samples(0, 0, spread=0)).verdict == "inconclusive"
    assert verdict(samples(1, 1).query("trial == 0")).verdict == "inconclusive"


def test_many_cells_without_an_effect_rarely_yield_a_finding():
    verdicts = [verdict(samples(*[0] * 60, seed=seed)).verdict for seed in range(40)]
    assert verdicts.count("inconclusive") >= 35


def test_pairing_finds_a_small_gain_under_a_large_spread_between_trials():
    omp = samples(0, spread=10).assign(p=1)
    gomp = omp.assign(p=2, value=omp["value"] + 0.01).sample(frac=1, random_state=0)
    gains = judge.against_omp(pd.concat([omp, gomp]).rename(columns={"value": "x"}), ["rho"], "x")
    assert verdict(gains).verdict == "supported"


def test_a_claim_is_supported_only_if_it_is_for_every_p():
    def with_p(*means):
        return verdict(pd.concat(samples(*own).assign(p=p) for p, own in enumerate(means, start=2)))

    split, same = with_p((1, 1), (0, 0)), with_p((1, 1), (1, 0))
    assert (same.verdict, same.by_p) == ("supported", [])
    assert split.verdict == "partly"
    assert [part[:2] for part in split.by_p] == [("p = 2", "supported"), ("p = 3", "inconclusive")]


@pytest.mark.parametrize(
    ("by_size", "expected", "reversed_"), [((1, 1), "supported", 0), ((1, -1), "partly", 1)]
)
def test_a_claim_on_ccr_is_judged_under_each_clustering_step(by_size, expected, reversed_):
    trials = samples(1, 1).rename(columns={"value": "ccr"})
    trials = trials.assign(ccr_by_size=samples(*by_size)["value"], ccr_repaired=2, tnr=1)

    def tests(own):
        for name in ("ccr", "tnr"):
            yield judge.Test("claim", "II-B", name.upper(), judge.values(own, ["rho"], name))

    claims = list(judge.judge_under_steps(tests, trials))
    tables = build([claim._asdict() for claim in claims])
    ccr, tnr = tables["claims"].itertuples()
    assert ccr.verdict_by_step == f"by_span: supported; by_size: {expected}; repaired: supported"
    assert (ccr.verdict, ccr.depends_on, tnr.verdict_by_step) == (
        "supported",
        "step" * reversed_,
        "",
    )
    assert list(tables["claim_steps"]["reversed"]) == [0, reversed_, 0]
    assert list(tables["claim_cells"]["rho"]) == [0, 1, 0, 1]

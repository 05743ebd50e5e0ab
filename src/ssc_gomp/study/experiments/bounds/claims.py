"""Verdicts on the paper's theorems, its lemmas and the steps of their proofs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ssc_gomp.study.verdicts.claim import Claim, Verdict

from .plan import SETTING
from .simulation.verdict import CHECKED

# A bound of at least this counts as "high".
HIGH = 0.9
_OURS = ("3.1-any-c", "3.3-any-c", "3.3-weak", "noise-exact", "noise-late")

_STATEMENTS = {
    "3.1": (
        "Theorem 3.1",
        "Iteration m finds at least k_m true neighbours, as often as (3.4) says",
    ),
    "3.2": ("Corollary 3.2", "At least k_t true neighbours are found, as often as (3.6) says"),
    "3.3": ("Theorem 3.3", "The ratio rule keeps exactly ⌈d/p⌉ iterations, as often as (3.9) says"),
    "3.1-any-c": (
        "Proof of Theorem 3.1, without (5.18)",
        "Whatever c is, a false neighbour is no likelier than the terms without c allow, "
        "as long as (5.18) holds",
    ),
    "3.3-any-c": (
        "Proof of Theorem 3.3, without (5.18)",
        "Whatever c is, a stop at another iteration is no likelier than the terms without c allow, "
        "as long as (5.18) holds",
    ),
    "noise-exact": (
        "The noise rule, as simulated",
        "In low noise under Assumption 3, which needs nearly orthogonal subspaces, it keeps "
        "exactly ⌈d/p⌉ iterations for 95% of points",
    ),
    "noise-late": (
        "The noise rule, as proved",
        "It keeps at most ⌈d/p⌉ iterations as often as our bound says, even with the fallback "
        "counted as a failure and no poor estimate of σ excused",
    ),
    "3.3-weak": (
        "Theorem 3.3, weaker reading",
        "The ratio rule keeps at least ⌈d/p⌉ iterations, as often as (3.9) says",
    ),
    "5.1a": ("Lemma 5.1(a)", "A random direction is rarely close to an independent vector"),
    "5.1b": ("Lemma 5.1(b)", "A random direction is rarely almost orthogonal to such a vector"),
    "5.2": ("Lemma 5.2", "Other clusters barely match the residual's part inside the subspace"),
    "5.3": ("Lemma 5.3", "Other clusters barely match the residual's part outside the subspace"),
    "5.32": ("Section V-A, (5.32)", "No noise vector is longer than 1.5σ"),
}
# Source, claim, and the steps to set beside it.
_STEPS = {
    "(5.33)": (
        "Proof of Theorem 3.1, (5.31)-(5.33)",
        "The residual's part outside the subspace is no longer than 1.5σ",
        {"(5.31)": "its premise (5.31)"},
    ),
    "(5.37)": (
        "Proof of Theorem 3.1, (5.37)-(5.38)",
        "The chosen neighbours leave as much of the point unexplained as random ones would",
        {"(5.37) blind": "with neighbours picked blind"},
    ),
    "(5.59)": (
        "Proof of Theorem 3.3, (5.59)-(5.63)",
        "The ratio rule does not fire in the first ⌈d/p⌉ iterations",
        {
            "(5.59) last": "in iteration ⌈d/p⌉ alone",
            "(5.59) last blind": "in it after neighbours picked blind",
        },
    ),
    "(5.60)": (
        "Proof of Theorem 3.3, (5.65)-(5.68)",
        "The next batch is independent of the residual, so the ratio rule then fires",
        {
            "(5.60) blind": "with that batch picked blind",
            "(5.60) fresh query": "with the query's noise redrawn",
            "(5.60) fresh neighbours": "with the chosen neighbours' noise redrawn",
        },
    ),
}
_SYMBOLS = {"n": "n", "d": "d", "n_points": "N", "rho": "ρ", "sigma": "σ", "p": "p"}
_NOTHING = "No simulated setting meets Assumption 3 with a case to check."


def claims(tables: Mapping[str, pd.DataFrame]) -> list[Claim]:
    """The claims of sections III and V."""
    return [
        *(_statement(name, tables["bounds"]) for name in _STATEMENTS),
        _even_split(tables["bounds_even_split"]),
        _comparison(tables["bounds_comparison"]),
        _practical(tables["bounds_practical"]),
        _our_practical(tables["bounds_practical"]),
        *(_step(name, tables["bounds_proof_steps"]) for name in _STEPS),
    ]


def _grade(failed: pd.Series) -> Verdict:
    """Supported without a failed case, contradicted if most fail, and partly in between."""
    if failed.empty:
        return "inconclusive"
    if not failed.any():
        return "supported"
    return "contradicted" if failed.mean() > 0.5 else "partly"


def _where(rows: pd.DataFrame, among: pd.DataFrame) -> str:
    """The range of each parameter over `rows`, where it is narrower than over `among`."""
    parts = []
    is_sphere = "epsilon" in rows and rows.epsilon.notna().all()
    for name, symbol in ({"n": "m", "epsilon": "ε"} if is_sphere else _SYMBOLS).items():
        if name in rows and rows[name].notna().all():
            low, high = rows[name].min(), rows[name].max()
            if (low, high) != (among[name].min(), among[name].max()):
                parts.append(f"{symbol} = {low:.7g}" + (f" to {high:.7g}" if high > low else ""))
    return f" ({', '.join(parts)})" if parts else ""


def _judged(rows: pd.DataFrame, noun: str) -> tuple[Verdict, str, pd.DataFrame]:
    """The verdict over cases (a setting with a p), a sentence on it, and the violated rows."""
    rows = rows[rows.verdict.isin(CHECKED)]
    if rows.empty:
        return "inconclusive", _NOTHING, rows
    is_violated = rows.verdict == "violated"
    case = [rows[name] for name in (*SETTING, "p", "epsilon") if name in rows]
    failed, violated = is_violated.groupby(case, dropna=False).any(), rows[is_violated]
    if violated.empty:
        text = f"Violated in none of {len(failed)} cases, of {rows.trials.min():,} trials or more."
    else:
        worst = violated.loc[(violated.bound - violated.observed).idxmax()]
        text = (
            f"Violated in {failed.sum()} of {len(failed)} cases{_where(violated, rows)}; at worst "
            f"{worst.observed:.4f} observed against {noun} {worst.bound:.4f}."
        )
    return _grade(failed), text, violated


def strength(rows: pd.DataFrame) -> str:
    """What the trials could tell of these events, in each of which the bound says something."""
    tally, allowed = rows.verdict.value_counts(), rows.failures_allowed
    text = (
        f"Its {len(rows):,} events divide into {tally.get('holds', 0):,} shown to hold, "
        f"{tally.get('violated', 0):,} violated and {tally.get('not refuted', 0):,} merely not "
        "refuted. The bound allows less than one failure in all the trials in "
        f"{sum(allowed < 1):,}. Failures at twice the allowed rate would have shown a violation in "
        f"{sum(rows.failures_needed <= 2 * allowed):,}, and at ten times in "
        f"{sum(rows.failures_needed <= 10 * allowed):,}."
    )
    ratios = ((rows.trials - rows.successes) / allowed)[rows.successes < rows.trials]
    if len(ratios) and np.isfinite(ratios).all():
        text += (
            f" Failures were seen in {len(ratios):,}, at {ratios.min():.2g} to {ratios.max():.2g} "
            f"times the allowed rate (median {ratios.median():#.2g})."
        )
    return text


def _statement(name: str, table: pd.DataFrame) -> Claim:
    source, claim = _STATEMENTS[name]
    rows = table[table.theorem == name]
    verdict, evidence, violated = _judged(rows, "a bound of")
    checked, depends = rows[rows.verdict.isin(CHECKED)], []
    if violated.saving_c.notna().any():
        evidence = f"At c = {rows.c.max():g}: {evidence[0].lower()}{evidence[1:]}"
        evidence += f" It would take c = {violated.saving_c.max():,.0f} to escape that."
        depends.append("c")
    if f"{name}-any-c" in _STATEMENTS and len(violated):
        beyond = table[(table.theorem == f"{name}-any-c") & (table.verdict == "violated")]
        evidence += f" In {len(beyond)} cases the proof fails for every c."
    if name == "3.3" and verdict != _judged(table[table.theorem == "3.3-weak"], "")[0]:
        evidence += " The proof's event is “exactly”; our weaker reading, “at least”, fares better."
        depends.append("event")
    if (
        verdict == "supported"
        and name == "5.2"
        and (4 * np.log(checked.n_points) >= np.sqrt(checked.d)).all()
    ):
        verdict = "untested"
        evidence += " But at these sizes its threshold is beyond the largest possible value."
    elif verdict == "supported" and not (checked.verdict == "holds").any():
        verdict = "untested"
        evidence += (
            f" But it allows a failure rate of at most {1 - checked.bound.min():.1g}, which so few "
            "trials cannot confirm."
        )
    excused = rows[(rows.verdict == "assumption fails") & (rows.ci_high < rows.bound)]
    if len(excused) and violated.empty:
        evidence += f" Outside its assumptions it fails in {len(excused)}{_where(excused, rows)}."
    evidence += f" {strength(checked)}" if len(checked) else ""
    return Claim(
        claim, source, verdict, evidence, "ours" if name in _OURS else "paper", "; ".join(depends)
    )


def _step(name: str, table: pd.DataFrame) -> Claim:
    source, claim, beside = _STEPS[name]
    verdict, evidence, _ = _judged(table[table.step == name], "a claimed")
    if verdict == "supported" and not (table.verdict[table.step == name] == "holds").any():
        verdict = "untested"
    if verdict != "inconclusive":
        pooled = table.groupby("step")[["successes", "trials"]].sum()
        rate = pooled.successes / pooled.trials
        others = "; ".join(f"{label}, {rate[step]:.1%}" for step, label in beside.items())
        evidence += f" It is true in {rate[name]:.1%} of all trials; {others}."
    return Claim(claim, source, verdict, evidence)


def _even_split(rows: pd.DataFrame) -> Claim:
    """Judged on the proof's own objective, from which (3.4) differs by a term of order 1/N²."""
    best, beaten = rows.even_is_best_543.astype(bool), ~rows.even_is_best.astype(bool)
    evidence = f"Brute force finds it best in {best.sum()} of {len(rows)} cases."
    if beaten.any():
        evidence += (
            " That objective leaves out the term (4+2c)/N², so for (3.4) itself another split is "
            f"better in {beaten.sum()}, by at most {(rows.best_bound - rows.even_bound).max():.2g}."
        )
    claim = "An even split of k_t over the iterations is best for the objective (5.43)"
    return Claim(claim, "Section V-B, (5.44)", _grade(~best), evidence if len(rows) else _NOTHING)


def _comparison(rows: pd.DataFrame) -> Claim:
    lower = ~rows.gomp_is_higher.astype(bool)
    evidence = _NOTHING
    if len(rows):
        evidence = f"(3.7) is higher in {(~lower).sum()} of {len(rows)} cases under Assumption 3."
    largest = rows.cluster_size == rows.cluster_size.max()
    if lower.any():
        evidence += (
            f" It is lower in {lower.sum()}{_where(rows[lower], rows)}, and in "
            f"{lower[largest].sum()} of the {largest.sum()} with the largest clusters, which "
            "decide."
        )
    claim = "GOMP's bound (3.7) is above OMP's (3.8) once the clusters are large"
    return Claim(claim, "Section III, (3.7)-(3.8)", _grade(lower[largest]), evidence)


def _practical(rows: pd.DataFrame) -> Claim:
    applies = rows.tau < 1
    high = applies & (rows.bound >= HIGH)
    evidence = (
        f"With all neighbours true, the bound is at least {HIGH} in {high.sum()} of {len(rows)} "
        f"practical cases (n = {rows.n.min()} to {rows.n.max()}). Assumption 3 needs τ < 1 and "
        f"holds in {applies.sum()}; the smallest τ is {rows.tau.min():.2f}."
    )
    evidence += " By default the practical cases are the paper's own experiments."
    claim = "The bounds (3.4) and (3.6) are high in most practical cases"
    return Claim(
        claim, "Section III", "supported" if high.mean() > 0.5 else "contradicted", evidence
    )


def _our_practical(rows: pd.DataFrame) -> Claim:
    """The test to which we put the paper's bounds."""
    high = rows.noise_bound >= HIGH
    evidence = (
        f"It is at least {HIGH} in {high.sum()} of {len(rows)} practical cases (n = "
        f"{rows.n.min()} to {rows.n.max()}), and above 0 in {sum(rows.noise_bound > 0)}."
    )
    verdict: Verdict = "supported" if high.mean() > 0.5 else "contradicted"
    claim = "Our bound is high in most practical cases"
    return Claim(claim, "The noise rule, in practice", verdict, evidence, "ours")

"""The tables that set the simulation's counts against what the paper claims."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ssc_gomp.theory import (
    Bound,
    Setting,
    assumption_holds,
    iteration_bound,
    smallest_tau,
    stopping_bound,
)
from ssc_gomp.theory._bounds import even_split
from ssc_gomp.theory._setting import full_iterations

from .formulas import spell
from .plan import SETTING
from .simulation.lemmas import noise_bound, residual_bound, sphere_bounds
from .simulation.noise_rule import LOW_NOISE, TARGET, late_bound
from .simulation.proof_steps import describe_steps
from .simulation.run import count_in_total, count_iteration_wise
from .simulation.verdict import CHECKED, clopper_pearson, failures_needed, judge

Result = Mapping[str, Any]
Row = dict[str, Any]

_JUDGED = ["trials", "successes", "ci_low", "ci_high", "verdict", "observed"]
_COLUMNS = [
    *("theorem", *SETTING, "p", "k", "tau", "c", "bound", *_JUDGED),
    *("epsilon", "dominant", "saving_c", "seed", "failures_allowed", "failures_needed"),
]
_NO_K = "none"


def bounds(
    pursuits: Sequence[Result], spheres: Sequence[Result], c: float, confidence: float
) -> pd.DataFrame:
    """A row for each event in each setting."""
    rows = [row for result in pursuits for row in _pursuit_rows(result, c)]
    rows += [row for result in spheres for row in _sphere_rows(result)]
    _judge(rows, confidence)
    for row in rows:
        if row["verdict"] == "violated" and row.get("slope"):
            row["saving_c"] = c + (row["bound"] - row["ci_high"]) / row["slope"]
    table = pd.DataFrame(rows, columns=_COLUMNS).fillna({"k": _NO_K}).assign(c=float(c))
    table = table.astype(
        dict.fromkeys(["d", "n_points", "cluster_size", "p", "failures_needed"], "Int64")
    )
    return table.sort_values("theorem", kind="stable", ignore_index=True)


def stopping(pursuits: Sequence[Result]) -> pd.DataFrame:
    """How often the ratio rule kept each number of iterations."""
    rows = [
        result["setting"]
        | {
            "p": counts["p"],
            "tau": smallest_tau(Setting(**result["setting"])),
            "claimed": full_iterations(result["setting"]["d"], counts["p"]),
            "kept": kept,
            "count": count,
            "trials": result["trials"],
        }
        for result in pursuits
        for counts in result["by_p"]
        for kept, count in counts["kept"]
    ]
    return pd.DataFrame(rows)


def proof_steps(pursuits: Sequence[Result], c: float, confidence: float) -> pd.DataFrame:
    """A row for each step of the proofs, in each setting where Assumption 3 holds."""
    rows = [
        row
        for result in pursuits
        for counts in result["by_p"]
        for row in _step_rows(result["setting"], counts, c)
    ]
    _judge(rows, confidence)
    columns = ["theorem", "step", *SETTING, "p", "bound", *_JUDGED]
    return pd.DataFrame(rows, columns=[*columns, "theorem_failed", "both_failed", "statement"])


def k_sequences(p: int, n_iter: int) -> list[tuple[int, ...]]:
    """All true for each M; then level, fading and last-iteration-only demands."""
    sequences = [(p,) * length for length in range(1, n_iter + 1)]
    sequences += [(level,) * n_iter for level in range(1, p)]
    sequences += [tuple(max(p - m, 0) for m in range(n_iter)), (0,) * (n_iter - 1) + (p,)]
    return list(dict.fromkeys(sequences))


def _judge(rows: Sequence[Row], confidence: float) -> None:
    """Add intervals that hold for all `rows` at once (Bonferroni), and the verdicts."""
    alpha = (1 - confidence) / max(len(rows), 1)
    for row in rows:
        low, high = clopper_pearson(row["successes"], row["trials"], alpha)
        row.update(ci_low=low, ci_high=high, observed=row["successes"] / row["trials"])
        row["verdict"] = judge(row["bound"], low, high, row["applies"])
        if row["verdict"] in CHECKED:
            row["failures_allowed"] = (1 - row["bound"]) * row["trials"]
            row["failures_needed"] = failures_needed(row["bound"], row["trials"], alpha)


def _event(theorem: str, successes: int, bound_at: Callable[[float], Bound], c: float) -> Row:
    bound = bound_at(c)
    # Each bound is linear in c, through this one term.
    at_c, above = (b.terms.get("concentration", 0.0) for b in (bound, bound_at(c + 1)))
    return _plain_event(theorem, successes, bound) | {"slope": above - at_c}


def _plain_event(theorem: str, successes: int, bound: Bound) -> Row:
    return {
        "theorem": theorem,
        "successes": successes,
        "bound": bound.value,
        "dominant": bound.dominant,
    }


def _pursuit_rows(result: Result, c: float) -> Iterator[Row]:
    s = Setting(**result["setting"])
    shared = {**result["setting"], "trials": result["trials"], "seed": result["seed"]}
    yield shared | _plain_event("5.32", result["small_noise"], noise_bound(s)) | {"applies": True}
    shared |= {"tau": smallest_tau(s), "applies": assumption_holds(s)}
    for counts in result["by_p"]:
        for event in _pursuit_events(s, counts, c):
            yield shared | event | {"p": counts["p"]}
        for event in _noise_rule_events(s, counts["p"], result["dimensions"]):
            yield shared | event


def _noise_rule_events(s: Setting, p: int, dimensions: Sequence[Sequence[int]]) -> Iterator[Row]:
    """Our own rule. A trial in which it found no white noise counts against it."""
    n_iter, trials = full_iterations(s.d, p), sum(count for *_, count in dimensions)
    kept = [(full_iterations(d, p), count) for d, applied, count in dimensions if applied]
    shared = {"p": p, "k": spell([p] * n_iter), "trials": trials}
    quiet = s.sigma <= LOW_NOISE
    exact = {"theorem": "noise-exact", "bound": TARGET, "applies": quiet and assumption_holds(s)}
    yield shared | exact | {"successes": sum(count for m, count in kept if m == n_iter)}
    in_time = sum(count for m, count in kept if m <= n_iter)
    yield shared | _plain_event("noise-late", in_time, late_bound(s)) | {"applies": quiet}


def _pursuit_events(s: Setting, counts: Result, c: float) -> Iterator[Row]:
    p, patterns = counts["p"], counts["patterns"]
    n_iter = full_iterations(s.d, p)
    for k in k_sequences(p, n_iter):
        successes = count_iteration_wise(patterns, k)
        yield _event("3.1", successes, partial(iteration_bound, s, p, k), c) | {"k": spell(k)}
    for k_total in range(p * n_iter + 1):
        k, successes = even_split(k_total, n_iter), count_in_total(patterns, n_iter, k_total)
        yield _event("3.2", successes, partial(iteration_bound, s, p, k), c) | {"k": spell(k)}
    for theorem, most in (("3.3", n_iter), ("3.3-weak", math.inf)):
        successes = sum(count for kept, count in counts["kept"] if n_iter <= kept <= most)
        event = _event(theorem, successes, partial(stopping_bound, s, p), c)
        yield event | {"k": spell([p] * n_iter)}
    all_true = [p] * n_iter
    for theorem, bound in (
        ("3.1", iteration_bound(s, p, all_true, 0)),
        ("3.3", stopping_bound(s, p, 0)),
    ):
        event = _plain_event(f"{theorem}-any-c", counts["without_c"][theorem], bound)
        yield event | {"k": spell(all_true)}
    for lemma, successes in sorted(counts["lemmas"].items()):
        yield _event(lemma, successes, partial(residual_bound, lemma, s), c)


def _sphere_rows(result: Result) -> Iterator[Row]:
    for case in result["cases"]:
        m, threshold = case["m"], case["threshold"]
        shared = {"n": m, "trials": result["trials"], "seed": case["seed"], "applies": True}
        epsilon = {"5.1a": threshold / math.sqrt(m), "5.1b": threshold}
        for lemma, bound in sphere_bounds(threshold).items():
            event = _plain_event(lemma, case["successes"][lemma], bound)
            yield shared | event | {"epsilon": epsilon[lemma]}


def _step_rows(setting: Row, counts: Result, c: float) -> Iterator[Row]:
    seen = Counter({(name, held, proved): n for name, held, proved, n in counts["steps"]})
    if not seen:
        return
    for name, step in describe_steps(Setting(**setting), counts["p"], c).items():
        successes = seen[name, True, True] + seen[name, True, False]
        if trials := successes + seen[name, False, True] + seen[name, False, False]:
            yield setting | {
                "theorem": step.theorem,
                "step": name,
                "p": counts["p"],
                "bound": step.claimed,
                "trials": trials,
                "successes": successes,
                "applies": True,
                "theorem_failed": seen[name, True, False] + seen[name, False, False],
                "both_failed": seen[name, False, False],
                "statement": step.statement,
            }

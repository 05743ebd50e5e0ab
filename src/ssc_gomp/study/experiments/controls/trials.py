"""The controls, on the draws of the readings and on the sets of the faces and digits.

They follow Table I as printed. Each p runs one deep pursuit, which is cut at each number of
neighbours and fitted again. A matched total is spread evenly, and random points get the remainder.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp.pursuit import Rule, Trace, pursue
from ssc_gomp.study import trial
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.methods import Method, Pursuit, operations
from ssc_gomp.study.prefixes import cut
from ssc_gomp.study.recipes import follow
from ssc_gomp.study.runtime.rows import Row, read_rows

_SCORED = ["tnr", "anrn", "ccr", "nmi", "ari", "preserving_rate", "preserving_error"]
_SCORED += ["ccr_by_size", "ccr_repaired", "components", "iterations", "operations"]
MOST = 64  # neighbours a point. OMP is not matched to more, or to half of all the points


def controls(plain: str, **job: Any) -> Iterator[Row]:
    """`plain` has the same methods' trials without the controls."""
    done = defaultdict(list)
    for row in read_rows(plain):
        if row.get("rows") != "scaled" and row.get("last_batch") != "kept":
            done[_draw(row)].append(row)
    return follow(work=controlled, done=done, **job)


def _draw(row: Row) -> tuple[float, ...]:
    return tuple(float(row.get(name, 0)) for name in ("rho", "phi", "sigma", "n_clusters", "trial"))


def controlled(
    case: Case, methods: Sequence[Method], done: Mapping | None = None, **plan: Any
) -> Iterator[Row]:
    plain = done[_draw(case.setting)] if done else list(trial.each(case, methods))
    ps = sorted({method.p for method in methods if isinstance(method, Pursuit)})
    is_grid = case.setting["dataset"] == "synthetic"
    rows = list(_pursuits(case if is_grid else case.scaled, ps, plain, plan))
    if not ps and (kept := plain[0].get("anrn")):  # a method with no weights has no controls
        counts = [n for n in _counts(case, plan) if methods[0].is_genie or n <= float(kept)]
        rows += _fixed(case, methods[0], counts) if counts else []
    return (case.setting | row | {"rows": "unscaled" if is_grid else "scaled"} for row in rows)


def _counts(case: Case, plan: Mapping[str, Any], p: int = 1) -> list[int]:
    depths = plan["depths"] if case.setting["trial"] < plan["depth_trials"] else []
    return sorted({*plan["fixed"], *(count for count in depths if count % p == 0)})


def _fixed(case: Case, method: Method, counts: Sequence[int]) -> Iterator[Row]:
    """A genie is told each number as the dimension. Any other keeps its largest weights."""
    fit = None if method.is_genie else method.fit(case)
    for count in counts:
        if fit is None:
            row = trial.run(method, replace(case, subspace_dim=count))
        else:
            row = trial.score_weights(fit.case, largest(fit.coef, count))
        yield row | {"method": method.name, "stop": None, "control": "fixed", "neighbors": count}


def largest(coef: Any, count: int) -> sparse.csr_array:
    """Each row's `count` largest weights on other points."""
    weights = coef.toarray()
    np.fill_diagonal(weights, 0)
    if count < len(weights):
        smaller = np.argpartition(-np.abs(weights), count, axis=1)[:, count:]
        np.put_along_axis(weights, smaller, 0, axis=1)
    return sparse.csr_array(weights)


def spread(total: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """`total` in `size` shares that differ by one at most. Chance says who gets the larger."""
    return total // size + (rng.permutation(size) < total % size)


def _pursuits(
    case: Case, ps: Sequence[int], plain: Sequence[Row], plan: Mapping[str, Any]
) -> Iterator[Row]:
    """OMP with each other method's number of neighbours, and each p with fixed numbers of them."""
    size, n = case.X.shape
    rivals = [row for row in plain if row["method"] != "omp" or row["stop"] == "noise"]
    limit = MOST if ps else min(MOST, size / 2)
    rivals = [row for row in rivals if float(row.get("anrn") or math.inf) <= limit]
    if not (ps or rivals):
        return
    totals = [round(float(rival["anrn"]) * size) for rival in rivals]
    counts = {p: _counts(case, plan, p) for p in sorted({1, *ps})} if ps else {}
    deepest = {p: own[-1] for p, own in counts.items()}
    deepest[1] = max([deepest.get(1, 1), *(-(-total // size) for total in totals)])
    traces = {
        p: pursue(case.X, Rule.build(p, "genie", n, most), gram=case.gram)
        for p, most in deepest.items()
    }
    known: dict[tuple[int, int], Row] = {}
    for row in (row for row in plain if row["stop"] == "genie" and row["p"]):
        if float(row["anrn"]) == int(row["p"]) * math.ceil(float(row["iterations"])):  # a cut too
            total = round(float(row["anrn"]) * size)
            known[int(row["p"]), total] = {name: float(row[name]) for name in _SCORED}

    def with_total(p: int, total: int) -> Row:
        if (p, total) not in known:
            shares = spread(total, size, np.random.default_rng([case.setting["seed"], total]))
            known[p, total] = _scored(case, traces[p], p, shares)
        return {"method": "omp" if p == 1 else "gomp", "p": p} | known[p, total]

    for p, own in counts.items():
        for count in own:
            yield with_total(p, count * size) | {"control": "fixed", "neighbors": count}
    for rival, total in zip(rivals, totals, strict=True):
        whose = {"stop": rival["stop"], "matched_method": rival["method"], "matched_p": rival["p"]}
        yield with_total(1, total) | {"control": "matched", **whose}


def _scored(case: Case, deep: Trace, p: int, counts: np.ndarray) -> Row:
    trace = cut(deep, counts, case.X, case.gram)
    trace = trace._replace(n_iter=-(-np.diff(trace.indptr) // p))
    coef = trace.to_csr(len(case.labels))
    return trial.score_weights(case, coef) | {
        "iterations": trace.n_iter.mean(),
        "operations": operations(trace, p, *case.X.shape),
    }

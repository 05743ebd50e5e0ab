"""The controls, on the draws of the readings and on the sets of the faces and digits.

They follow Table I as printed. Each p runs one deep pursuit, which is cut at each number of
neighbours and fitted again. A matched total is spread evenly, and random points get the remainder.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, product
from pathlib import Path
from typing import Any

import numpy as np

from ssc_gomp.pursuit import Rule, Trace, pursue
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.grid import draws_of, grid_case
from ssc_gomp.study.data.labelled import subsets_with_grams
from ssc_gomp.study.own import Own
from ssc_gomp.study.prefixes import cut
from ssc_gomp.study.runtime.rows import Row, read_rows
from ssc_gomp.study.variants import operations, scores

_SCORED = ["tnr", "anrn", "ccr", "ccr_by_size", "ccr_repaired", "components"]
_SCORED += ["iterations", "operations"]
MOST = 64  # neighbours a point. OMP is not matched to more, as to a method with dense weights


def on_grid(
    construction: str,
    plain: str,
    ps: list[int],
    plan: Mapping[str, Any],
    grid: Mapping[str, Any],
    seed: int,
    own: Mapping[str, Any] | None = None,
) -> Iterator[Row]:
    reading = {"part": "readings", "construction": construction, "rows": "unscaled"}
    done = _by_draw(plain)
    for rho, phi in product(grid["rho"], grid["phi"]):
        draws = draws_of(grid, rho, phi, seed, construction)
        for (trial, parts), sigma in product(enumerate(draws), grid["sigma"]):
            case = grid_case(parts, rho, phi, sigma, trial, seed)
            rows = controlled(case, case.X @ case.X.T, ps, done[_draw(case.setting)], plan)
            yield from (reading | row for row in chain(rows, _told(case, own, plan)))


def on_subsets(
    data: str,
    plain: str,
    ps: list[int],
    plan: Mapping[str, Any],
    protocol: Mapping[str, Any],
    seed: int,
    own: Mapping[str, Any] | None = None,
) -> Iterator[Row]:
    reading, done = {"part": Path(data).stem, "rows": "scaled"}, _by_draw(plain)
    for case, gram in subsets_with_grams(data, protocol, seed):
        rows = controlled(case, gram, ps, done[_draw(case.setting)], plan)
        yield from (reading | row for row in chain(rows, _told(case, own, plan)))


def _draw(row: Row) -> tuple[float, ...]:
    return tuple(float(row.get(name, 0)) for name in ("rho", "phi", "sigma", "n_clusters", "trial"))


def _by_draw(plain: str) -> dict[tuple[float, ...], list[Row]]:
    """The rows without a control, with Table I as printed."""
    rows = defaultdict(list)
    for row in read_rows(plain):
        if row.get("rows") != "scaled" and row.get("last_batch") != "kept":
            rows[_draw(row)].append(row)
    return rows


def _counts(case: Case, plan: Mapping[str, Any], p: int = 1) -> list[int]:
    depths = plan["depths"] if case.setting["trial"] < plan["depth_trials"] else []
    return sorted({*plan["fixed"], *(count for count in depths if count % p == 0)})


def _told(case: Case, own: Mapping[str, Any] | None, plan: Mapping[str, Any]) -> Iterator[Row]:
    """The fixed control of an own method: it is told each number as the dimension, if it asks."""
    for (name, entry), count in product((own or {}).items(), _counts(case, plan)):
        if (method := Own.build(name, entry, count)).subspace_dim:
            coef = method.weights(case)
            row = {**case.setting, "method": name, "control": "fixed", "neighbors": count}
            yield row | scores(case, coef)


def spread(total: int, size: int, rng: np.random.Generator) -> np.ndarray:
    """`total` in `size` shares that differ by one at most. Chance says who gets the larger."""
    return total // size + (rng.permutation(size) < total % size)


def controlled(
    case: Case, gram: np.ndarray, ps: Sequence[int], plain: Sequence[Row], plan: Mapping[str, Any]
) -> Iterator[Row]:
    """OMP with each other method's number of neighbours, and each p with fixed numbers of them."""
    size, n = case.X.shape
    rivals = [row for row in plain if row["method"] != "omp" or row["stop"] == "noise"]
    rivals = [row for row in rivals if float(row["anrn"]) <= MOST]
    totals = [round(float(rival["anrn"]) * size) for rival in rivals]
    counts = {p: _counts(case, plan, p) for p in sorted({1, *ps})} if ps else {}
    deepest = {p: own[-1] for p, own in counts.items()}
    deepest[1] = max([deepest.get(1, 1), *(-(-total // size) for total in totals)])
    traces = {
        p: pursue(case.X, Rule.build(p, "genie", n, most), gram=gram) for p, most in deepest.items()
    }
    known: dict[tuple[int, int], Row] = {}
    for row in (row for row in plain if row["stop"] == "genie" and row["p"]):
        if float(row["anrn"]) == int(row["p"]) * math.ceil(float(row["iterations"])):  # a cut too
            total = round(float(row["anrn"]) * size)
            known[int(row["p"]), total] = {name: float(row[name]) for name in _SCORED}

    def with_total(p: int, total: int) -> Row:
        if (p, total) not in known:
            shares = spread(total, size, np.random.default_rng([case.setting["seed"], total]))
            known[p, total] = _scored(case, gram, traces[p], p, shares)
        return case.setting | {"method": "omp" if p == 1 else "gomp", "p": p} | known[p, total]

    for p, own in counts.items():
        for count in own:
            yield with_total(p, count * size) | {"control": "fixed", "neighbors": count}
    for rival, total in zip(rivals, totals, strict=True):
        whose = {"stop": rival["stop"], "matched_method": rival["method"], "matched_p": rival["p"]}
        yield with_total(1, total) | {"control": "matched", **whose}


def _scored(case: Case, gram: np.ndarray, deep: Trace, p: int, counts: np.ndarray) -> Row:
    trace = cut(deep, counts, case.X, gram)
    trace = trace._replace(n_iter=-(-np.diff(trace.indptr) // p))
    coef = trace.to_csr(len(gram))
    return scores(case, coef) | {
        "iterations": trace.n_iter.mean(),
        "operations": operations(trace, p, *case.X.shape),
    }

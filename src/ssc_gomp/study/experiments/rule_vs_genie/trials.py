"""Two controls that test why the rule beats the genie, in the settings where it does.

shuffled
    The rule's numbers of iterations, dealt to the points at random. If the win stays, it comes from
    how long the rule runs, and not from knowing which point needs longer.
reweighted
    Only those of the rule's neighbours that the genie has too, with the rule's weights. If the win
    stays where the rule runs longer, it comes from better weights, and not from further links.
"""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp.metrics import subspace_preserving_error
from ssc_gomp.pursuit import Rule, Trace, pursue
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.data.labelled import subsets_with_grams
from ssc_gomp.study.prefixes import cut
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import scores

from .tables import compare, of_model, read_trials, wins


def where_it_wins(
    rows: Sequence[str],
    draws: Sequence[str],
    data: Sequence[str],
    sizes: Mapping[str, int],
    protocols: Mapping[str, Any],
    dims: Mapping[str, int],
    seed: int,
) -> Iterator[Row]:
    """`sizes` are those of the grid's first model."""
    won = wins(of_model(compare(read_trials(rows), dims), sizes))
    grid = won[won["dataset"] == "synthetic"]
    ps = grid.groupby(["rho", "phi", "sigma"])["p"].agg(list).to_dict()
    for case in grid_cases(draws, sorted(set(grid["sigma"])), seed):
        for p in ps.get(tuple(case.setting[name] for name in ("rho", "phi", "sigma")), []):
            yield from controlled(case, case.X @ case.X.T, p, dims["synthetic"])
    for path in data:
        name = Path(path).stem
        if ps := won[won["dataset"] == name].groupby("n_clusters")["p"].agg(list).to_dict():
            for case, gram in subsets_with_grams(
                path, protocols[name] | {"n_clusters": [*ps]}, seed
            ):
                for p in ps[case.setting["n_clusters"]]:
                    yield from controlled(case, gram, p, dims[name])


def controlled(case: Case, gram: np.ndarray, p: int, d: int) -> Iterator[Row]:
    size, n = case.X.shape

    def search(stop: str, dimension: int | None = None) -> Trace:
        return pursue(case.X, Rule.build(p, stop, n, dimension), gram=gram)

    genie, rule = search("genie", d), search("ratio")
    dealt = np.random.default_rng(case.setting["seed"]).permutation(rule.n_iter)
    shuffled = cut(search("genie", min(n, p * int(dealt.max()))), p * dealt, case.X, gram)
    theirs, ours = genie.to_csr(size), rule.to_csr(size)
    ways = {
        "genie": (theirs, genie.n_iter),
        "ratio": (ours, rule.n_iter),
        "shuffled": (shuffled.to_csr(size), dealt),
        "reweighted": (sparse.csr_array(ours.multiply(theirs != 0)), rule.n_iter),
    }
    for stop, (coef, iterations) in ways.items():
        false = subspace_preserving_error(coef, case.labels)
        more = {"false_weight": false, "iterations": iterations.mean()}
        yield case.setting | {"p": p, "stop": stop} | scores(case, coef) | more

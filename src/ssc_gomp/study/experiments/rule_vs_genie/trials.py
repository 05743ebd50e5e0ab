"""Two controls that test why the rule beats the genie, in the settings where it does.

shuffled
    The rule's numbers of iterations, dealt to the points at random. If the win stays, it comes from
    how long the rule runs, and not from knowing which point needs longer.
reweighted
    Only those of the rule's neighbours that the genie has too, with the rule's weights. If the win
    stays where the rule runs longer, it comes from better weights, and not from further links.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ssc_gomp.pursuit import Rule, Trace, pursue
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.catalogue import cases
from ssc_gomp.study.prefixes import cut
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.trial import score_weights

from .tables import compare, of_model, read_trials, wins


def where_it_wins(
    rows: Sequence[str],
    data: Sequence[Mapping[str, Any]],
    stored: Sequence[str],
    sizes: Mapping[str, int],
    dims: Mapping[str, int],
    seed: int,
) -> Iterator[Row]:
    """`data` has the grid's first model, which has these `sizes`, and the real sets."""
    won = wins(of_model(compare(read_trials(rows), dims), sizes))
    for plan in data:
        if plan["kind"] == "grid":
            axis, own = "sigma", won[won["rho"].isin(plan["rho"]) & won["phi"].isin(plan["phi"])]
        else:
            axis, own = "n_clusters", won[won["dataset"] == plan["name"]]
        ps = own.groupby(axis)["p"].agg(list).to_dict()
        for case in cases({**plan, axis: list(ps)}, seed, stored) if ps else ():
            for p in ps[case.setting[axis]]:
                yield from controlled(case if axis == "sigma" else case.scaled, p)


def controlled(case: Case, p: int) -> Iterator[Row]:
    gram, d = case.gram, case.subspace_dim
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
        row = case.setting | {"p": p, "stop": stop} | score_weights(case, coef)
        yield row | {"false_weight": row["preserving_error"], "iterations": iterations.mean()}

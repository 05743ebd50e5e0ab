"""The protocols' rows for one case."""

from collections.abc import Iterator, Sequence

import numpy as np

from ssc_gomp.graph import affinities
from ssc_gomp.pursuit import Rule, pursue

from .. import trial
from ..data.cases import Case
from ..experiments.controls.trials import spread
from ..methods import MOST_FOR_GRAM, Method, Pursuit
from ..prefixes import cut
from ..runtime.rows import Row


def fits(
    case: Case, methods: Sequence[Method], max_points: int | None, connectivity: bool
) -> Iterator[Row]:
    size = len(case.labels)
    for method in methods if size <= (max_points or size) else ():
        if method.columns["setting"] == "crossed":
            yield from _under_each_affinity(case, method)
            continue
        yield (row := trial.run(method, case, connectivity))
        is_gomp = isinstance(method, Pursuit) and method.p > 1 and method.stop == "ratio"
        if is_gomp and size <= MOST_FOR_GRAM:
            yield _matched(method.given(case), row)


def _matched(case: Case, rival: Row) -> Row:
    """OMP with the total of neighbours that GOMP kept, as in the controls. It is not timed."""
    size, n = case.X.shape
    total = round(rival["anrn"] * size)
    deep = pursue(case.X, Rule.build(1, "genie", n, max(1, -(-total // size))), gram=case.gram)
    shares = spread(total, size, np.random.default_rng([case.setting["seed"], total]))
    row = trial.score_weights(case, cut(deep, shares, case.X, case.gram).to_csr(size))
    return case.setting | {"method": f"{rival['method']}_matched", "setting": "default"} | row


def _under_each_affinity(case: Case, method: Method) -> Iterator[Row]:
    """One fit's weights, with the same cut for all."""
    fit = method.fit(case)
    for affinity in affinities.__all__ if fit.coef is not None else ():
        labels = trial.partition(fit.case, fit.coef, affinity=affinity)
        row = trial.score_labels(case, labels)
        yield case.setting | method.columns | {"affinity": affinity} | row

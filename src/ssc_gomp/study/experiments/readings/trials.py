"""Every p on one construction, under every other reading."""

from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from ssc_gomp._utils.distinct import unit_rows
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.grid import draws_of, grid_case
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import Variant, contenders, score


def under_readings(
    construction: str,
    ps: list[int],
    stops: list[str],
    grid: Mapping[str, Any],
    seed: int,
    own: Mapping[str, Any] | None = None,
) -> Iterator[Row]:
    """An own method that is shown beside the ratio rule goes with Table I as printed."""
    methods = contenders(ps, stops, grid["subspace_dim"], own)
    lasts = [(one, "dropped" if one.stop == "ratio" else None) for one in methods]
    built_in = (one for one, last in lasts if last and isinstance(one, Variant))
    lasts += [(one._replace(keep_last=True), "kept") for one in built_in]
    for rho, phi in product(grid["rho"], grid["phi"]):
        draws = draws_of(grid, rho, phi, seed, construction)
        for (trial, parts), sigma in product(enumerate(draws), grid["sigma"]):
            for rows, case, gram in _scalings(grid_case(parts, rho, phi, sigma, trial, seed)):
                # Our own rule leaves nothing open, so it runs once.
                for method, last in lasts:
                    if method.stop != "noise" or rows == "unscaled":
                        reading = {"construction": construction, "last_batch": last, "rows": rows}
                        yield score(case, method, "readings", gram) | reading


def _scalings(case: Case) -> Iterator[tuple[str, Case, np.ndarray]]:
    gram = case.X @ case.X.T
    yield "unscaled", case, gram
    unit, lengths = unit_rows(case.X)
    yield "scaled", case._replace(X=unit), gram / np.outer(lengths, lengths)

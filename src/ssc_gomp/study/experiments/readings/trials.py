"""Every p on one construction, under every other reading."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from ssc_gomp.distinct import unit_rows
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.grid import draws_of, grid_case
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import Variant, score


def under_readings(
    construction: str, ps: Sequence[int], stops: Sequence[str], grid: Mapping[str, Any], seed: int
) -> Iterator[Row]:
    d = grid["subspace_dim"]
    variants = [Variant(p, stop, d, normalize=False) for p in ps for stop in stops]
    variants += [v._replace(keep_last=True) for v in variants if v.stop == "ratio"]
    for rho, phi in product(grid["rho"], grid["phi"]):
        draws = draws_of(grid, rho, phi, seed, construction)
        for (trial, parts), sigma in product(enumerate(draws), grid["sigma"]):
            for rows, case, gram in _scalings(grid_case(parts, rho, phi, sigma, trial, seed)):
                # Our own rule leaves nothing open, so it runs once.
                for variant in (v for v in variants if v.stop != "noise" or rows == "unscaled"):
                    last = {"ratio": "kept" if variant.keep_last else "dropped"}.get(variant.stop)
                    reading = {"construction": construction, "last_batch": last, "rows": rows}
                    yield score(case, variant, "readings", gram) | reading


def _scalings(case: Case) -> Iterator[tuple[str, Case, np.ndarray]]:
    gram = case.X @ case.X.T
    yield "unscaled", case, gram
    unit, lengths = unit_rows(case.X)
    yield "scaled", case._replace(X=unit), gram / np.outer(lengths, lengths)

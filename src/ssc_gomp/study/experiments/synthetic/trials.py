"""One variant at one noise level, on every panel of the grid."""

from collections.abc import Iterator, Sequence

from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.runtime.kernels import warm_up
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import Variant, score

preload = warm_up


def on_grid(
    draws: Sequence[str], sigma: float, p: int, stop: str, subspace_dim: int, seed: int
) -> Iterator[Row]:
    variant = Variant(p, stop, subspace_dim, normalize=False)
    return (score(case, variant, "synthetic") for case in grid_cases(draws, [sigma], seed))

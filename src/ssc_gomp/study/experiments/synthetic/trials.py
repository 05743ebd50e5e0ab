"""Every variant at one noise level, on every panel of the grid."""

from collections.abc import Iterator, Sequence

from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import score, variants


def on_grid(
    draws: Sequence[str],
    sigma: float,
    ps: list[int],
    stops: list[str],
    subspace_dim: int,
    seed: int,
) -> Iterator[Row]:
    own = variants(ps, stops, subspace_dim, normalize=False)
    for case in grid_cases(draws, [sigma], seed):
        gram = case.X @ case.X.T
        yield from (score(case, variant, "synthetic", gram) for variant in own)

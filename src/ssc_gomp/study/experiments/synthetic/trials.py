"""The variants at some noise levels, on every panel of the grid."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ssc_gomp.study.data.grid import grid_cases
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import contenders, score


def on_grid(
    draws: Sequence[str],
    sigmas: Sequence[float],
    ps: list[int],
    stops: list[str],
    sizes: Mapping[str, int],
    named: Sequence[str],
    seed: int,
    own: Mapping[str, Any] | None = None,
) -> Iterator[Row]:
    """The rows get those of the model's `sizes` that are `named`."""
    methods = contenders(ps, stops, sizes["subspace_dim"], own)
    model = {name: sizes[name] for name in named}
    for case in grid_cases(draws, sigmas, seed):
        gram = case.X @ case.X.T if ps else None
        yield from (score(case, method, "synthetic", gram) | model for method in methods)

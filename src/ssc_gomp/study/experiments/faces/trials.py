"""The variants on random sets of people or digits."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ssc_gomp.study.data.labelled import subsets_with_grams
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import contenders, score, variants


def on_subsets(
    data: str,
    ps: list[int],
    stops: list[str],
    protocol: Mapping[str, Any],
    seed: int,
    own: Mapping[str, Any] | None = None,
) -> Iterator[Row]:
    methods = contenders(ps, stops, protocol["subspace_dim"], own)
    for case, gram in subsets_with_grams(data, protocol, seed):
        yield from (score(case, variant, Path(data).stem, gram) for variant in methods)


def ablate(
    data: str, ps: list[int], stops: list[str], protocol: Mapping[str, Any], seed: int
) -> Iterator[Row]:
    """Score variants with one of our two decisions changed at a time."""
    plain = variants(ps, stops, protocol["subspace_dim"], normalize=False)
    keeping = [variant._replace(keep_last=True) for variant in plain if variant.stop == "ratio"]
    for treatment, changed in (("unscaled", plain), ("keep_last", keeping)):
        for case, gram in subsets_with_grams(data, protocol, seed, unit=treatment != "unscaled"):
            for variant in changed:
                yield score(case, variant, "ablation", gram) | {"treatment": treatment}

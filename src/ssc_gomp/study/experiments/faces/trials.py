"""The variants on random sets of people or digits."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ssc_gomp.distinct import unit_rows
from ssc_gomp.pursuit.gram import gram_matrix
from ssc_gomp.study.data.cases import Case
from ssc_gomp.study.data.labelled import read_labelled, subsets
from ssc_gomp.study.runtime.kernels import warm_up
from ssc_gomp.study.runtime.rows import Row
from ssc_gomp.study.variants import Variant, score, variants

preload = warm_up


def on_subsets(
    data: str, p: int, stop: str, protocol: Mapping[str, Any], seed: int
) -> Iterator[Row]:
    variant = Variant(p, stop, protocol["subspace_dim"], normalize=False)
    for case, gram in _cases(data, protocol, seed, unit=True):
        yield score(case, variant, Path(data).stem, gram)


def ablate(
    data: str, p: int, stops: list[str], protocol: Mapping[str, Any], seed: int
) -> Iterator[Row]:
    """Score variants with one of our two decisions changed at a time."""
    plain = variants([p], stops, protocol["subspace_dim"], normalize=False)
    keeping = [variant._replace(keep_last=True) for variant in plain if variant.stop == "ratio"]
    for treatment, changed in (("unscaled", plain), ("keep_last", keeping)):
        for case, gram in _cases(data, protocol, seed, unit=treatment != "unscaled"):
            for variant in changed:
                yield score(case, variant, "ablation", gram) | {"treatment": treatment}


def _cases(
    data: str, protocol: Mapping[str, Any], seed: int, unit: bool
) -> Iterator[tuple[Case, np.ndarray | None]]:
    """The sets overlap, so the faces are scaled and multiplied once for all of them."""
    name, (X, labels) = Path(data).stem, read_labelled(data)
    X = unit_rows(X)[0] if unit else X
    gram = gram_matrix(np.asarray(X)) if name == "yaleb" else None
    for case, rows in subsets(name, X, labels, protocol, seed):
        yield case, None if gram is None else gram[np.ix_(rows, rows)]

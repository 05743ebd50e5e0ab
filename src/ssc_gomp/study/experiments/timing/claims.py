"""The claim of section II-A that GOMP costs less. It is judged on counts, which no load changes."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ssc_gomp.study.verdicts.contrasts import under
from ssc_gomp.study.verdicts.judge import Test, against_omp

_NOTE = (
    "This counts the operations of Table I, so with the dimension known it is arithmetic rather "
    "than an experiment. Our own search starts from a Gram matrix whose cost does not depend on "
    "p, so in seconds the gain is smaller, or absent."
)


def tests(timing: pd.DataFrame) -> Iterator[Test]:
    timing = timing.assign(log_work=np.log2(timing["operations"]))
    for stop, source, claim in (
        (
            "genie",
            "II-A",
            "GOMP takes fewer operations than OMP for about the same number of neighbours.",
        ),
        (
            "ratio",
            "Our extension of II-A",
            "GOMP takes fewer operations than OMP under the ratio rule.",
        ),
    ):
        ratios = against_omp(under(timing, stop), ["dataset", "n_points"], "log_work")
        quantity = "log₂ of GOMP's counted operations over OMP's"
        test = Test(claim, source, quantity, ratios, -math.inf, 0, "dataset", note=_NOTE)
        yield test if stop == "genie" else test._replace(whose="ours")

"""The claims of section II-A and Fig. 1."""

import math
from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.verdicts.contrasts import gomp_wins
from ssc_gomp.study.verdicts.judge import Test, paired, values


def tests(trials: pd.DataFrame) -> Iterator[Test]:
    omp, last = trials[trials["p"] == 1], trials[trials["k"] == trials["k"].max()]
    before = omp.assign(k=omp["k"] + 1)
    for claim, metric, name, low, high in (
        ("OMP's angle of deviation grows with each iteration.", "aod_degrees", "AoD", 0, math.inf),
        ("OMP's residual shrinks inside the subspace.", "inside", "length", -math.inf, 0),
        (
            "OMP's residual typically does not shrink outside the subspace.",
            "outside",
            "length",
            0,
            math.inf,
        ),
    ):
        change = paired(omp, before, ["k"], metric)
        yield Test(
            claim,
            "II-A",
            f"The change in {name}",
            change,
            low,
            high,
            "k",
            typical="typically" in claim,
        )
    later = trials[trials["k"] > 1]
    claim = "GOMP has a smaller angle of deviation than OMP."
    yield gomp_wins(claim, "II-A, Fig. 1a", later, ["k"], "aod_degrees", sign=-1)
    yield gomp_wins("GOMP's k-th neighbour is more often true.", "Fig. 1b", later, ["k"], "tnr")
    for claim, p, low, high in (
        ("OMP's last neighbour is true less than 40% of the time.", 1, 0, 0.4),
        ("With p = 3 the last neighbour is true about 90% (85-95%) of the time.", 3, 0.85, 0.95),
    ):
        rate = values(last[last["p"] == p], ["p", "k"], "tnr")
        yield Test(claim, "Fig. 1b", "The rate", rate, low, high, limits=(0, 1))

"""The claims of section IV-A."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ssc_gomp.study.verdicts.contrasts import gomp_wins, matches_genie, under
from ssc_gomp.study.verdicts.judge import Test, paired, values

_GRID = ["rho", "phi", "sigma"]


def tests(trials: pd.DataFrame, d: int) -> Iterator[Test]:
    genie, ratio = under(trials, "genie"), under(trials, "ratio")
    for figure, metric in (("2", "tnr"), ("3", "ccr")):
        claim = (
            f"With the dimension known, GOMP has a higher {metric.upper()} than OMP in all cases."
        )
        test = gomp_wins(claim, f"IV-A, Fig. {figure}", genie, _GRID, metric)
        yield test._replace(universal=True)
    for figure, metric in (("4", "tnr"), ("5", "ccr")):
        claim = f"Under the ratio rule GOMP still has a higher {metric.upper()} than OMP."
        yield gomp_wins(claim, f"IV-A, Fig. {figure}", ratio, _GRID, metric)
    yield matches_genie(trials, _GRID, "II-B, Figs. 3 and 5", "synthetic data")

    source, panel = "IV-A, Fig. 6", ["rho", "phi", "p"]
    claim = "For σ < 0.1 the ratio rule keeps about d (d ± 1) neighbours."
    anrn = values(ratio[ratio["sigma"] < 0.1], [*_GRID, "p"], "anrn")
    yield Test(claim, f"II-B, {source}", "ANRN", anrn, d - 1, d + 1, "p")
    sigma = ratio["sigma"]
    moderate = ratio[sigma == 0.1]
    quiet = ratio[(sigma == sigma.min()) & (sigma < 0.1)]
    loud = ratio[(sigma == sigma.max()) & (sigma > 0.1)]
    rise = paired(moderate[moderate["p"] > 1], quiet, panel, "anrn")
    claim = "GOMP keeps more neighbours as σ grows to 0.1."
    yield Test(claim, source, "ANRN at σ = 0.1 less that at the least σ", rise, by="rho")
    fall = paired(moderate, loud, panel, "anrn")
    claim = "At still larger σ the number of neighbours falls."
    yield Test(claim, source, "ANRN at σ = 0.1 less that at the largest σ", fall, by="p")
    spare = loud.assign(spare=np.ceil(d / loud["p"].astype(float)) - loud["iterations"])
    claim = "In heavy noise the ratio rule keeps fewer than ⌈d/p⌉ iterations."
    quantity = "⌈d/p⌉ less the iterations kept at the largest σ"
    yield Test(claim, f"III, {source}", quantity, values(spare, panel, "spare"), by="p")
    yield gomp_wins("OMP keeps the fewest neighbours.", "IV-B, on Fig. 6", ratio, _GRID, "anrn")

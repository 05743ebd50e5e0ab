"""The claims of section IV-A under every reading, and ours on the noise rule."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ssc_gomp.study.verdicts.contrasts import MARGINS, gomp_wins, matches_genie, under
from ssc_gomp.study.verdicts.judge import Test, paired, values
from ssc_gomp.study.verdicts.readings import as_printed

GRID = ["rho", "phi", "sigma"]
_THEIR_PANELS = (
    "The paper says “in all cases” of nine panels whose ρ, φ and σ we lack. A failing cell refutes "
    "that as a general statement; it does not show that their panels are wrong."
)


def tests(trials: pd.DataFrame, d: int) -> Iterator[Test]:
    genie, ratio = under(trials, "genie"), under(trials, "ratio")
    for figure, metric in (("2", "tnr"), ("3", "ccr")):
        claim = f"With the dimension known, GOMP has a higher {metric.upper()} than OMP."
        test = gomp_wins(claim, f"IV-A, Fig. {figure}", genie, GRID, metric)
        yield test._replace(note=_THEIR_PANELS)
    for figure, metric in (("4", "tnr"), ("5", "ccr")):
        claim = f"Under the ratio rule GOMP still has a higher {metric.upper()} than OMP."
        yield gomp_wins(claim, f"IV-A, Fig. {figure}", ratio, GRID, metric)
    test = matches_genie(trials, GRID, "Our extension of II-B", "the readings' grid")
    yield test._replace(whose="ours")
    yield from _neighbours(ratio, d)
    yield noise_against_ratio(trials)


def _neighbours(ratio: pd.DataFrame, d: int) -> Iterator[Test]:
    source, panel, sigma = "IV-A, Fig. 6", ["rho", "phi", "p"], ratio["sigma"]
    claim = "For σ < 0.1 the ratio rule keeps about d (d ± 1) neighbours."
    anrn = values(ratio[sigma < 0.1], [*GRID, "p"], "anrn")
    yield Test(claim, f"II-B, {source}", "ANRN", anrn, d - 1, d + 1, "p", limits=(0, np.inf))
    moderate, margin = ratio[sigma == 0.1], MARGINS["anrn"]
    quiet = ratio[(sigma == sigma.min()) & (sigma < 0.1)]
    loud = ratio[(sigma == sigma.max()) & (sigma > 0.1)]
    rise = paired(moderate[moderate["p"] > 1], quiet, panel, "anrn")
    claim = "GOMP tends to keep more neighbours as σ grows to 0.1."
    quantity = "ANRN at σ = 0.1 less that at the least σ"
    yield Test(claim, source, quantity, rise, by="rho", margin=margin, typical=True)
    fall = paired(moderate, loud, panel, "anrn")
    claim = "At still larger σ the number of neighbours falls."
    quantity = "ANRN at σ = 0.1 less that at the largest σ"
    yield Test(claim, source, quantity, fall, by="p", margin=margin)
    spare = loud.assign(spare=np.ceil(d / loud["p"].astype(float)) - loud["iterations"])
    claim = "In heavy noise the ratio rule keeps fewer than ⌈d/p⌉ iterations."
    quantity = "⌈d/p⌉ less the iterations kept at the largest σ"
    spares = values(spare, panel, "spare")
    yield Test(claim, f"III, {source}", quantity, spares, by="p", margin=margin)
    yield gomp_wins("OMP keeps the fewest neighbours.", source, ratio, GRID, "anrn")


def noise_against_ratio(trials: pd.DataFrame) -> Test:
    keys = ["construction", "stop", "p", "trial"]
    means = as_printed(trials).groupby(keys)["ccr"].mean().reset_index()
    return Test(
        "The noise rule has a higher mean CCR on the grid than the ratio rule.",
        "The noise rule",
        "The noise rule's mean CCR less the ratio rule's",
        paired(under(means, "noise"), under(means, "ratio"), ["p"], "ccr"),
        by="p",
        margin=MARGINS["ccr"],
        whose="ours",
        limits=(-1, 1),
        note="It keeps another number of neighbours, for which the next check of it controls.",
    )

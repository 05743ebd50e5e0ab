"""The claims of sections II and IV, each as a test on the result tables.

Where the paper says "about", the margin is ours, and stands in the claim's text.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..tables import Tables
from .judge import Test, against_omp, paired, values

_GRID = ["rho", "phi", "sigma"]
_COUNT = ["n_clusters"]
_MARGIN = 0.02  # of CCR, within which one rule matches another


def tests(tables: Tables, subspace_dim: int) -> Iterator[Test]:
    runs = tables["runs"]
    yield from _deviation(tables["deviation"])
    yield from _cost(tables["timing"])
    yield from _grid(runs[runs["part"] == "synthetic"], subspace_dim)
    yield from _faces(runs[runs["part"] == "yaleb"], tables["singular_values"])
    yield from _ablation(tables["ablation"])


def _rule(trials: pd.DataFrame, stop: str) -> pd.DataFrame:
    return trials[trials["stop"] == stop]


def _gomp_wins(
    claim: str, source: str, trials: pd.DataFrame, cell: list[str], metric: str, sign: int = 1
) -> Test:
    """GOMP's `metric` is above OMP's, or below it if `sign` is -1."""
    low, high = (0, math.inf) if sign > 0 else (-math.inf, 0)
    name = {"aod_degrees": "AoD in degrees", "connectivity": "connectivity"}.get(metric)
    quantity = f"GOMP's {name or metric.upper()} less OMP's"
    by = "p" if cell == _COUNT else cell[0]
    return Test(claim, source, quantity, against_omp(trials, cell, metric), low, high, by)


def _deviation(trials: pd.DataFrame) -> Iterator[Test]:
    omp, last = trials[trials["p"] == 1], trials[trials["k"] == trials["k"].max()]
    before = omp.assign(k=omp["k"] + 1)
    for claim, metric, name, low, high in (
        ("OMP's angle of deviation grows with each iteration.", "aod_degrees", "AoD", 0, math.inf),
        ("OMP's residual shrinks inside the subspace.", "inside", "length", -math.inf, 0),
        ("OMP's residual never shrinks outside the subspace.", "outside", "length", 0, math.inf),
    ):
        change = paired(omp, before, ["k"], metric)
        yield Test(claim, "II-A", f"The change in {name}", change, low, high, "k")
    later = trials[trials["k"] > 1]
    claim = "GOMP has a smaller angle of deviation than OMP."
    yield _gomp_wins(claim, "II-A, Fig. 1a", later, ["k"], "aod_degrees", sign=-1)
    yield _gomp_wins("GOMP's k-th neighbour is more often true.", "Fig. 1b", later, ["k"], "tnr")
    for claim, p, low, high in (
        ("OMP's last neighbour is true less than 40% of the time.", 1, 0, 0.4),
        ("With p = 3 the last neighbour is true about 90% (85-95%) of the time.", 3, 0.85, 0.95),
    ):
        rate = values(last[last["p"] == p], ["p", "k"], "tnr")
        yield Test(claim, "Fig. 1b", "The rate", rate, low, high)


def _cost(timing: pd.DataFrame) -> Iterator[Test]:
    timing = timing.assign(log_time=np.log2(timing["pursuit_seconds"].clip(lower=1e-9)))
    for stop, source, claim in (
        ("genie", "II-A", "GOMP costs less than OMP for about the same number of neighbours."),
        ("ratio", "Our extension of II-A", "GOMP costs less than OMP under the ratio rule."),
    ):
        ratios = against_omp(_rule(timing, stop), ["dataset", "n_points"], "log_time")
        quantity = "log₂ of GOMP's pursuit time over OMP's"
        yield Test(claim, source, quantity, ratios, -math.inf, 0, "dataset")


def _matches_genie(trials: pd.DataFrame, cell: list[str], source: str, data: str) -> Test:
    gomp = trials[trials["p"] > 1]
    return Test(
        f"On {data}, GOMP with the ratio rule matches the genie (CCR at most {_MARGIN} lower).",
        source,
        "The ratio rule's CCR less the genie's",
        paired(_rule(gomp, "ratio"), _rule(gomp, "genie"), [*cell, "p"], "ccr"),
        low=-_MARGIN,
        by="p" if cell == _COUNT else cell[0],
    )


def _grid(trials: pd.DataFrame, d: int) -> Iterator[Test]:
    genie, ratio = _rule(trials, "genie"), _rule(trials, "ratio")
    for figure, metric in (("2", "tnr"), ("3", "ccr")):
        claim = (
            f"With the dimension known, GOMP has a higher {metric.upper()} than OMP in all cases."
        )
        test = _gomp_wins(claim, f"IV-A, Fig. {figure}", genie, _GRID, metric)
        yield test._replace(universal=True)
    for figure, metric in (("4", "tnr"), ("5", "ccr")):
        claim = f"Under the ratio rule GOMP still has a higher {metric.upper()} than OMP."
        yield _gomp_wins(claim, f"IV-A, Fig. {figure}", ratio, _GRID, metric)
    yield _matches_genie(trials, _GRID, "II-B, Figs. 3 and 5", "synthetic data")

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
    yield _gomp_wins("OMP keeps the fewest neighbours.", "IV-B, on Fig. 6", ratio, _GRID, "anrn")


def _faces(trials: pd.DataFrame, singular_values: pd.DataFrame) -> Iterator[Test]:
    people = singular_values[singular_values["dataset"] == "yaleb"].drop_duplicates("label")
    knees = values(people.assign(trial=people["label"]), ["dataset"], "knee")
    inside = f"{knees['value'].between(7, 9).sum()} of {len(knees)} people have their knee there"
    claim = "A person's singular values have a knee around 7 to 9."
    yield Test(claim, "IV-B, Fig. 7", f"{inside}. The mean knee", knees, 6.5, 9.5)

    genie, ratio = _rule(trials, "genie"), _rule(trials, "ratio")
    claim = "On the faces, with the dimension known, GOMP has a higher TNR than OMP."
    yield _gomp_wins(claim, "IV-B, Fig. 8", genie, _COUNT, "tnr")
    source = "IV-B, Fig. 9"
    claim = "On the faces the ratio rule keeps around 7 to 9 (6.5 to 9.5) neighbours."
    yield Test(claim, source, "ANRN", values(ratio, [*_COUNT, "p"], "anrn"), 6.5, 9.5, "p")
    yield _gomp_wins("On the faces OMP keeps the fewest neighbours.", source, ratio, _COUNT, "anrn")
    sizes = ratio["n_clusters"]
    most = ratio[(sizes == sizes.max()) & (sizes > sizes.min())]
    growth = paired(most, ratio[sizes == sizes.min()], ["p"], "anrn")
    claim = "On the faces the number of neighbours grows with the number of people."
    yield Test(claim, source, "ANRN at the largest L less that at the smallest", growth, by="p")
    claim = "On the faces, under the ratio rule, OMP has the highest TNR."
    yield _gomp_wins(claim, "IV-B, Fig. 10", ratio, _COUNT, "tnr", sign=-1)
    source = "IV-B, Fig. 11"
    claim = "On the faces, under the ratio rule, GOMP has a higher CCR than OMP."
    yield _gomp_wins(claim, source, ratio, _COUNT, "ccr")
    claim = "On the faces GOMP's graph is better connected than OMP's."
    yield _gomp_wins(claim, source, ratio, _COUNT, "connectivity")
    yield _matches_genie(trials, _COUNT, source, "the faces")


def _ablation(trials: pd.DataFrame) -> Iterator[Test]:
    for treatment, change, stop, metric, figure in (
        ("keep_last", "With the last batch kept", "ratio", "ccr", 11),
        ("unscaled", "Without row scaling", "ratio", "ccr", 11),
        ("unscaled", "Without row scaling", "genie", "tnr", 8),
    ):
        own = _rule(
            trials[(trials["part"] == "ablation") & (trials["treatment"] == treatment)], stop
        )
        claim = f"{change}, GOMP has a higher {metric.upper()} than OMP on the faces ({stop})."
        yield _gomp_wins(claim, f"Ablation of Fig. {figure}", own, _COUNT, metric)

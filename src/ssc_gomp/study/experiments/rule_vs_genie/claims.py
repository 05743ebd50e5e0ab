"""Whether the rule matches the genie, and whether our reason for its wins stands."""

from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.verdicts.contrasts import MARGINS, matches_genie, under
from ssc_gomp.study.verdicts.judge import Test, paired

from .tables import CASE

_GRID = ["rho", "phi", "sigma"]
_SOURCE = "The rule against the genie"


def costs(trials: pd.DataFrame) -> Iterator[Test]:
    """The faces have theirs among the claims of section IV-B."""
    grid, digits = (trials[trials["dataset"] == name] for name in ("synthetic", "digits"))
    if len(grid):
        yield matches_genie(grid, _GRID, "II-B, Figs. 3 and 5", "synthetic data")
    if len(digits):
        yield matches_genie(digits, ["n_clusters"], _SOURCE, "the digits")._replace(whose="ours")


def runs_longer(controlled: pd.DataFrame) -> pd.DataFrame:
    """The rows of the settings in which the rule takes more iterations than the genie."""
    means = controlled.groupby([*CASE, "stop"], dropna=False)["iterations"].mean().unstack()
    return controlled.merge(means[means["ratio"] > means["genie"]].reset_index()[CASE])


def reasons(controlled: pd.DataFrame) -> Iterator[Test]:
    """On the trials of the controls."""
    for name, data, cell in (("synthetic", "grid", _GRID), ("digits", "digits", ["n_clusters"])):
        own = controlled[controlled["dataset"] == name]
        if own.empty:
            continue
        where, cell = f"Where the rule beats the genie on the {data}", [*cell, "p"]
        claim = f"{where}, it still does with its iterations dealt to the points at random."
        yield _ahead(claim, own, "shuffled", cell)
        if len(longer := runs_longer(own)):
            claim = f"{where} by running longer, its weights on the genie's neighbours alone do."
            yield _ahead(claim, longer, "reweighted", cell)
        less = paired(under(own, "genie"), under(own, "ratio"), cell, "false_weight")
        claim = f"{where}, less of its weight lies on false neighbours."
        quantity = "The genie's share of weight on false neighbours less the rule's"
        yield Test(
            claim, _SOURCE, quantity, less, by="p", margin=0.01, whose="ours", limits=(-1, 1)
        )


def _ahead(claim: str, trials: pd.DataFrame, control: str, cell: list[str]) -> Test:
    gains = paired(under(trials, control), under(trials, "genie"), cell, "ccr")
    quantity = "The control's CCR less the genie's"
    return Test(
        claim, _SOURCE, quantity, gains, by="p", margin=MARGINS["ccr"], whose="ours", limits=(-1, 1)
    )

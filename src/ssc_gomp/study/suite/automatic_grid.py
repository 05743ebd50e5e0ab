"""The automatic method against the paper's variants, on the grid."""

import pandas as pd

from ..analysis.intervals import summarise

_COUNT_SIGMA = 0.4  # the noise up to which the estimated count is expected to be right


def automatic_grid(runs: pd.DataFrame) -> pd.DataFrame:
    """For each panel, the automatic method against its best paper variant, on the same draws."""
    grid = runs[runs["dataset"] == "synthetic"]
    cell, panel = ["rho", "phi", "sigma", "trial"], ["rho", "phi"]
    auto = grid[(grid["part"] == "comparison") & (grid["method"] == "auto")]
    pairs = grid[(grid["part"] == "synthetic") & (grid["stop"] != "noise")].merge(
        auto[[*cell, "ccr"]], on=cell
    )
    pairs = pairs.rename(columns={"ccr_x": "paper_ccr", "ccr_y": "ccr"})
    pairs["gain"] = pairs["ccr"] - pairs["paper_ccr"]
    keys, scores = [*panel, "p", "stop"], ["ccr", "paper_ccr", "gain"]
    table = summarise(pairs.groupby([*keys, "trial"])[scores].mean().reset_index(), keys, scores)
    best = table.sort_values("gain_mean", kind="stable").drop_duplicates(panel).sort_values(panel)
    counted = auto[auto["sigma"] <= _COUNT_SIGMA].groupby(panel)["count_right"].mean()
    return best.join(counted.rename(f"count_right_to_sigma_{_COUNT_SIGMA}"), on=panel)

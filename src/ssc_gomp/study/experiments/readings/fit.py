"""Which readings fit the paper's own description of its Fig. 6.

The test looks at neighbour counts alone, so it cannot favour a winner. A reading fits if each of
the four statements is true of the mean in more than half of its cells.
"""

import pandas as pd

from ssc_gomp.study.verdicts.readings import READINGS

STATEMENTS = {
    "about_d": "d ± 1 neighbours for σ < 0.1",
    "rises": "GOMP keeps more at σ = 0.1 than at the least σ",
    "falls": "fewer at the largest σ than at 0.1",
    "omp_fewest": "OMP keeps no more than GOMP",
}


def fit_to_fig_6(summary: pd.DataFrame, d: int) -> pd.DataFrame:
    """A row for each reading: the share of cells that bear out each statement, and `fits`."""
    rows = []
    for reading, own in summary[summary["stop"] == "ratio"].groupby(list(READINGS)):
        anrn = own.pivot(index=["p", "rho", "phi"], columns="sigma", values="anrn_mean")
        quiet, loud = anrn.loc[:, anrn.columns < 0.1], anrn.loc[:, anrn.columns > 0.1]
        is_gomp = anrn.index.get_level_values("p") > 1
        cells = {"about_d": (quiet - d).abs() <= 1}
        if 0.1 in anrn:
            cells["rises"] = quiet.iloc[:, :1].lt(anrn[0.1], axis=0)[is_gomp]
            cells["falls"] = loud.iloc[:, -1:].lt(anrn[0.1], axis=0)
        if is_gomp.any() and not is_gomp.all():
            omp = anrn.loc[1].reindex(anrn[is_gomp].index.droplevel("p"))
            cells["omp_fewest"] = anrn[is_gomp] >= omp.to_numpy()
        shares = {name: true.to_numpy().mean() for name, true in cells.items() if true.size}
        fits = all(s > 0.5 for s in shares.values()) if len(shares) == len(STATEMENTS) else None
        rows.append(dict(zip(READINGS, reading, strict=True)) | shares | {"fits": fits})
    return pd.DataFrame(rows, columns=[*READINGS, *STATEMENTS, "fits"])

"""The claims of section IV-B."""

from collections.abc import Iterator

import pandas as pd

from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.contrasts import gomp_wins, matches_genie, under
from ssc_gomp.study.verdicts.judge import Test, paired, values

_COUNT = ["n_clusters"]


def tests(tables: Tables) -> Iterator[Test]:
    yield from _faces(tables["runs"].query("part == 'yaleb'"), tables["singular_values"])
    yield from _ablation(tables["ablation"])


def _faces(trials: pd.DataFrame, singular_values: pd.DataFrame) -> Iterator[Test]:
    people = singular_values[singular_values["dataset"] == "yaleb"].drop_duplicates("label")
    knees = values(people.assign(trial=people["label"]), ["dataset"], "knee")
    inside = f"{knees['value'].between(7, 9).sum()} of {len(knees)} people have their knee there"
    claim = "A person's singular values have a knee around 7 to 9."
    yield Test(claim, "IV-B, Fig. 7", f"{inside}. The mean knee", knees, 6.5, 9.5)

    genie, ratio = under(trials, "genie"), under(trials, "ratio")
    claim = "On the faces, with the dimension known, GOMP has a higher TNR than OMP."
    yield gomp_wins(claim, "IV-B, Fig. 8", genie, _COUNT, "tnr")
    source = "IV-B, Fig. 9"
    claim = "On the faces the ratio rule keeps around 7 to 9 (6.5 to 9.5) neighbours."
    yield Test(claim, source, "ANRN", values(ratio, [*_COUNT, "p"], "anrn"), 6.5, 9.5, "p")
    yield gomp_wins("On the faces OMP keeps the fewest neighbours.", source, ratio, _COUNT, "anrn")
    sizes = ratio["n_clusters"]
    most = ratio[(sizes == sizes.max()) & (sizes > sizes.min())]
    growth = paired(most, ratio[sizes == sizes.min()], ["p"], "anrn")
    claim = "On the faces the number of neighbours grows with the number of people."
    yield Test(claim, source, "ANRN at the largest L less that at the smallest", growth, by="p")
    claim = "On the faces, under the ratio rule, OMP has the highest TNR."
    yield gomp_wins(claim, "IV-B, Fig. 10", ratio, _COUNT, "tnr", sign=-1)
    source = "IV-B, Fig. 11"
    claim = "On the faces, under the ratio rule, GOMP has a higher CCR than OMP."
    yield gomp_wins(claim, source, ratio, _COUNT, "ccr")
    claim = "On the faces GOMP's graph is better connected than OMP's."
    yield gomp_wins(claim, source, ratio, _COUNT, "connectivity")
    yield matches_genie(trials, _COUNT, source, "the faces")


def _ablation(trials: pd.DataFrame) -> Iterator[Test]:
    for treatment, change, stop, metric, figure in (
        ("keep_last", "With the last batch kept", "ratio", "ccr", 11),
        ("unscaled", "Without row scaling", "ratio", "ccr", 11),
        ("unscaled", "Without row scaling", "genie", "tnr", 8),
    ):
        own = under(
            trials[(trials["part"] == "ablation") & (trials["treatment"] == treatment)], stop
        )
        claim = f"{change}, GOMP has a higher {metric.upper()} than OMP on the faces ({stop})."
        yield gomp_wins(claim, f"Ablation of Fig. {figure}", own, _COUNT, metric)

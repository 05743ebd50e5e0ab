"""The claims of section IV-B."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ssc_gomp.study.analysis.tables import Tables
from ssc_gomp.study.verdicts.claim import Claim
from ssc_gomp.study.verdicts.contrasts import MARGINS, gomp_wins, matches_genie, under
from ssc_gomp.study.verdicts.judge import Test, judge, judge_under_steps, paired, values

from .spectra import knee

_COUNT = ["n_clusters"]
STUDY_READING = {"last_batch": "dropped", "rows": "scaled"}


def claims(tables: Tables) -> Iterator[Claim]:
    yield _knee(tables["singular_values"].query("dataset == 'yaleb'"))
    trials = pd.concat([tables["runs"].query("part == 'yaleb'"), tables["ablation"]])
    last = trials["treatment"].eq("keep_last").map({True: "kept", False: "dropped"})
    rows = trials["treatment"].eq("unscaled").map({True: "unscaled", False: "scaled"})
    trials = trials.assign(last_batch=last.where(trials["stop"] == "ratio"), rows=rows)
    yield from judge_under_steps(_with_the_studys_reading, trials)
    yield from judge_under_steps(_ablation, tables["ablation"])


def _with_the_studys_reading(trials: pd.DataFrame) -> Iterator[Test]:
    return (test._replace(main=STUDY_READING) for test in _faces(trials))


def _knee(spectra: pd.DataFrame) -> Claim:
    """Untested wherever a curve without any knee would pass the same check."""
    claim, source = "A person's singular values have a knee around 7 to 9.", "IV-B, Fig. 7"
    knees = values(
        spectra.drop_duplicates("label").assign(trial=lambda t: t["label"]), ["dataset"], "knee"
    )
    found = judge(Test(claim, source, "The mean knee", knees, 6.5, 9.5))
    if found.verdict != "supported":
        return found
    curves = [own["value"].to_numpy() for _, own in spectra.groupby("label")]
    size = round(np.median([len(curve) for curve in curves]))
    smooth, halved = (
        knee(1 / np.arange(1, size + 1)),
        np.mean([knee(c[: len(c) // 2]) for c in curves]),
    )
    evidence = (
        f"{knees['value'].between(7, 9).sum()} of {len(knees)} people have their knee there. "
        f"{found.evidence} The same rule puts the knee of a plain 1/k curve of {size} values at "
        f"{smooth}, and with the first half of each person's values the mean knee is {halved:.1f}."
    )
    return found._replace(
        verdict="untested" if 7 <= smooth <= 9 else "supported", evidence=evidence
    )


def _faces(trials: pd.DataFrame) -> Iterator[Test]:
    genie, ratio = under(trials, "genie"), under(trials, "ratio")
    claim = "On the faces, with the dimension known, GOMP has a higher TNR than OMP."
    yield gomp_wins(claim, "IV-B, Fig. 8", genie, _COUNT, "tnr")
    source = "IV-B, Fig. 9"
    claim = "On the faces the ratio rule keeps around 7 to 9 (6.5 to 9.5) neighbours."
    yield Test(
        claim,
        source,
        "ANRN",
        values(ratio, [*_COUNT, "p"], "anrn"),
        6.5,
        9.5,
        "p",
        limits=(0, np.inf),
    )
    yield gomp_wins("On the faces OMP keeps the fewest neighbours.", source, ratio, _COUNT, "anrn")
    sizes = ratio["n_clusters"]
    most = ratio[(sizes == sizes.max()) & (sizes > sizes.min())]
    growth = paired(most, ratio[sizes == sizes.min()], ["p"], "anrn")
    claim = "On the faces the number of neighbours grows with the number of people."
    yield Test(
        claim,
        source,
        "ANRN at the largest L less that at the smallest",
        growth,
        by="p",
        margin=MARGINS["anrn"],
    )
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
        test = gomp_wins(claim, f"Ablation of Fig. {figure}", own, _COUNT, metric)
        yield test._replace(whose="ours")

"""From the trials to the figures, verdicts and MLflow runs."""

from collections.abc import Iterator
from typing import Any

from ssc_gomp.study.analysis import scores
from ssc_gomp.study.analysis.listings import mean_scores
from ssc_gomp.study.analysis.outcome import Outcome
from ssc_gomp.study.analysis.tables import Tables, as_stored, read
from ssc_gomp.study.runtime.config import Config
from ssc_gomp.study.tracking.logbook import (
    SCORED,
    Logbook,
    method_runs,
    metrics,
)

from . import NO_FACES
from .claims import claims
from .figures import FIGURES
from .findings import finding

_CREDIT = (
    "Extended Yale B: Georghiades, Belhumeur and Kriegman (2001); Lee, Ho and Kriegman (2005)."
)
_DESCRIPTIONS = {
    "yaleb": "Figs. 8-11: OMP (p = 1) against GOMP on random sets of n_clusters people of the "
    "Extended Yale B faces.",
    "digits": "The protocol of Figs. 8-11 on scikit-learn's digits: OMP (p = 1) against GOMP.",
    "ablation": "The faces again, with the last batch kept or the rows unscaled.",
}


def conclude(rows: list[str], spectra: list[str], config: Config, **files: Any) -> None:
    tables = as_stored(scores.build(rows)) | read(spectra)
    has_faces = (tables["runs"]["part"] == "yaleb").any()
    built_in = tables["runs"][tables["runs"]["p"].notna()].astype({"p": int})
    verdicts = list(claims(tables | {"runs": built_in}))
    runs = tables["runs"].assign(data=tables["runs"]["dataset"].replace("yaleb", "faces"))
    title = "Means over the random sets of people or digits, with 95% intervals"
    Outcome(
        "Faces and digits",
        tables,
        FIGURES,
        verdicts,
        _logbooks(tables, config),
        notes=[_CREDIT] * bool(has_faces) + [scores.rescued(tables["runs"])],
        listings=[mean_scores("faces", title, runs, config["own"])],
        findings=finding(verdicts),
        missing="" if has_faces else NO_FACES,
    ).publish(**files)


def _logbooks(tables: Tables, config: Config) -> Iterator[Logbook]:
    for part, description in _DESCRIPTIONS.items():
        table = tables["ablation_summary" if part == "ablation" else "summary"]
        trials = tables["ablation" if part == "ablation" else "runs"]
        rows = table[table["part"] == part].drop(columns="part")
        model = {"subspace_dim": config["digits" if part == "digits" else "yaleb"]["subspace_dim"]}
        yield Logbook(
            part,
            f"{description} A run for each size and variant, with means and 95% intervals.",
            list(method_runs(rows, SCORED, trials, config["seed"], config["own"], model)),
            metrics("ccr", "tnr", "anrn"),
            {"n_clusters": max(rows["n_clusters"], default=0)},
        )

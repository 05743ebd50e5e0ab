"""An experiment's last step: write its results, and hand on what the report and MLflow need."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ..runtime.rows import write_json
from ..tracking.logbook import Logbook
from ..verdicts.claim import Claim
from .layout import save
from .listings import Listing
from .style import Catalogue, styled
from .tables import Tables, write


class Advice(NamedTuple):
    """Which p and rule to use."""

    choices: Listing
    steps: Sequence[str]


class Finding(NamedTuple):
    """A result in plain words, for the top of the report."""

    rank: int
    headline: str
    text: str
    figure: str  # the stem of its picture
    evidence: str  # the stem of a figure, or the name of an experiment, to link to


class Outcome(NamedTuple):
    title: str
    results: Tables
    catalogue: Catalogue
    claims: Iterable[Claim] = ()
    logbooks: Iterable[Logbook] = ()
    notes: Sequence[str] = ()
    listings: Sequence[Listing] = ()
    findings: Iterable[Finding] = ()
    advice: Advice | None = None
    missing: str = ""  # what the reader should know was left out
    remarks: Mapping[str, str] = {}  # by source, to stand beside the paper's first claim from it

    def publish(
        self,
        outcome: str,
        figures: Sequence[str] = (),
        tables: Sequence[str] = (),
        style: Mapping[str, Any] | None = None,
    ) -> None:
        """Write the files of the experiment's rule: those tables and figures that it names."""
        write(self.results, tables)
        with styled(**style or {}):
            for stem, paths in groupby(sorted(figures), key=lambda path: Path(path).stem):
                save(self.catalogue[stem][0](self.results), paths)
        write_json(
            outcome,
            {
                "title": self.title,
                "captions": {stem: caption for stem, (_, caption) in self.catalogue.items()},
                "claims": [claim._asdict() for claim in self.claims],
                "logbooks": list(self.logbooks),
                "notes": self.notes,
                "listings": self.listings,
                "findings": [finding._asdict() for finding in self.findings],
                "advice": self.advice,
                "remarks": self.remarks,
                "missing": self.missing,
            },
        )

"""An experiment's last step: write its results, and hand on what the report and MLflow need."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ..runtime.rows import write_json
from ..tracking.logbook import Logbook
from ..verdicts.claim import Claim
from .style import Catalogue, save
from .tables import Tables, write


class Listing(NamedTuple):
    """A table of the report."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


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

    def publish(self, outcome: str, figures: Sequence[str], tables: Sequence[str] = ()) -> None:
        """Write the files of the experiment's rule: those tables and figures that it names."""
        write(self.results, tables)
        for stem, paths in groupby(sorted(figures), key=lambda path: Path(path).stem):
            save(self.catalogue[stem][0](self.results), paths)
        images = {Path(path).stem: path for path in figures if path.endswith(".png")}
        shown = [(images[stem], own[1]) for stem, own in self.catalogue.items() if stem in images]
        write_json(
            outcome,
            {
                "title": self.title,
                "figures": shown,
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

"""Every figure of the study, by the stem of its file."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from ..tables import Tables
from . import bounds, comparison, real, speed, synthetic
from .style import Catalogue, save

FIGURES: Catalogue = synthetic.FIGURES | real.FIGURES | bounds.FIGURES
FIGURES |= comparison.FIGURES | speed.FIGURES


def draw(tables: Tables, paths: Sequence[str]) -> None:
    """Draw each figure that `paths` names once, and save it in each of its formats."""
    for stem, own in groupby(sorted(paths), key=lambda path: Path(path).stem):
        save(FIGURES[stem][0](tables), own)

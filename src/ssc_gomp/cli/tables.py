"""The tables of labels and points, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

_FORMULA = re.compile(r"(?![+-]?[0-9.]+\Z)(\s*[=+@-]|[\t\r])")
_SPLITS = re.compile("[;\t\r]")  # in some spreadsheets


def delimiter_for(path: Path) -> str:
    return "\t" if path.suffix.lower() == ".tsv" else ","


def labels_table(
    ids: list[str],
    clusters: list[int],
    delimiter: str = ",",
    scores: Iterable[float] | None = None,
    others: Mapping[int, list[int]] = {},
) -> bytes:
    columns: dict[str, Iterable[float]] = {"cluster": clusters}
    columns |= {f"cluster_{count}": labels for count, labels in others.items()}
    if scores is not None:
        columns["outlier_score"] = (float(f"{score:.6g}") for score in scores)
    return table_of(ids, [*columns], zip(*columns.values(), strict=True), delimiter)


def table_of(
    ids: list[str], names: list[str], rows: Iterable[Iterable[float]], delimiter: str
) -> bytes:
    """A name that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.TextIOWrapper(data := io.BytesIO(), "utf-8", "backslashreplace", newline="")
    writers = [
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC)
    ]
    writers[any(map(_SPLITS.search, names))].writerow(["id", *map(_as_text, names)])
    for name, values in zip(ids, rows, strict=True):
        writers[bool(_SPLITS.search(name))].writerow([_as_text(name), *values])
    text.flush()
    return data.getvalue()


def count_marked(names: Iterable[str]) -> int:
    return sum(1 for _ in filter(_FORMULA.match, names))


def _as_text(name: str) -> str:
    return f"'{name}" if _FORMULA.match(name) else name

"""The table of labels."""

import csv
import io
import re

_FORMULA = re.compile(r"(?![+-]?[0-9.]+\Z)(\s*[=+@-]|[\t\r])")


def labels_table(ids: list[str], clusters: list[int], delimiter: str = ",") -> bytes:
    """A name that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    writers = [
        csv.writer(text, delimiter=delimiter, lineterminator="\n", quoting=quoting)
        for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC)
    ]
    writers[0].writerow(["id", "cluster"])
    for name, cluster in zip(ids, clusters, strict=True):
        splits = any(character in name for character in ";\t\r")  # in some spreadsheets
        writers[splits].writerow([f"'{name}" if _FORMULA.match(name) else name, cluster])
    return text.getvalue().encode(errors="backslashreplace")

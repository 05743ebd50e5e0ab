"""Matrix Market, also as 10x writes it: genes by cells, with their names in files beside it."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.io import mminfo, mmread

from .. import limits
from ..model import InputError, Options, quote
from ..source import Source, lines_of
from .arrays import Arrays, Variable, other_assays

_HEADER = re.compile(rb"(?:[ \t]*+(?:%.*+)?\n)*+.*+\n")  # up to the line of sizes
_VALUE = r"[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:nan|inf|infinity))"
_FORTRAN = bytes.maketrans(b"dD", b"ee")
_TENX = re.compile(rb"(?i)%metadata_json|cellranger|spaceranger")


def read(source: Source, options: Options) -> Arrays:
    matrix, header = _matrix(source.text.rstrip() + b"\n")
    rows, columns = matrix.shape
    barcodes = _beside(source.origin, "barcodes|cells", options)
    features = _beside(source.origin, "features|genes", options)
    in_columns = bool(_TENX.search(header) or _fit(barcodes, columns))
    in_rows = not in_columns and (_fit(barcodes, rows) or _fit(features, columns))
    if not (in_rows or (in_columns := in_columns or bool(_fit(features, rows)))):
        return Arrays({"": Variable.of(matrix)})
    if in_columns:
        matrix = matrix.T
        options.notes.append("As in 10x's files, the points were taken from the columns.")
    cells, genes = _fit(barcodes, matrix.shape[0]), _fit(features, matrix.shape[1])
    variables = {"": Variable.of(matrix, [gene[:2][-1] for gene in genes])}  # id, then symbol
    variables[""].aside = other_assays([(*gene, "", "")[2] for gene in genes])
    if cells:
        variables["barcodes"] = Variable.of(np.array([cell[0] for cell in cells]))
    return Arrays(variables, points="", ids="barcodes", in_columns=in_columns)


def _matrix(content: bytes) -> tuple[Any, bytes]:
    """SciPy reads a number up to its first odd character, so every line is checked first."""
    if not (found := _HEADER.match(content)):
        raise InputError("the file is cut short: it declares no size")
    header = re.sub(rb"(?i)\A(.*?)\b(unsigned-)?integer\b", rb"\1real", found[0].lstrip())
    rows, columns, entries, layout, field, _ = mminfo(io.BytesIO(header))
    limits.check_shape((rows, columns), entries if layout == "coordinate" else None)
    if entries > len(content) or not rows * columns:
        raise InputError("the file is cut short: it holds fewer values than it declares")
    body = content[found.end() :].translate(_FORTRAN)
    parts = ["[0-9]+"] * 2 * (layout == "coordinate")
    parts += [_VALUE] * {"pattern": 0, "complex": 2}.get(field, 1)
    line = "[ \t]*(?:" + "[ \t]+".join(parts) + "[ \t]*)?\n"
    if not pc.match_substring_regex(pa.scalar(body, pa.large_binary()), f"^(?:{line})*$").as_py():
        good = re.match(f"(?:{line})*+".encode(), body)
        at = found.end() + (good.end() if good else 0)
        number, text = content.count(b"\n", 0, at) + 1, content[at : at + 200].partition(b"\n")[0]
        fault = f"is no entry of the {field} matrix that the header declares"
        raise InputError(f"line {number}, {quote(text.decode(errors='replace'))}, {fault}")
    body = re.sub(rb"\+(?<![eE]\+)", b"", body)  # SciPy refuses a leading plus
    return mmread(io.BytesIO(header + body), spmatrix=False), header


def _beside(matrix: Path | None, kinds: str, options: Options) -> list[list[str]]:
    """The rows of the list whose name fits best, as GSM1_barcodes.tsv does GSM1_counts.mtx."""
    name, fitting = matrix.name if matrix else "", []
    for path in matrix.parent.iterdir() if matrix else ():
        found = re.fullmatch(rf"(?i)(.*)(?:{kinds})(.*?)\.(tsv|txt|csv)(\.[gbx]z2?)?", path.name)
        if found and name.startswith(found[1]) and f"{found[2]}." in name and path.stat().st_size:
            fitting.append((len(found[1] + found[2]), found[3].lower() == "tsv", path))
    mark = "," if fitting and ".csv" in max(fitting)[2].name.lower() else "\t"
    lines = lines_of(max(fitting)[2], options) if fitting else []
    return [[cell.strip('"') for cell in line.split(mark)] for line in lines]


def _fit(rows: list[list[str]], count: int) -> list[list[str]]:
    """The rows if there are `count`, not counting a header."""
    header = r"(?i)x?|(barcode|cell|gene|feature)s?[ _]?(id|name)?"
    rows = rows[1:] if rows and re.fullmatch(header, rows[0][0]) else rows
    return rows if len(rows) == count else []

"""Tell a format from a file's first bytes, and name those that we do not read."""

import re
import zipfile
from typing import BinaryIO, NamedTuple

from . import limits
from .model import InputError


class Format(NamedTuple):
    module: str  # in `formats`
    flags: set[str]  # the keywords of `read_points` that apply
    signature: bytes | None = None  # a pattern for the first bytes


_COLUMNS = {"label_column", "id_column", "drop_columns", "keep_columns"}
_TABLE = _COLUMNS | {"transpose", "points_axis", "header", "key"}
_SHEET = _TABLE | {"skip_rows", "decimal"}
_TEXT = _SHEET | {"delimiter", "encoding"}
_ARRAY = _COLUMNS | {"transpose", "points_axis", "label_axis", "blur", "labelled_only"}
_IMAGES = {"image_size", "exclude"}
_PICTURE = rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*|RIFF....WEBP|BM....\0\0\0\0"
_NETPBM = rb"P[56]\n[#0-9]|P[1-4]\r?\n(#.*?\n)?[0-9]+ [0-9]+\s|P[56] [0-9]+ [0-9]+\s"
IMAGE = _PICTURE + rb"|P[1-6]\s+[#0-9]"
_WORD2VEC = rb"[0-9]+ [0-9]+\n[^ ]+ .{0,999}?[\0-\x08\x0e-\x19]"
FORMATS = {
    "text": Format("text", _TEXT),
    **dict.fromkeys(("GEO", "GCT", "featureCounts"), Format("expression", _TEXT)),
    "JSON Lines": Format("json_lines", _COLUMNS | {"key", "encoding"}),
    "word2vec": Format("word_vectors", _COLUMNS, _WORD2VEC),
    "CLUTO": Format("cluto", _TEXT - {"key"}),
    "xlsx": Format("excel", _SHEET),
    "parquet": Format("parquet", _TABLE, rb"PAR1\x15"),
    "arff": Format("arff", _COLUMNS | {"encoding"}),
    "libsvm": Format("libsvm", _COLUMNS | {"encoding"}),
    "mtx": Format("matrix_market", _ARRAY | {"encoding"}),
    "npy": Format("numpy", _ARRAY, rb"\x93NUMPY"),
    "npz": Format("numpy", _ARRAY | {"key"}),
    "mat": Format("matlab", _ARRAY | {"key"}, rb"MATLAB 5\.0 MAT"),
    "hdf5": Format("hdf5", _ARRAY | {"key"}, rb"MATLAB 7\.3 MAT|\x89HDF"),
    "idx": Format("idx", _ARRAY, rb"\0\0[\x08\x09\x0b-\x0e][\x01-\x08]"),
    "safetensors": Format("tensors", _ARRAY | {"key"}, rb'.{4}\0{4}\{\s*"'),
    "ENVI": Format("envi", _ARRAY | {"encoding"}),
    "TIFF": Format("tiff", _ARRAY, rb"II[*+]\0|MM\0[*+]"),
    "image": Format("images", _IMAGES, _PICTURE + b"|" + _NETPBM),
    "zip": Format("images", _IMAGES, rb"PK\x03\x04|PK\x05\x06"),
    "folder": Format("images", _IMAGES),
}
# The modules that unpack them.
PACKINGS = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ"}
SINGLE_IMAGE = "it is a single image; give a folder or zip with one image for each point"
ONE_DOCUMENT = "it is one JSON document; save it as JSON Lines, with a point on each line"
_PICKLE = "a pickle, which is never loaded as it can run code; save the array with numpy.save"
_UNREAD = ", which is not read; save the data as .csv, .npy or Parquet"
_REFUSED = {
    rb"\x80[\x02-\x05]": _PICKLE,
    rb"\xd0\xcf\x11\xe0": "an .xls or password-protected workbook; save it as plain .xlsx",
    rb"\x28\xb5\x2f\xfd|\x1f\x9d|\x04\x22\x4d\x18": "a zstd, .Z or lz4 file; unpack it",
    rb".{257}ustar": "a tar archive; unpack it",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it",
    rb"version https://git-lfs": "a Git LFS pointer, not the data; run git lfs pull",
    rb"# Created by Octave|Octave-1-": "in Octave's own format; save it with save -v7",
    rb"\xba\x16\x4f\x2f": "a fastText model; give its .vec file",
    rb"%PDF-": "a PDF document, not data",
    rb"RD[XAB][23]\n|X\n\0\0\0[\x02\x03]": f"R's .RData or .rds{_UNREAD}",
    rb"ARROW1|FEA1|SQLite format 3": f"Feather, Arrow or SQLite{_UNREAD}",
    rb"CDF[\x01\x02\x05]|\x0e\x03\x13\x01|SIMPLE  =": f"NetCDF 3, HDF4 or FITS{_UNREAD}",
    rb"\$FL[23]@|<stata_dta>|HEADER RECORD\*|\0{12}\xc2\xea\x81": f"SPSS, Stata or SAS{_UNREAD}",
    rb".{344}n[+i]1\0|.{128}DICM|ply\r?\nformat ": f"NIfTI, DICOM or a PLY mesh{_UNREAD}",
}
# Atomic, or a long row of digits would take for ever to fail.
_NUMBER = r"(?>[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?)"
_LABELS = rf"({_NUMBER}([,;]{_NUMBER})*)?(\s+qid:\d+)?"
_LIBSVM = re.compile(rf"{_LABELS}(?P<pairs>(\s*+\b\d++:{_NUMBER})*)")
_BINARY_SUFFIXES = {".npy", ".npz", ".parquet", ".xlsx", ".zip", ".h5", ".hdf5", ".h5ad"}
_FIRST_LINES = {
    "mtx": r"(?i)%%matrixmarket",
    "ENVI": r"ENVI *\n",
    "GEO": r'"?(!Series_|!Sample_|!series_matrix_table_begin|\^DATABASE = |\^DATASET = )',
    "GCT": r"#1\.[23]\s+[0-9]+\s+[0-9]+",
    "featureCounts": r'"?# Program:featureCounts',
}
HEAD = 2**20


def binary_format(stream: BinaryIO, size: int, packed: int, suffix: str) -> str | None:
    """None for what can only be text."""
    stream.seek(0)
    if not (head := stream.read(HEAD)):
        raise InputError("it is empty")
    if suffix == ".mat" and head[:1] in b"\0" and head[2:3] == b"\0":  # version 4 has no signature
        return "mat"
    for kind, signature in (PACKINGS | {k: f.signature for k, f in FORMATS.items()}).items():
        if signature and re.match(signature, head, re.DOTALL):
            return _archive_format(stream, packed) if kind == "zip" else kind
    for power in range(9, size.bit_length()):  # a user block is 512 bytes, 1,024, 2,048, ...
        stream.seek(2**power)
        if stream.read(8) == b"\x89HDF\r\n\x1a\n":
            return "hdf5"
    for signature, what in _REFUSED.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"it is {what}")
    if suffix in {".pkl", ".pickle", ".joblib"}:
        raise InputError(f"it is {_PICKLE}")
    if suffix in _BINARY_SUFFIXES:
        raise InputError(f"it is damaged, or not a {suffix} file")
    return "mat" if suffix == ".mat" and b"\0" in head[:520] else None  # `save -ascii` is text


def text_format(head: str, suffix: str) -> str:
    for kind, first in _FIRST_LINES.items():
        if re.match(first, head.lstrip()):
            return kind
    lines = [line.strip() for line in head.splitlines()]
    lines = [line for line in lines if line and not line.startswith(("%", "#", "//"))][:20]
    if suffix == ".arff" or (lines and lines[0].lower().startswith("@relation")):
        return "arff"
    start = "".join(lines[:3])[:100]
    if re.match(r"<(\?xml|!doctype|html)", start, re.IGNORECASE):
        raise InputError("it is a web page or XML; if it is a download, fetch the raw file")
    if re.match(r'\{\s*"[^"]*"\s*:', start) and (lines[0].endswith("}") or len(lines) == 1):
        return "JSON Lines"
    if re.match(r'\[\s*[\[{]|\{\s*"[^"]*"\s*:', start):
        raise InputError(ONE_DOCUMENT)
    if _is_cluto([line.split() for line in lines[: max(2, len(lines) - 1)]], suffix):
        return "CLUTO"
    # The first few fields of each line are enough, and a line may be cut short.
    starts = [" ".join(line[:400].partition("#")[0].split()[:4]) for line in lines[:-1] or lines]
    found = [_LIBSVM.fullmatch(start) for start in starts]
    is_libsvm = all(found) and any(match["pairs"] for match in found if match)
    return "libsvm" if is_libsvm else "text"


def _is_cluto(rows: list[list[str]], suffix: str) -> bool:
    """Rows, columns and any count of values; then rows of column and value, or else full rows."""
    if len(rows) < 2 or len(rows[0]) not in (2, 3) or not all(map(str.isdecimal, rows[0])):
        return False
    sizes, *body = rows
    if len(sizes) == 2:
        is_full = all(len(row) == int(sizes[1]) and re.fullmatch(_NUMBER, row[0]) for row in body)
        return is_full and int(sizes[1]) > 2 and suffix == ".mat"
    is_paired = all(len(row) % 2 == 0 and all(map(str.isdecimal, row[::2])) for row in body)
    return is_paired and (suffix == ".mat" or len(set(map(len, body))) > 1)


def _archive_format(stream: BinaryIO, packed: int) -> str:
    with zipfile.ZipFile(stream) as archive:
        limits.check_unpacked(sum(m.file_size for m in archive.infolist()), packed)  # it is binding
        names = archive.namelist()
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError("the archive is password-protected; unpack it first")
    if "xl/workbook.xml" in names:
        return "xlsx"
    if any(name.endswith("/data.pkl") for name in names):
        raise InputError(f"it is {_PICKLE}")
    if "content.xml" in names:
        raise InputError("it is an OpenDocument file; save it as .xlsx or .csv")
    return "npz" if names and all(name.endswith(".npy") for name in names) else "zip"

"""Digests of what files and data sets hold. A file's date never stands in for its content."""

import glob
import hashlib
import time
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ssc_gomp._utils.atomic import atomic_path

_KNOWN = Path(".snakemake/digests")
_LARGE = 2**23  # bytes; a smaller file is read again in each run
_SETTLED = 2  # seconds: a file system may give two writes within this time one date


def of_text(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def of_file(path: str | Path) -> str | None:
    """None if there is no such file.

    A file is read again only if its inode has been written to. Unlike the modification time, the
    time of that cannot be set back.
    """
    try:
        facts = Path(path).stat()
        if time.time() - facts.st_ctime <= _SETTLED:
            return _read(path)
        state = f"{facts.st_ino} {facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"
        return _remembered(str(path), state, facts.st_size >= _LARGE and _KNOWN.parent.is_dir())
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, PermissionError):
        return None


@cache
def _remembered(path: str, state: str, across_runs: bool) -> str:
    if not across_runs:
        return _read(path)
    note = _KNOWN / of_text(f"{Path(path).resolve()} {state}")
    if note.exists():
        return note.read_text()
    digest = _read(path)
    with suppress(OSError), atomic_path(note) as scratch:
        scratch.write_text(digest)
    return digest


def _read(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def source_files(source: Mapping[str, Any]) -> list[str]:
    """The files that a data set names. A folder counts by its contents, which its date does not."""
    paths = [Path(source[key]).expanduser() for key in ("path", "labels") if source.get(key)]
    for path in [path for path in paths if "matrix.mtx" in path.name]:  # these may come later
        stem = path.name.partition("matrix.mtx")[0]
        paths += path.parent.glob(f"{glob.escape(stem)}*.tsv*")
    for path in list(paths):  # ENVI's header and its cube, whichever is named
        if path.name and any(Path(f"{base}.hdr").exists() for base in (path, path.with_suffix(""))):
            paths += path.parent.glob(f"{glob.escape(path.stem)}.*")
    files = (file for path in paths for file in (path.rglob("*") if path.is_dir() else [path]))
    return sorted({str(file) for file in files if file.is_file()})


def of_points(X: Any, labels: Any = None) -> str:
    """`X` is a NumPy array or a CSR matrix."""
    arrays = [X.data, X.indices, X.indptr] if hasattr(X, "indptr") else [X]
    total = hashlib.sha256(str(X.shape).encode())
    for array in arrays:
        step = max(1, _LARGE * len(array) // max(1, array.nbytes))  # a mapped file stays on disk
        for start in range(0, len(array), step):
            total.update(array[start : start + step].tobytes())
    if labels is not None:
        total.update(repr(labels.tolist()).encode())
    return total.hexdigest()[:16]

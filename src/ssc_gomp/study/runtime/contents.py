"""Digests of what files and data sets hold. A file's date never stands in for its content."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from ssc_gomp._utils.atomic import atomic_path

_KNOWN = Path(".snakemake/digests")
_LARGE = 2**23  # bytes; a smaller file is read each time
_SETTLED = 2  # seconds: a file system may give two writes within this time one date


def of_text(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def of_file(path: str | Path) -> str | None:
    """None if there is no such file.

    A large file is read again only if its inode has been written to. Unlike the modification
    time, the time of that cannot be set back.
    """
    try:
        facts = Path(path).stat()
        is_large = facts.st_size >= _LARGE and _KNOWN.parent.is_dir()
        note = _KNOWN / of_text(str(Path(path).resolve())) if is_large else None
        state = f"{facts.st_ino} {facts.st_size} {facts.st_mtime_ns} {facts.st_ctime_ns}"
        if note and note.exists():
            noted, _, digest = note.read_text().rpartition(" ")
            if noted == state:
                return digest
        is_settled = time.time() - facts.st_ctime > _SETTLED
        with Path(path).open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
        return None
    if note and is_settled:
        with suppress(OSError), atomic_path(note) as scratch:
            scratch.write_text(f"{state} {digest}")
    return digest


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

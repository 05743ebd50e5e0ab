"""Files that appear whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_unfinished: set[Path] = set()
# Each may refuse a write, by raising, just before the file takes its place.
before_replacing: list[Callable[[], None]] = []


@contextmanager
def unfinished(path: Path) -> Iterator[None]:
    """Within the block, `discard_unfinished` removes this file or folder."""
    _unfinished.add(path)
    try:
        yield
    finally:
        _unfinished.discard(path)


def discard_unfinished() -> None:
    """For a process that is about to end without unwinding."""
    for path in list(_unfinished):
        with suppress(OSError):
            (shutil.rmtree if path.is_dir() else os.unlink)(path)


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block succeeds.

    The scratch path keeps the suffix, from which NumPy and Matplotlib take the format.
    """
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".partial-{secrets.token_hex(6)}{target.suffix}")
    try:
        with unfinished(scratch):
            yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        for check in before_replacing:
            check()
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)

"""Files that appear whole or not at all."""

import os
import secrets
import shutil
import stat
from collections.abc import Callable, Iterator, Sequence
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
def atomic_path(path: str | os.PathLike[str], made_from: Sequence[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` if the block succeeds.

    The scratch path keeps the suffix, from which NumPy and Matplotlib take the format. It is
    never more readable than the files that it is `made_from`.
    """
    target = Path(path).resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    scratch = target.with_name(f".partial-{secrets.token_hex(6)}{target.suffix}")
    try:
        with unfinished(scratch):
            if made_from:
                scratch.touch()
                restrict(scratch, made_from)
            yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
            restrict(scratch, made_from)
        for check in before_replacing:
            check()
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def restrict(path: Path, sources: Sequence[Path]) -> None:
    """Close `path` to its group, and to others, unless they can read all of `sources`.

    A source is also hidden by a closed folder above it, unless that holds `path` too.
    """
    own, files = path.stat(), {source.resolve() for source in sources}
    folders = {folder for file in files for folder in file.parents} - {*path.resolve().parents}
    mode = stat.S_IMODE(own.st_mode)
    for place in files | folders:
        if not place.exists():  # a pipe, which is its owner's alone
            mode &= ~(stat.S_IRWXG | stat.S_IRWXO)
            continue
        theirs, needed = place.stat(), stat.S_IXOTH if place in folders else stat.S_IROTH
        by_group, by_others = theirs.st_mode & needed << 3, theirs.st_mode & needed
        if not by_others:
            mode &= ~stat.S_IRWXO
        if not (by_group if theirs.st_gid == own.st_gid else by_others):
            mode &= ~stat.S_IRWXG
    if mode != stat.S_IMODE(own.st_mode):
        path.chmod(mode)

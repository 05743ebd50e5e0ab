"""One run at a time in a folder."""

from contextlib import suppress
from pathlib import Path
from typing import IO

_held: list[IO[str]] = []


def lock_folder() -> None:
    """Refuse a second run in this folder.

    This stands in for Snakemake's own lock, which outlives a killed run and then has to be
    removed by hand. The operating system releases this one.
    """
    with suppress(ImportError, OSError):  # no such locks on Windows, or on some network disks
        import fcntl

        file = Path(".snakemake/study.lock").open("w")  # noqa: SIM115  held until exit
        _held.append(file)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise RuntimeError("Another run of the study is at work in this folder.") from None

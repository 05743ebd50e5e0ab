"""One run at a time in a folder, and no writes by the jobs of an earlier one.

This stands in for Snakemake's own lock, which outlives a killed run and then has to be removed by
hand. A run also leaves a marker, which the next run removes. A job whose marker is gone has
outlived its Snakemake, and must not overwrite newer results.
"""

import atexit
import os
import secrets
import socket
import sys
from pathlib import Path
from typing import IO

_FOLDER = Path(".snakemake/study")
_MARKER = "SSC_GOMP_RUN"  # jobs inherit this variable, on a cluster too
_BUSY = "Another run of the study is at work in this folder."
_held: list[IO[str]] = []


def lock_folder() -> None:
    """Refuse a second run in this folder, and disown the jobs of earlier runs."""
    _FOLDER.mkdir(parents=True, exist_ok=True)
    _held.append(Path(".snakemake/study.lock").open("w"))  # noqa: SIM115  held until exit
    marker = _FOLDER.resolve() / f"{secrets.token_hex(6)} {os.getpid()} {socket.gethostname()}"
    marker.touch()  # first, so that two runs that start together cannot both miss the other
    atexit.register(marker.unlink, missing_ok=True)
    others = [other for other in _FOLDER.glob("* * *") if other.name != marker.name]
    try:
        import fcntl

        fcntl.flock(_held[-1], fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit(_BUSY)
    except (ImportError, OSError) as error:  # Windows, and some network disks
        print(f"This folder cannot be locked ({error}), so {_FOLDER} decides.", file=sys.stderr)
        if any(map(_may_live, others)):
            sys.exit(f"{_BUSY} If it has ended, delete {_FOLDER}.")
    for other in others:
        other.unlink(missing_ok=True)
    os.environ[_MARKER] = marker.name


def _may_live(marker: Path) -> bool:
    import psutil

    _, process, host = marker.name.split(" ", 2)
    return host != socket.gethostname() or psutil.pid_exists(int(process))


def refuse_orphan() -> None:
    """End a job whose run is no longer the folder's."""
    if _MARKER in os.environ and not (_FOLDER / os.environ[_MARKER]).exists():
        sys.exit("This job's run of the study has ended, so it writes nothing.")

"""The study's folder: one run at a time in it, and no loss of what the study did not write."""

import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ssc_gomp._utils.atomic import atomic_path

from . import contents, stamps
from .rows import read_json

KEPT = Path("results/kept")
# How the files of the targets outside the default run begin.
_ON_REQUEST: tuple[str, ...] = (
    "benchmark",
    "speed",
    "scale",
    "comparison_ablation",
    "automatic_ablation",
)
_ON_REQUEST += ("protocol", "tuning", "affinities")
_NAMED = 20  # files in one message
_OWNER = Path(".snakemake/study.run")  # names the latest run that took the lock
_LOCKED = "SSC_GOMP_LOCKED"  # jobs inherit this variable, on a cluster too
_held: list[Any] = []


def records() -> str:
    """A file as old as Snakemake's records. If they are lost it is newer than every result."""
    path = Path(".snakemake/study.records")
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        path.touch()
    return str(path)


def lock() -> None:
    """In place of Snakemake's lock, which outlives a killed run and must be removed by hand."""
    from filelock import FileLock, SoftFileLock, Timeout

    for kind, path in (FileLock, ".snakemake/study.lock"), (SoftFileLock, ".snakemake/study.pid"):
        try:
            _held.append(kind(path).acquire(timeout=0))
            break
        except Timeout:
            sys.exit(f"Another run of the study is at work in this folder, and holds {path}.")
        except OSError as error:  # some network disks
            print(f"{path} cannot be locked: {error}", file=sys.stderr)
    _OWNER.write_text(os.environ[stamps.RUN])
    os.environ[_LOCKED] = os.environ[stamps.RUN]


def refuse_orphan() -> None:
    """End a job that has outlived its Snakemake, before it overwrites a later run's results."""
    if _LOCKED in os.environ and _OWNER.read_text() != os.environ[_LOCKED]:
        sys.exit("This job's run of the study has ended, so it writes nothing.")


def keep_foreign_files(outputs: Iterable[str]) -> None:
    """Copy aside those of the rules' outputs that no job wrote as they stand.

    This cannot wait for the job, since Snakemake deletes a job's outputs before it starts.
    """
    ours = set()
    for file in stamps.FOLDER.glob("*.json"):
        with suppress(OSError, ValueError, KeyError):
            stamp = read_json(file)
            ours |= {*stamp["files"].items(), *stamp.get("wrote", {}).items()}
    kept = []
    for path in map(Path, outputs):
        digest = None if "jobs" in path.parts else contents.of_file(path)
        if digest is None or (str(path), digest) in ours:
            continue
        copy = KEPT.joinpath(*path.parts[1:]).with_stem(f"{path.stem}.{digest[:8]}")
        if not copy.exists():
            with atomic_path(copy, made_from=[path]) as scratch:
                shutil.copyfile(path, scratch)
            kept.append(f"\n  {path} as {copy}")
    if kept:
        more = f"\n  and {len(kept) - _NAMED} more" if len(kept) > _NAMED else ""
        print(
            "The study has no record of writing these files as they stand. Before it replaces "
            f"them, it has kept{''.join(kept[:_NAMED])}{more}",
            file=sys.stderr,
        )


def name_leftovers(current: Iterable[str], folders: Iterable[Path]) -> None:
    """Say which files in these folders the config does not make, such as a removed experiment's."""
    there = {str(path) for one in folders for path in one.glob("[!.]*") if path.is_file()}
    others = sorted(p for p in there - set(current) if not Path(p).name.startswith(_ON_REQUEST))
    if others:
        print(
            "This config does not make these files, so they may be out of date. They stay as "
            "they are:\n  " + "\n  ".join(others),
            file=sys.stderr,
        )

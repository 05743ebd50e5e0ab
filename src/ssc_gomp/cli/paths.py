"""Check, before any work, that the outputs can be written and would destroy nothing."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from .console import CommandError

_SUFFIXES = {
    "--graph": (".npz", ".mtx"),
    "--picture": (".png", ".pdf", ".svg"),
    "--subspaces": (".npz",),
    "--completed": (".csv", ".tsv", ".npy"),
    "--report": (".html", ".htm"),
    "--save-model": (".npz",),
}
_NOT_TEXT = {".npy", ".npz", ".mat", ".h5", ".parquet", ".xlsx", ".xls", ".json", ".gz", ".zip"}


def check_outputs(args: Namespace) -> dict[str, Path]:
    """The paths to write, by flag."""
    flags = ("--outlier-scores", *_SUFFIXES)
    asked = {"-o": args.output} | {f: getattr(args, f[2:].replace("-", "_"), None) for f in flags}
    if sys.stdout is None and (args.json or args.output is None):
        raise CommandError("standard output is closed; give -o, and no --json")
    targets: dict[str, Path] = {}
    for flag, name in asked.items():
        if name is None:
            continue
        path = Path(name).expanduser()
        protect(files_read(args), {flag: path})
        fault = _clashes(path, args, targets) or _misnamed(path, flag) or _unwritable(name, path)
        if fault:
            raise CommandError(f"{flag} {name}: {fault}")
        targets[flag] = path
    return targets


def files_read(args: Namespace, opened: Sequence[Path] = ()) -> list[Path]:
    """Those that the arguments name, and those that the readers `opened` besides."""
    named = filter(None, map(vars(args).get, ("input", "labels", "model")))
    return [*(Path("/dev/stdin" if name == "-" else name).expanduser() for name in named), *opened]


def protect(sources: Sequence[Path], targets: dict[str, Path]) -> None:
    """Refuse an output that is one of `sources`, under any name."""
    for flag, target in targets.items():
        if target.is_file() and any(path.exists() and path.samefile(target) for path in sources):
            raise CommandError(f"{flag} {target}: that would overwrite the input")


def _clashes(path: Path, args: Namespace, others: dict[str, Path]) -> str | None:
    if Path(args.input).is_dir() and path.resolve().is_relative_to(Path(args.input).resolve()):
        from ..io.formats.images import SUFFIXES

        if path.suffix.lower() in SUFFIXES:
            return "that would be one of the input's images; write it outside the folder"
    if any(path.resolve() == other.resolve() for other in others.values()):
        return "two outputs cannot share a file"
    return None


def _misnamed(path: Path, flag: str) -> str | None:
    suffix = path.suffix.lower()
    if flag not in _SUFFIXES:
        what = "labels" if flag == "-o" else "scores"
        return (
            f"{what} are written as text; end it in .csv or .tsv" if suffix in _NOT_TEXT else None
        )
    return None if suffix in _SUFFIXES[flag] else f"end it in {' or '.join(_SUFFIXES[flag])}"


def _unwritable(name: str, path: Path) -> str | None:
    if path.is_dir() or name.endswith(("/", os.sep)):
        return "it is a folder; name a file"
    if path.exists() and not os.access(path, os.W_OK):
        return "the file is read-only"
    if path.exists() and not path.is_file():  # a device or pipe, written in place
        return None
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK | os.X_OK):
        return f"{folder} is not a folder that can be written to"
    return None

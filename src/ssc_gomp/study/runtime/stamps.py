"""A job's stamp: its settings, and the content of all that it used and wrote, taken when it ran.

A result stands for as long as its stamp does. Snakemake's own tests are weaker: it goes by files'
dates, and compares a rule's parameters as a set, without their names.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import ssc_gomp

from . import code, contents
from .rows import read_json, write_json

_FOLDER = Path("results/jobs/stamps")


class Stamp:
    """That of the job which is running."""

    def __init__(self, inputs: Sequence[str]) -> None:
        self.watch = code.Watch()
        self.files = {path: contents.of_file(path) for path in inputs}
        self.earlier = list(filter(None, map(_read, inputs)))
        # The digests of the stored data sets behind this job, with one for each file of a set.
        self.data: dict[str, set[str]] = {}
        for stamp in self.earlier:
            for name, digests in stamp["data"].items():
                self.data.setdefault(name, set()).update(digests)


_running: list[Stamp] = []


def _path(output: str) -> Path:
    return _FOLDER / f"{contents.of_text(output)}.json"


def _read(output: str) -> dict[str, Any] | None:
    try:
        return dict(read_json(_path(output)))
    except (OSError, ValueError, TypeError):
        return None


@contextmanager
def stamped(
    settings: str, wildcards: dict[str, str], inputs: Sequence[str], outputs: Sequence[str]
) -> Iterator[None]:
    """Stamp the outputs that the block writes. The stamp goes under the name of the first."""
    stamp = Stamp(inputs)
    _running.append(stamp)
    sys.meta_path.insert(0, stamp.watch)
    try:
        yield
    finally:
        sys.meta_path.remove(stamp.watch)
        _running.pop()
    # An input that changed meanwhile may have been read in either state, so it matches nothing.
    files = {
        path: was if was == contents.of_file(path) else "" for path, was in stamp.files.items()
    }
    files |= {path: digest for path in outputs if (digest := contents.of_file(path))}
    facts = {
        "settings": settings,
        "wildcards": wildcards,
        "files": files,
        "modules": stamp.watch.modules,
        "libraries": stamp.watch.libraries,
        "data": {name: sorted(digests) for name, digests in stamp.data.items()},
    }
    if outputs:
        write_json(_path(outputs[0]), facts)


def change(
    settings: str, outputs: Sequence[str], digest: Callable[[str], str | None] = contents.of_file
) -> str:
    """What has changed since these outputs were made, or "".

    A file that is missing is left to Snakemake, which makes it again when a job needs it.
    """
    stamp = _read(outputs[0]) if outputs else None
    if stamp is None:
        return "the record of their inputs" if any(Path(path).exists() for path in outputs) else ""
    if stamp["settings"] != settings:
        return "their settings"
    for path, was in stamp["files"].items():
        if digest(path) not in (was, None):
            return str(path)
    for name, (file, was) in stamp["modules"].items():
        found = code.locate(name)
        if digest(found.origin if found and found.origin else file) != was:
            return f"the module {name}"
    changed = (
        name for name, was in stamp["libraries"].items() if code.library_version(name) != was
    )
    return next((f"the version of {name}" for name in changed), "")


def note_data(name: str, X: Any, labels: Any = None) -> None:
    for stamp in _running:
        stamp.data.setdefault(name, set()).add(contents.of_points(X, labels))


def note_modules(*names: str) -> None:
    """For code that runs in another process. A package counts with all of its files."""
    for stamp in _running:
        for name in names:
            spec = code.locate(name)
            assert spec and spec.origin
            stamp.watch.note(name, spec.origin)
            for folder in spec.submodule_search_locations or ():
                inside = (path.stem for path in Path(folder).glob("*.py"))
                packages = (path.parent.name for path in Path(folder).glob("*/__init__.py"))
                parts = {*inside, *packages} - {"__init__", "study"}
                note_modules(*(f"{name}.{part}" for part in sorted(parts)))


def data_digests() -> dict[str, str]:
    """Those of the stored data sets behind the running job."""
    data = _running[-1].data if _running else {}
    return {name: contents.of_text(" ".join(sorted(own))) for name, own in data.items()}


def code_version(method: str | None = None) -> str:
    """The release, and a digest of the code that made the running job's inputs.

    With a `method`, only the jobs of that name count, or else those that are no method's.
    """
    stamps = _running[-1].earlier if _running else []
    if method:
        names = [one["wildcards"].get("method") for one in stamps]
        wanted = method if method in names else None
        stamps = [one for one, name in zip(stamps, names, strict=True) if name == wanted]
    own = {
        (name, was)
        for one in stamps
        for name, (file, was) in one["modules"].items()
        if name.startswith(code.OURS) or not code.is_installed(file)
    }
    return f"{ssc_gomp.__version__}+{contents.of_text(repr(sorted(own)))[:12]}"

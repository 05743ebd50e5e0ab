"""A job's stamp: its settings, and the content of all that it used and wrote, taken when it ran.

Snakemake's own triggers go by files' dates, compare parameters without their names, and know
nothing of the modules and files that a job opens. So each rule has the parameter `stamp`, which
names the run of the study that made its result. If the stamp no longer holds, the parameter names
the present run instead, and Snakemake reruns the job because a parameter has changed.
"""

import os
import secrets
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

import ssc_gomp

from .. import STARTED
from . import code, contents
from .rows import read_json, write_json

FOLDER, RECIPES = Path("results/jobs/stamps"), Path("results/jobs/recipes")
# Jobs inherit these variables, on a cluster too.
RUN, _PYTHON = "SSC_GOMP_RUN", "SSC_GOMP_PYTHON"
_asked: dict[str, str] = {}  # the settings of this run's jobs, by their first output


def begin_run() -> None:
    os.environ |= {RUN: secrets.token_hex(6), _PYTHON: sys.prefix}


def read(output: str) -> dict[str, Any]:
    """The stamp of the job that has this as its first output, or {}."""
    try:
        return dict(read_json(FOLDER / f"{contents.of_text(output)}.json"))
    except (OSError, ValueError, TypeError):
        return {}


def parameter(output: str, params: Mapping[str, Any], is_void: bool = False) -> dict[str, str]:
    """The value of a job's parameter `stamp`. `is_void` says that its result is lost anyway."""
    _asked[output] = settings = contents.of_text(repr(sorted(params.items())))
    stamp = read(output)
    is_stale = is_void or change(stamp, settings)
    return {"settings": settings, "run": os.environ[RUN] if is_stale else stamp["run"]}


def was_asked(output: str) -> bool:
    """Whether this run needs the job that has this as its first output."""
    return output in _asked


def change(stamp: Mapping[str, Any], settings: str) -> str:
    """What has changed since the stamp was taken, or ""."""
    if stamp.get("settings") != settings:
        return "the settings"
    for file, was in stamp["files"].items():
        if contents.of_file(file) != was:
            return str(file)
    path = stamp["search_path"] and tuple(stamp["search_path"])
    for name, (file, was) in stamp["modules"].items():
        found = code.locate(name, path)
        if contents.of_file(str(found.origin) if found and found.has_location else file) != was:
            return f"the module {name}"
    for name, was in stamp["libraries"].items():
        if code.library_version(name, path) != was:
            return f"the version of {name}"
    return ""


def refuse_stale_results() -> None:
    """Fail a run during which something that it used has changed."""
    code.locate.cache_clear()
    code.library_version.cache_clear()
    stamps = ((read(output), settings) for output, settings in _asked.items())
    if changes := sorted({change(*pair) for pair in stamps if pair[0]} - {""}):
        sys.exit(
            f"Some results are out of date, for a change in {', '.join(changes[:5])}. Run the "
            "study again: only the jobs that are affected will be repeated."
        )


class Record:
    """What the running job has used so far."""

    def __init__(self, inputs: Sequence[str]) -> None:
        self.files = {path: contents.of_file(path) for path in inputs}
        self.opened: dict[str, str | None] = {}
        self.written: set[str] = set()
        self.is_watching = False
        self.earlier = [stamp for stamp in map(read, inputs) if "run" in stamp]
        # The digests of the stored data sets behind this job, with one for each file of a set.
        self.data: dict[str, set[str]] = {}
        for stamp in self.earlier:
            for name, digests in stamp["data"].items():
                self.data.setdefault(name, set()).update(digests)

    def hear(self, event: str, arguments: tuple) -> None:
        """An audit hook. A file that the job writes, such as a log or a cache, is no input."""
        if not self.is_watching or event not in ("open", "os.rename"):
            return
        if event == "os.rename":
            self.written.add(_name(os.fsdecode(arguments[1])))
        elif not isinstance(arguments[0], int):
            name = _name(os.fsdecode(arguments[0]))
            if arguments[2] & (os.O_WRONLY | os.O_RDWR):
                self.written.add(name)
            elif name not in self.opened and _is_data(Path(name)):
                self.opened[name] = None  # first, since taking its digest opens it again
                self.opened[name] = contents.of_file(name)


_running: list[Record] = []


def _name(path: str | Path) -> str:
    """A file in the study's folder keeps its name when that is moved or copied."""
    path = Path(path).absolute()
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def _is_data(path: Path) -> bool:
    is_system = path.parts[1:2] in [("proc",), ("sys",), ("dev",), ("etc",)]
    is_library = code.is_installed(str(path)) or path.is_relative_to(Path(os.__file__).parent)
    is_cache = path.suffix in (".pyc", ".nbi", ".nbc") or ".snakemake" in path.parts
    is_plain = path.is_file() or not path.exists()
    return is_plain and not (is_system or is_library or is_cache)


@contextmanager
def watching_files() -> Iterator[None]:
    """Count the files that Python opens within the block among the job's inputs."""
    for record in _running:
        record.is_watching = True
    try:
        yield
    finally:
        for record in _running:
            record.is_watching = False


@contextmanager
def stamped(
    given: Mapping[str, str], methods: Sequence[str], inputs: Sequence[str], outputs: Sequence[str]
) -> Iterator[None]:
    """Stamp the outputs that the block writes. `given` is the job's parameter `stamp`."""
    before, record = read(outputs[0]), Record(inputs)
    for file, was in before.get("modules", {}).values():
        if file.endswith(".py") and contents.of_file(file) != was:
            # Python would take old bytecode for a source that has kept its size and date.
            Path(cache_from_source(file)).unlink(missing_ok=True)
    _running.append(record)
    if methods:
        sys.addaudithook(record.hear)
    try:
        yield
    finally:
        _running.pop()
    used = {k: v for k, v in record.opened.items() if k not in record.written} | record.files
    wrote = {path: contents.of_file(path) for path in outputs}
    modules, libraries = code.loaded()
    facts = {
        **given,
        "methods": methods,
        # What changed meanwhile may have been read in either state, so it matches nothing.
        "files": {k: v if v == contents.of_file(k) else "" for k, v in used.items()} | wrote,
        "modules": {name: (file, _as_loaded(file)) for name, file in modules.items()},
        "libraries": libraries,
        "search_path": None if os.environ.get(_PYTHON, sys.prefix) == sys.prefix else sys.path,
        "data": {name: sorted(digests) for name, digests in record.data.items()},
        "wrote": before.get("wrote", before.get("files", {})) | wrote,
    }
    write_json(FOLDER / f"{contents.of_text(outputs[0])}.json", facts)


def _as_loaded(file: str) -> str | None:
    return "" if STARTED < Path(file).stat().st_ctime <= time.time() else contents.of_file(file)


def note_files(paths: Iterable[str | Path]) -> None:
    """For files that the job has read, though its rule does not name them."""
    for record in _running:
        record.files = {_name(path): _as_loaded(str(path)) for path in paths} | record.files


def note_package() -> None:
    """For a job that runs the library and `performance` in another process."""
    root = Path(ssc_gomp.__file__).parent
    files = (file for file in root.rglob("*.py") if "study" not in file.relative_to(root).parts)
    note_files([*files, *root.glob("study/performance/*.py")])


def note_data(name: str, X: Any, labels: Any = None) -> None:
    for record in _running:
        record.data.setdefault(name, set()).add(contents.of_points(X, labels))


def data_digests() -> dict[str, str]:
    """Those of the stored data sets behind the running job."""
    data = _running[-1].data if _running else {}
    return {name: contents.of_text(" ".join(sorted(own))) for name, own in data.items()}


def code_version(method: str | None = None) -> str:
    """The release, and a digest of the code that made the running job's inputs, or a method's."""
    stamps = _running[-1].earlier if _running else []
    own = {
        (name, was)
        for stamp in [one for one in stamps if method in one["methods"]] or stamps
        for name, (file, was) in stamp["modules"].items()
        if name.startswith(code.OURS) or not code.is_installed(file)
    }
    return f"{ssc_gomp.__version__}+{contents.of_text(repr(sorted(own)))[:12]}"

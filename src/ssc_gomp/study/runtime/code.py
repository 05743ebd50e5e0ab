"""The code that a job runs, noted as Python loads it.

A library from a package index counts by its version, and any other module by its file's content.
The standard library does not count.
"""

import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.metadata import Distribution, PackageNotFoundError
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from . import contents

OURS = "ssc_gomp"
# By module: its file, and that file's digest when it was loaded.
Modules = dict[str, tuple[str, str | None]]


def find_own_modules() -> None:
    """Let a config name files in the study's folder. An installed package of that name wins."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


@cache
def library_version(name: str) -> str | None:
    """None unless an index supplied a package that is installed and imported under this name."""
    try:
        found, spec = Distribution.from_name(name), _top_level(name)
    except (PackageNotFoundError, ValueError):
        return None
    if name == OURS or found.read_text("direct_url.json") or not (spec and spec.origin):
        return None
    return found.version if Path(spec.origin).is_relative_to(str(found.locate_file(""))) else None


def is_installed(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


def _top_level(name: str) -> ModuleSpec | None:
    try:
        return PathFinder.find_spec(name) or find_spec(name)
    except (ImportError, ValueError):
        return None


class _Uncached(SourceFileLoader):
    """Python would take old bytecode for a source that has kept its size and date."""

    def path_stats(self, path: str) -> Mapping[str, Any]:
        raise OSError


class Watch:
    """An entry of `sys.meta_path` that lets the others find a module, and notes what they find."""

    def __init__(self) -> None:
        self.modules: Modules = {}
        self.libraries: dict[str, str] = {}
        self._searching: set[str] = set()
        self._start = time.time()
        self._roots = [Path(root).absolute() for root in sys.path]
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == OURS and module.__file__:
                self.note(name, module.__file__)

    def note(self, name: str, file: str) -> None:
        self.modules.setdefault(name, (file, contents.of_file(file)))

    def _is_scratch(self, file: Path) -> bool:
        """Some libraries write a module to a temporary folder each time that they load."""
        is_known = any(file.is_relative_to(root) for root in self._roots)
        is_temporary = file.is_relative_to(tempfile.gettempdir()) and file.is_file()
        return is_temporary and not is_known and file.stat().st_mtime > self._start

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top = name.partition(".")[0]
        if top in sys.stdlib_module_names or top in self.libraries or name in self._searching:
            return None
        self._searching.add(name)  # which keeps this finder out of its own search
        try:
            if version := library_version(top):
                self.libraries[top] = version
                return None
            finders = (finder for finder in sys.meta_path if hasattr(finder, "find_spec"))
            spec = next(filter(None, (f.find_spec(name, path, target) for f in finders)), None)
        finally:
            self._searching.remove(name)
        if spec and spec.origin and spec.has_location and not self._is_scratch(Path(spec.origin)):
            self.note(name, spec.origin)
            is_users = top != OURS and not is_installed(spec.origin)
            if is_users and type(spec.loader) is SourceFileLoader:
                spec.loader = _Uncached(name, spec.origin)
        return spec


@cache
def locate(name: str) -> ModuleSpec | None:
    """Where an import would find the module now. Nothing is imported."""
    parent, _, last = name.rpartition(".")
    if not parent:
        return _top_level(name)
    package = locate(parent)
    folders = package and package.submodule_search_locations
    return PathFinder.find_spec(last, list(folders)) if folders else None

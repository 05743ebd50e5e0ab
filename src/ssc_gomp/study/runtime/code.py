"""The code that a job has run, and whether it is still what an import would find.

A library from a package index counts by its version, and any other module by its file's content.
The standard library does not count.
"""

import os
import sys
import tempfile
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.metadata import Distribution
from importlib.util import find_spec
from pathlib import Path

OURS = "ssc_gomp"
SearchPath = tuple[str, ...] | None  # None is this process's


def find_own_modules() -> None:
    """Let a config name files in the study's folder. An installed package of that name wins."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def share_checkout() -> None:
    """Under `--sdm conda` a job finds the packages beside Snakemake, but not an editable one."""
    root, before = str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH", "")
    if not is_installed(root) and root not in before.split(os.pathsep):
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [before, root]))


def loaded() -> tuple[dict[str, str], dict[str, str]]:
    """This process's modules with their files, and its libraries with their versions."""
    modules, libraries = {}, {}
    for name, module in list(sys.modules.items()):
        top = name.partition(".")[0]
        if top in sys.stdlib_module_names or top == "__main__":
            continue
        if version := library_version(top):
            libraries[top] = version
            continue
        spec = getattr(module, "__dict__", {}).get("__spec__")  # which wakes no lazy module
        if spec and spec.name == name and spec.has_location and not _is_scratch(spec.origin):
            modules[name] = spec.origin
    return modules, libraries


def _is_scratch(file: str) -> bool:
    """Some libraries write a module to a temporary folder each time that they load."""
    path = Path(file)
    is_temporary = path.is_relative_to(tempfile.gettempdir()) and path.parent.name.startswith("tmp")
    return not path.is_file() or (is_temporary and not path.is_relative_to(Path.cwd()))


@cache
def library_version(name: str, path: SearchPath = None) -> str | None:
    """None unless an index supplied a package that is installed and imported under this name."""
    spec, search = locate(name, path), list(path or sys.path)
    found = spec and spec.origin and next(iter(Distribution.discover(name=name, path=search)), None)
    if not (spec and spec.origin and found) or name == OURS or found.read_text("direct_url.json"):
        return None
    return found.version if Path(spec.origin).is_relative_to(str(found.locate_file(""))) else None


def is_installed(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


@cache
def locate(name: str, path: SearchPath = None) -> ModuleSpec | None:
    """Where an import would find the module now. Nothing is imported."""
    parent, _, last = name.rpartition(".")
    if parent:
        package = locate(parent, path)
        folders = package and package.submodule_search_locations
        return PathFinder.find_spec(last, list(folders)) if folders else None
    try:
        return PathFinder.find_spec(name, path) or find_spec(name)
    except (ImportError, ValueError):
        return None

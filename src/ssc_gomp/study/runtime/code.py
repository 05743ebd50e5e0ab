"""Digests of source code. As a rule's parameter, one makes an edit rerun the jobs it affects.

A digest covers a module and all that it imports from this package, inside functions too. The
imports are read from the source, so nothing is run.
"""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

import ssc_gomp

PACKAGE = Path(ssc_gomp.__file__).parent


class _Imports(NamedTuple):
    eager: list[str]
    lazy: dict[str, str]  # what a package names under TYPE_CHECKING, and loads on first use


def _file(name: str) -> Path | None:
    top, *rest = name.split(".")
    path = PACKAGE.joinpath(*rest)
    candidates = (path / "__init__.py", path.with_suffix(".py")) if top == "ssc_gomp" else ()
    return next((file for file in candidates if file.is_file()), None)


def _statements(node: ast.AST, lazy: bool = False) -> Iterator[tuple[ast.AST, bool]]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child, lazy
            guard = isinstance(child, ast.If) and ast.unparse(child.test).endswith("TYPE_CHECKING")
            yield from _statements(child, lazy or guard)


@cache
def _imports(file: Path) -> _Imports:
    package = ".".join(["ssc_gomp", *file.parent.relative_to(PACKAGE).parts])
    found = _Imports([], {})
    for node, lazy in _statements(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names = {alias.name: f"{alias.name}.*" for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names = {alias.asname or alias.name: f"{base}.{alias.name}" for alias in node.names}
        else:
            continue
        if lazy:
            found.lazy.update(names)
        else:
            found.eager.extend(names.values())
    return found


@cache
def sources(*names: str) -> list[Path]:
    """The package's files behind the named modules, functions or classes."""
    files, waiting, seen = set(), list(names), set()
    while waiting:
        name = waiting.pop()
        if name in seen or "ssc_gomp" not in name.split(".")[:1]:
            continue
        seen.add(name)
        parent, _, last = name.rpartition(".")
        waiting.append(parent)
        if file := _file(name):
            files.add(file)
            waiting += _imports(file).eager
        elif (file := _file(parent)) and file.name == "__init__.py":
            waiting += [full for key, full in _imports(file).lazy.items() if last in (key, "*")]
    return sorted(files)


def digest(*names: str) -> str:
    total = hashlib.sha256()
    for file in sources(*names):
        total.update(file.read_bytes())
    return total.hexdigest()[:12]


def version(*names: str) -> str:
    """The release, and the digest of the code behind a result."""
    return f"{ssc_gomp.__version__}+{digest(*names)}"

"""Config files as people save them. Snakemake reads only UTF-8, and locates no mistake."""

import hashlib
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ssc_gomp._utils.atomic import atomic_path
from ssc_gomp._utils.text import encoding_of


class ConfigError(ValueError):
    pass


def or_exit(check: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """For the Snakefile, where a refusal would otherwise be buried in a traceback."""
    try:
        return check(*arguments, **keywords)
    except ValueError as error:
        sys.exit(str(error))


def readable(path: Path, folder: Path = Path()) -> Path:
    """`path`, or a copy in `folder`'s .snakemake that Snakemake can read. Faults get their line."""
    try:
        raw = path.read_bytes()
        text = raw.decode(encoding_of(raw)).removeprefix("\ufeff")
    except OSError as error:
        raise ConfigError(f"Cannot read the config {path}: {error.strerror}.") from None
    except UnicodeError as error:
        raise ConfigError(f"{path}: {error}; save it as UTF-8.") from None
    if not _has_keys(text, path):
        text = "{}"
    if text.encode() == raw and path.is_file():  # a pipe can be read only once
        return path
    copy = folder / ".snakemake/configs" / f"{hashlib.sha256(raw).hexdigest()[:12]}.yaml"
    if not copy.exists():
        with atomic_path(copy, made_from=[path]) as scratch:
            scratch.write_bytes(text.encode())
    return copy.resolve()


def _has_keys(text: str, path: Path) -> bool:
    """False for a file of comments alone."""
    with suppress(ValueError):  # Snakemake tries JSON first, which may be indented with tabs
        if isinstance(json.loads(text), dict):
            return True
    try:
        tree, content = yaml.compose(text, yaml.SafeLoader), yaml.full_load(text)
    except (yaml.YAMLError, ValueError) as error:  # the latter for a date that does not exist
        cause = str(error).replace('in "<unicode string>", ', "at ")
        raise ConfigError(f"{path} is not valid YAML: {cause}") from None
    if content is not None and not isinstance(content, dict):
        line = tree.start_mark.line + 1
        raise ConfigError(f"{path}, line {line}: expected `key: value`, with a space after `:`.")
    for key in _repeated_keys(tree, set()):
        where = f"{path}, line {key.start_mark.line + 1}"
        print(f"{where}: {key.value!r} is given again, and only this one counts.", file=sys.stderr)
    return content is not None


def _repeated_keys(node: yaml.Node | None, visited: set[int]) -> Iterator[yaml.Node]:
    if not isinstance(node, yaml.MappingNode) or id(node) in visited:
        return
    visited.add(id(node))
    names = []
    for key, value in node.value:
        if key.value in names and key.value != "<<":
            yield key
        names.append(key.value)
        yield from _repeated_keys(value, visited)

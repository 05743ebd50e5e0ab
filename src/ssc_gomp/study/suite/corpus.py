"""The benchmark's data sets, and which of their files are on this machine."""

import csv
import difflib
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..runtime.configfile import ConfigError

Entry = Mapping[str, Any]
_CORPUS = {"group": "corpus", "max_points": 2000}


@dataclass
class Absent(Exception):
    reason: str
    folder: str = ""  # of the corpus, if all of that is missing


def entries(config: Entry, gaps: bool) -> dict[str, Entry]:
    """Those of the config, one's own of the comparison, and those of corpus.tsv; or only `run`."""
    own = config["benchmark"]
    found: dict[str, Entry] = dict(own["datasets"])
    for name, entry in config["comparison"]["datasets"].items():
        if not entry.get("optional"):
            found.setdefault(name, {})
    if own["corpus"] is not None:
        root = os.path.normpath(Path(own["folder"], own["corpus"]))
        with Path(__file__).with_name("corpus.tsv").open(encoding="utf-8") as text:
            for row in csv.DictReader(text, delimiter="\t", quoting=csv.QUOTE_NONE):
                entry = {key: value for key, value in row.items() if value}
                entry |= {"read": json.loads(row["read"]), "held_out": row["held_out"] == "1"}
                found.setdefault(entry.pop("name"), entry | _CORPUS | {"folder": root})
    for name in set(own["run"] or ()) - found.keys():
        close = difflib.get_close_matches(name, found, n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(found)}"
        raise ConfigError(f"benchmark.run: there is no data set {name!r}; {hint}")
    chosen = {name: found[name] for name in own["run"] or found}
    return {name: entry for name, entry in chosen.items() if gaps or entry.get("kind") != "gaps"}


def members(entry: Entry, folder: str, shared: Entry | None) -> dict[str, Entry]:
    """The sources of a set's members by name. A set of one file has one, with the name "".

    `shared` is the source of that name in the rest of the study, if it is there.
    """
    if "path" not in entry:
        if shared is None:
            raise Absent("no file at yaleb.path or in comparison.datasets")
        return {"": shared}
    root = Path(entry.get("folder", folder))
    if "folder" in entry and not (root / entry["path"]).parent.exists():
        top = entry["path"].partition("/")[0]
        raise Absent(f"no {root / top}", top)
    if not (root / entry["path"]).exists() and Path(entry["path"]).exists():
        root = Path()  # where the config's other paths start
    paths = {key: root / entry[key] for key in ("path", "labels") if key in entry}
    for path in paths.values():
        if not path.exists():
            raise Absent(f"no {path}")
    source = {key: str(path) for key, path in paths.items()} | {"read": entry.get("read", {})}
    if "each" not in entry:
        return {"": source}
    ending = entry["each"].partition("*")[2]
    files = sorted(paths["path"].rglob(entry["each"]))
    named = {str(file.relative_to(paths["path"])).removesuffix(ending): file for file in files}
    if not files or len(files) != entry.get("n_files", len(files)):
        wanted = f", not {entry['n_files']}" if "n_files" in entry else ""
        raise Absent(f"{paths['path']} has {len(files)} files {entry['each']}{wanted}")
    return {name: source | {"path": str(named[name])} for name in sorted(named)}


def held_out(entry: Entry, members: Iterable[str]) -> list[str]:
    """The members that are kept out of development."""
    rule = entry.get("held_out", False)
    if isinstance(rule, bool):
        return list(members) if rule else []
    kin = {name: re.sub(rule.get("ignoring", ""), "", Path(name).name) for name in members}
    chosen = sorted(set(kin.values()))[rule["every"] - 1 :: rule["every"]]
    return [name for name, stem in kin.items() if stem in chosen]

"""What the config asks for, against what is on this machine. The Snakefile imports this."""

import csv
import json
import os
import re
from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

Entry = Mapping[str, Any]

_CORPUS = {"group": "corpus", "max_points": 2000}


class Sets(NamedTuple):
    present: dict[str, dict[str, Any]]  # all that a trial needs of a set, and no more
    absent: dict[str, str]  # the reasons


def with_corpus(settings: Entry, gaps: bool = False) -> dict[str, Any]:
    """`settings` with the sets of corpus.tsv among its `datasets`. A user's own entry wins.

    The tables with holes of their own come only with `gaps`, since most methods refuse them.
    """
    entries = {}
    if settings.get("corpus") is not None:
        root = os.path.normpath(Path(settings["folder"], settings["corpus"]))
        with Path(__file__).with_name("corpus.tsv").open(encoding="utf-8") as text:
            for row in csv.DictReader(text, delimiter="\t", quoting=csv.QUOTE_NONE):
                entry: dict[str, Any] = {key: value for key, value in row.items() if value}
                entry |= {"read": json.loads(row["read"]), "held_out": row["held_out"] == "1"}
                if gaps or row["kind"] != "gaps":
                    entries[entry.pop("name")] = entry | _CORPUS | {"folder": root}
    own = settings["datasets"]
    return {**settings, "datasets": own | {n: e for n, e in entries.items() if n not in own}}


def batches(names: Iterable[str], entries: Mapping[str, Entry]) -> dict[str, list[str]]:
    """The sets of each job. Those of the corpus are too small for a job each."""
    found: dict[str, list[str]] = {}
    for name in names:
        entry = entries[name]
        found.setdefault(f"corpus_{entry['kind']}" if "folder" in entry else name, []).append(name)
    return found


def find_sets(settings: Entry, shared: Mapping[str, Entry]) -> Sets:
    """`shared` has those sets of the rest of the study that are present."""
    sets = Sets({}, {})
    for name, entry in settings["datasets"].items():
        try:
            files = _files(entry, Path(entry.get("folder", settings["folder"])), shared.get(name))
        except FileNotFoundError as error:
            whole = "folder" in entry and not Path(entry["folder"], entry["path"]).parent.exists()
            folder = entry["path"].partition("/")[0] if whole else ""
            sets.absent[folder or name] = (
                f"no {Path(entry['folder'], folder)}" if whole else str(error)
            )
        else:
            trials = min(settings["trials"], entry.get("trials", settings["trials"]))
            sets.present[name] = {"members": files, "trials": trials}
            sets.present[name] |= {key: entry[key] for key in entry.keys() & {"max_points"}}
    return sets


def _files(entry: Entry, folder: Path, shared: Entry | None) -> dict[str, Entry]:
    """The sources of a set's members by name. A set of one file has one, with the name ""."""
    if "path" not in entry:
        if shared is None:
            raise FileNotFoundError("no file at yaleb.path or in comparison.datasets")
        return {"": {key: shared[key] for key in ("path", "labels", "read") if key in shared}}
    paths = {key: folder / entry[key] for key in ("path", "labels") if key in entry}
    for path in paths.values():
        if not path.exists():
            raise FileNotFoundError(f"no {path}")
    source = {key: str(path) for key, path in paths.items()} | {"read": entry.get("read", {})}
    if "each" not in entry:
        return {"": source}
    ending = entry["each"].partition("*")[2]
    files = sorted(paths["path"].rglob(entry["each"]))
    members = {str(file.relative_to(paths["path"])).removesuffix(ending): file for file in files}
    if not files or len(files) != entry.get("n_files", len(files)):
        wanted = f", not {entry['n_files']}" if "n_files" in entry else ""
        raise FileNotFoundError(f"{paths['path']} has {len(files)} files {entry['each']}{wanted}")
    return {name: source | {"path": str(members[name])} for name in sorted(members)}


def held_out(entry: Entry, members: Iterable[str]) -> list[str]:
    """The members that are kept out of development."""
    rule = entry.get("held_out", False)
    if isinstance(rule, bool):
        return list(members) if rule else []
    kin = {name: re.sub(rule.get("ignoring", ""), "", Path(name).name) for name in members}
    chosen = sorted(set(kin.values()))[rule["every"] - 1 :: rule["every"]]
    return [name for name, stem in kin.items() if stem in chosen]


def estimators(entry: Entry) -> list[str]:
    """The import paths that a method's entry names."""
    return [entry["estimator"], *(estimators(entry["embedding"]) if "embedding" in entry else ())]


def uninstalled(methods: Mapping[str, Entry]) -> dict[str, str]:
    """The optional methods that cannot run, each with the package that it lacks."""
    return {
        name: package
        for name, entry in methods.items()
        for package in (
            path.partition(".")[0] for path in [*estimators(entry), entry.get("needs", "os")]
        )
        if entry.get("optional") and find_spec(package) is None
    }


def by_embedding(methods: Mapping[str, Entry]) -> dict[str, dict[str, Entry]]:
    """The methods that can share their embeddings, under the name of the first of them."""
    embedded = {name: entry for name, entry in methods.items() if "embedding" in entry}
    keys = {
        name: (entry["embedding"], bool(entry.get("unit_rows")), bool(entry.get("slow")))
        for name, entry in embedded.items()
    }
    teams: dict[str, dict[str, Entry]] = {}
    for name, entry in embedded.items():
        teams.setdefault(next(n for n in keys if keys[n] == keys[name]), {})[name] = entry
    return teams


def obstacle(sets: Sets, methods: Iterable[str] | None = None) -> str:
    """Why there is nothing to run, or "". The digits, which are always there, are not enough."""
    if sets.absent and sets.present.keys() <= {"digits"}:
        reasons = "".join(f"\n  {name}: {reason}" for name, reason in sets.absent.items())
        return (
            f"None of the benchmark's data files is present:{reasons}\nThe target "
            "download_benchmark fetches them. If you have them, set benchmark.folder."
        )
    if not sets.present:
        return "benchmark.datasets names no data set."
    if methods is not None and not list(methods):
        return "benchmark.methods names no method that this target can run."
    return ""

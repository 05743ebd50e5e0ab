"""Fetch the benchmark's files, on request only."""

import csv
import re
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import pooch

from ..data.download import fetch

SOURCES = Path(__file__).with_name("sources.tsv")
TERMS = (
    "These are third parties' copies of the data, with no terms that we know of. Use them for "
    "research only, do not redistribute them, and give the credits below."
)


class Source(NamedTuple):
    file: PurePosixPath
    sha256: str
    url: str


def read_sources(path: str | Path) -> list[Source]:
    found = []
    with Path(path).open(encoding="utf-8-sig", newline="") as text:
        reader = csv.DictReader(text, delimiter="\t")
        for row in reader:
            name, sha256, url = (row.get(column) or "" for column in Source._fields)
            file, where = PurePosixPath(name), f"{path}, line {reader.line_num}"
            if not (name and re.fullmatch("[0-9a-f]{64}", sha256) and re.match("https?://", url)):
                raise ValueError(
                    f"{where}: expected the columns file, sha256 and url, with tabs between them."
                )
            if file.is_absolute() or ".." in file.parts:
                raise ValueError(f"{where}: {name} is outside the benchmark's folder.")
            found.append(Source(file, sha256, url))
    return found


def download(folder: str, datasets: Mapping[str, Any], sources: str | None) -> None:
    """Fetch the files of the configured sets. A set that fails does not stop the others."""
    known, failures = read_sources(sources or SOURCES), []
    print(TERMS, file=sys.stderr)
    for name, entry in datasets.items():
        paths = [entry[key] for key in ("path", "labels") if key in entry]
        wanted = [one for one in known if any(map(one.file.is_relative_to, paths))]
        if not wanted:
            if name != "digits" and "folder" not in entry:
                print(f"{name}: not among the downloads; see docs/benchmark.md.", file=sys.stderr)
            continue
        print(f"{name}: {entry.get('credit', 'no credit is recorded')}", file=sys.stderr)
        try:
            root = Path(entry.get("folder", folder))
            new = sum(
                fetch(one.url, root / one.file, partial(_check, one.sha256)) for one in wanted
            )
        except ValueError as error:
            failures.append(f"\n  {name}: {error}")
        else:
            print(f"  {new} fetched, {len(wanted) - new} there and intact.", file=sys.stderr)
    if failures:
        raise ValueError(
            f"These sets are not complete:{''.join(failures)}\nRepeat the command, set "
            f"benchmark.sources to other addresses, or save the files in {folder} yourself."
        )


def _check(expected: str, path: Path, origin: str) -> None:
    if (found := pooch.file_hash(str(path)) if path.is_file() else None) != expected:
        hint = "; move it away" if origin == str(path) else ""
        raise ValueError(f"{origin} has SHA-256 {found}, not {expected}{hint}.")

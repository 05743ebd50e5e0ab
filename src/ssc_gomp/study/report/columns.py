"""columns.csv: what every column of every table means. The words are in columns.yaml."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd
import yaml

GLOSSARY = Path(__file__).with_name("columns.yaml")
_COLUMNS = ["table", "column", "meaning"]


def describe(paths: Sequence[str]) -> pd.DataFrame:
    """The columns that these files have, and those of the tables of the other targets."""
    glossary = yaml.safe_load(GLOSSARY.read_text(encoding="utf-8"))
    headers = {Path(path).stem: list(pd.read_csv(path, nrows=0)) for path in paths}
    headers |= {name: _spelt_out(names) for name, names in glossary["other_targets"].items()}
    headers["columns"] = _COLUMNS
    rows = [
        (table, column, _meaning(column, glossary["common"] | glossary["tables"].get(table, {})))
        for table, columns in sorted(headers.items())
        for column in columns
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _spelt_out(names: str) -> list[str]:
    return re.sub(r"(\S+)_\*", r"\1_mean \1_low \1_high", names).split()


def _meaning(column: str, words: Mapping[str, str]) -> str:
    """A column's own entry, or that of its ending filled in with the rest's; or else nothing."""
    rest, _, ending = column.rpartition("_")
    if column in words or not rest:
        return words.get(column, "")
    meaning = _meaning(rest, words)
    return words.get(f"_{ending}", "").format(name=rest, meaning=meaning) if meaning else ""

"""Reading and writing tables."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from ssc_gomp._utils.atomic import atomic_path

Tables = Mapping[str, pd.DataFrame]


def read(paths: Iterable[str | Path]) -> dict[str, pd.DataFrame]:
    """Tables by the stem of their file."""
    return {Path(path).stem: _read(path, Path(path).stem) for path in paths}


def _read(source: str | Path | io.StringIO, name: str = "") -> pd.DataFrame:
    text = ["dataset", "method", "stop", "treatment", "theorem", "member", "matched_method"]
    text += ["against", "against_stop", "recipe", "case", "group", "tried"]
    text += ["k"] if name.startswith("bounds") else []
    return pd.read_csv(
        source,
        dtype=dict.fromkeys(text, str),
        keep_default_na=False,
        na_values=["", "nan"],
        low_memory=False,
        float_precision="round_trip",
    )


def as_stored(tables: Tables) -> dict[str, pd.DataFrame]:
    """`tables` with the types that they have when read from their files."""
    return {name: _read(io.StringIO(t.to_csv(index=False)), name) for name, t in tables.items()}


def write(tables: Tables, paths: Iterable[str | Path]) -> None:
    """A column that is empty in every row is left out."""
    for path in paths:
        table = tables[Path(path).stem]
        unused = (table.isna() | table.isin([""])).all() & (len(table) > 0)
        with atomic_path(path) as scratch:
            table.loc[:, ~unused].to_csv(scratch, index=False)


def concatenate(paths: Iterable[str | Path]) -> pd.DataFrame:
    """The rows of several jobs. A job may have none."""
    parts = [_read(path) for path in sorted(paths) if Path(path).read_bytes().strip()]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()

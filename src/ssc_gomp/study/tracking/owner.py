"""Which runs of a store are this study's. It marks no others as superseded."""

import secrets
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ..runtime.rows import read_json, write_json
from .address import sqlite_file, tracking_uri

OWNER = "ssc_gomp.study"  # the tag with the study's id
_IDENTITY = ".ssc-gomp-study.json"


class Owner(NamedTuple):
    id: str
    inherited: list[str | None]  # other ids that count; None is for a run that names no study

    @classmethod
    def here(cls) -> "Owner":
        """A moved folder keeps its id. A copy gets a new one, and inherits the store inside it."""
        known = _read(Path())
        own = {"id": known.get("id"), "folder": str(Path.cwd()), "former": known.get("former", [])}
        is_moved = known and known["folder"] != own["folder"]
        if is_moved and _read(Path(known["folder"])).get("id") == known["id"]:
            own |= {"id": None, "former": [*own["former"], known["id"]]}
        own["id"] = own["id"] or secrets.token_hex(8)
        if own != known:
            write_json(_IDENTITY, own)
        store = sqlite_file(tracking_uri())
        is_inside = store is not None and store.is_relative_to(Path.cwd())
        return cls(own["id"], [None, *own["former"]] if is_inside else [])

    def owns(self, run: Any) -> bool:
        return run.data.tags.get(OWNER) in (self.id, *self.inherited)


def _read(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, TypeError):
        if (stored := dict(read_json(folder / _IDENTITY))).keys() >= {"id", "folder"}:
            return stored
    return {}

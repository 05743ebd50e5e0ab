"""Which runs of a store are this study's. It may supersede no others."""

import secrets
import socket
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from mlflow import MlflowClient
from mlflow.exceptions import MlflowException

from ..runtime.rows import read_json, write_json
from . import receipts
from .address import sqlite_file, tracking_uri
from .receipts import OWNER

IDENTITY = ".ssc-gomp-study.json"
# The store's place within its study's folder. Such runs go wherever that folder goes.
_HOME = "ssc_gomp.home"
_AT_HOME = "ssc_gomp.at_home"  # format version 2 says only whether it does


class Owner(NamedTuple):
    id: str
    home: str
    former_ids: set[str]  # that this folder's receipts name, as in a copy
    outer_ids: set[str]  # of the studies in the folders above
    old_seeds: set[str]  # of this study's runs from format version 1, which name no owner

    @classmethod
    def here(cls, client: MlflowClient, seed: int) -> "Owner":
        store, folder = sqlite_file(tracking_uri()), Path.cwd()
        home = (
            store.relative_to(folder).as_posix() if store and store.is_relative_to(folder) else ""
        )
        outer = {known["id"] for known in map(_read, folder.parents) if known}
        seeds = _old_seeds(client) | ({str(seed)} if home and "/" not in home else set())
        return cls(_identity(), home, receipts.owners(), outer, seeds)

    @property
    def tags(self) -> dict[str, str]:
        return {OWNER: self.id, _HOME: self.home or "elsewhere"}

    def owns(self, run: Any) -> bool:
        tags = run.data.tags
        if OWNER not in tags:
            return run.data.params.get("seed") in self.old_seeds
        if tags[OWNER] == self.id:
            return True
        if _HOME in tags or not self.home:
            return bool(tags.get(_HOME) == self.home)
        if tags.get(_AT_HOME) != "True" or tags[OWNER] in self.outer_ids:
            return False
        return "/" not in self.home or tags[OWNER] in self.former_ids


def _identity() -> str:
    """The folder's id. A moved folder keeps it, and a copy gets a new one."""
    here = {"folder": str(Path.cwd()), "host": socket.gethostname(), "inode": Path().stat().st_ino}
    known = _read(Path())
    same = bool(known) and known["inode"] == here["inode"]
    if known and not same and known["host"] == here["host"]:  # restored, or moved between disks
        original = {} if known["folder"] == here["folder"] else _read(Path(known["folder"]))
        same = original.get("id") != known["id"] and _can_see(Path(known["folder"]))
    current = here | {"id": known["id"] if same else secrets.token_hex(8)}
    if current != known:
        write_json(IDENTITY, current)
    return str(current["id"])


def _can_see(folder: Path) -> bool:
    """False for someone else's private folder, in which the original may well live on."""
    try:
        (folder / IDENTITY).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError:
        return False
    return True


def _read(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        stored = read_json(folder / IDENTITY)
        return {key: stored[key] for key in ("folder", "host", "inode", "id")}
    return {}


def _old_seeds(client: MlflowClient) -> set[str]:
    """The seeds of the runs that this folder's receipts from format version 1 name."""
    seeds = set()
    for receipt in receipts.folder().glob("*.json"):
        try:
            seeds.add(client.get_run(read_json(receipt)["run_id"]).data.params["seed"])
        except (KeyError, ValueError):
            continue
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
    return seeds

"""The file of `--save-model`: an .npz of plain arrays, and JSON that says where each belongs.

A later version must go on reading every earlier `_VERSION`; tests/stored/ has a file of each.
"""

import json
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np
from scipy import sparse

from .._utils.names import are_positions, made_up_number
from .console import CommandError

_NAME, _VERSION = "ssc_gomp_model", 2
_PACKING = 1100  # times its size, which is the most that a deflated file unpacks to


def save(path: Path, content: dict[str, Any]) -> None:
    arrays: dict[str, Any] = {}

    def place(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if sparse.issparse(value):
            return {"$sparse": [value.data, value.indices, value.indptr, value.shape]}
        arrays[name := f"array_{len(arrays)}"] = value
        return {"$array": name}

    text = json.dumps({"version": _VERSION, **content}, default=place)
    arrays[_NAME] = np.frombuffer(text.encode(), np.uint8)
    np.savez_compressed(path, **arrays)


def load(name: str) -> dict[str, Any]:
    """Nothing is unpickled, so a file from a stranger runs no code."""
    path = Path(name).expanduser()
    try:
        with ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > _PACKING * path.stat().st_size:
                raise ValueError("it declares more than it holds")
            text = _array(archive, _NAME).tobytes()
            if json.loads(text)["version"] > _VERSION:
                raise CommandError(f"{name}: a later version wrote this model; upgrade ssc-gomp")
            stored = json.loads(text, object_hook=lambda entry: _restored(entry, archive))
            return _from_version_1(stored) if stored["version"] == 1 else stored
    except CommandError:
        raise
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise CommandError(f"{name}: {error.strerror}") from None
    except Exception:  # a damaged archive can raise nearly any type
        raise unusable(name) from None


def _from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
    """It had no horizon, read cubes without their gains, and did not record what columns held."""
    stored["predictor"] |= {
        "extent": {"centre": None, "scale": np.inf},
        "horizon": {"reach": np.inf, "likelihood": -np.inf, "sees_lengths": False},
    }
    recipe, codes = stored["recipe"], "text|whole numbers|flags"
    roles: list[Any] = [
        [column, name, why, f"{codes}|fractions" if why == "dropped" else codes]
        for column, name, why in recipe.get("roles") or ()
    ]
    names = list(recipe["features"] or ())
    for column, name, *_ in roles if names else ():
        names.insert(column, name if made_up_number(name) is not None else None)
    recipe["positions"] = are_positions(name for name in names if name is not None)
    recipe["roles"] = roles
    recipe |= {"unscaled": True, "kept": True, "no_header": recipe.get("header") is False}
    return stored


def unusable(name: str) -> CommandError:
    return CommandError(f"{name}: it is damaged, or is no model from cluster --save-model")


def _array(archive: ZipFile, name: str) -> np.ndarray:
    with archive.open(f"{name}.npy") as file:
        return np.lib.format.read_array(file, allow_pickle=False)


def _restored(entry: dict[str, Any], archive: ZipFile) -> Any:
    if [*entry] == ["$array"]:
        return _array(archive, entry["$array"])
    if [*entry] == ["$sparse"]:
        *parts, shape = entry["$sparse"]
        matrix = sparse.csr_array(tuple(parts), tuple(shape))
        matrix.check_format(full_check=True)
        return matrix
    return entry

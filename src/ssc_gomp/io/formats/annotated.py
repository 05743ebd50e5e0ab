"""The single-cell layouts of HDF5: AnnData, MuData, loom and 10x."""

from dataclasses import replace
from typing import Any

import h5py

from ..model import InputError, Options, listing, quote
from ..names import is_label_name
from .arrays import Arrays, Variable, as_text, other_assays

Found = dict[str, Variable]
_LOOM_CELLS = ("CellID", "obs_names", "cell_names", "cell_id", "Barcode")
_LOOM_GENES = ("Gene", "var_names", "gene_names", "gene_name", "Accession")


def annotated(file: Any, found: Found, options: Options) -> Arrays | None:
    """The file's matrices with cells as rows, and the cells' columns. None for any other layout."""
    modalities = {name.split("/")[1] for name in found if name.startswith("mod/")}
    if modalities := {name for name in modalities if f"mod/{name}/X" in found}:
        return _mudata(file, found, sorted(modalities), options)
    if holds(file, "obs") and ("X" in found or holds(file, "var")):
        return _anndata(file, found)
    if "matrix" in found and holds(file, "col_attrs"):
        return _loom(found, options)
    genomes = [name for name in found if f"{name}/barcodes" in found]
    wanted = options.key or options.like.get("array")
    if chosen := wanted if wanted in genomes else genomes[0] if len(genomes) == 1 else "":
        genes = [f"{chosen}/{name}" for name in ("features/name", "gene_names", "features/id")]
        matrix = _named(found[chosen], found, *genes, kinds=f"{chosen}/features/feature_type")
        return Arrays({chosen: matrix, "barcodes": found[f"{chosen}/barcodes"]}, chosen, "barcodes")
    return None


def holds(group: Any, *names: str) -> bool:
    """Links to other files do not count, and so are never followed."""
    return all(isinstance(group.get(name, getlink=True), h5py.HardLink) for name in names)


def _under(found: Found, group: str) -> Found:
    return {n.removeprefix(f"{group}/"): v for n, v in found.items() if n.startswith(f"{group}/")}


def _named(matrix: Variable, found: Found, *names: str, kinds: str = "") -> Variable:
    """With the first of these vectors that fits as the names of its columns."""
    vectors = {name: found[name] for name in (*names, kinds) if name in found}
    vectors = {name: v for name, v in vectors.items() if v.shape == matrix.shape[1:]}
    if kinds in vectors:
        matrix = replace(matrix, aside=other_assays(vectors.pop(kinds).load().tolist()))
    first = next(iter(vectors.values()), None)
    return replace(matrix, names=lambda: first.load().astype(str).tolist()) if first else matrix


def _index(group: Any, frame: str) -> list[str]:
    """What the index of a stored data frame may be called."""
    stated = group[frame].attrs.get("_index", "") if holds(group, frame) else ""
    return [as_text(stated), "_index", "index"]


def _with_cells(matrices: Found, points: str, columns: Found, index: list[str]) -> Arrays:
    classes = [name for name in columns if is_label_name(name)]
    ids = next((name for name in index if name in columns), None)
    return Arrays(columns | matrices, points, ids, classes[0] if len(classes) == 1 else None)


def _anndata(group: Any, found: Found) -> Arrays:
    genes = [f"var/{name}" for name in _index(group, "var")]
    raw = _index(group["raw"], "var") if holds(group, "raw") else []
    raw = [*(f"raw/var/{name}" for name in raw), "raw.var/index"]
    matrices = {name: v for name, v in found.items() if name.startswith("obsm/")}
    for name, variable in found.items():
        if name.split("/")[0] in ("X", "layers"):
            matrices[name] = _named(variable, found, *genes, kinds="var/feature_types")
        elif name in ("raw/X", "raw.X"):
            matrices[name] = _named(variable, found, *raw, kinds="raw/var/feature_types")
    return _with_cells(matrices, "X", _under(found, "obs"), [*_index(group, "obs"), "obs_names"])


def _mudata(file: Any, found: Found, modalities: list[str], options: Options) -> Arrays:
    """A key is a modality, a matrix in one, or a matrix of the whole such as obsm/X_umap."""
    whole = _anndata(file, found)
    key = options.key or options.like.get("modality") or modalities[0] * (len(modalities) == 1)
    was_whole = "modality" not in options.like and options.like.get("array") in found
    is_whole = key in whole.variables and whole.variables[key].is_matrix
    if is_whole or (was_whole and not options.key):
        return whole
    modality, _, inner = key.removeprefix("mod/").partition("/")
    if modality not in modalities:
        sizes = listing(f"{quote(name)} ({found[f'mod/{name}/X'].size})" for name in modalities)
        cause = f"--key {quote(key)} is none of its" if key else "it has several"
        raise InputError(f"{cause} modalities, {sizes}; choose one with --key")
    options.recipe["modality"] = modality
    own = _anndata(file["mod"][modality], _under(found, f"mod/{modality}"))
    own.key = inner or "X"
    cells = [a.variables[a.ids].load().tolist() for a in (whole, own) if a.ids]
    if len(cells) == 2 and cells[0] == cells[1]:  # then the shared columns describe these cells
        own.variables = _under(found, "obs") | own.variables
        own.labels = own.labels or whole.labels
    return own


def _loom(found: Found, options: Options) -> Arrays:
    genes = [f"row_attrs/{name}" for name in _LOOM_GENES]
    layers = {name: v for name, v in found.items() if name.split("/")[0] in ("matrix", "layers")}
    matrices = {name: _named(_turned(variable), found, *genes) for name, variable in layers.items()}
    if not options.transpose and (options.key is None or options.key in matrices):
        options.notes.append("As in loom files, the points were taken from the columns.")
    arrays = _with_cells(matrices, "matrix", _under(found, "col_attrs"), [*_LOOM_CELLS])
    return replace(arrays, in_columns=True)


def _turned(variable: Variable) -> Variable:
    return replace(variable, shape=variable.shape[::-1], loader=lambda: variable.load().T)

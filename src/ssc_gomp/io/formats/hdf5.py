"""HDF5: any data sets and sparse groups, and the layout of MATLAB 7.3."""

from functools import cache, partial
from typing import Any

import h5py
import numpy as np
from scipy import sparse

from .. import limits
from ..model import InputError, Options
from ..source import Source
from .annotated import annotated, holds
from .arrays import Arrays, Variable, as_text, spread_cells, without_fill


def read(source: Source, options: Options) -> Arrays:
    matlab = source.stream.read(6) == b"MATLAB" or source.suffix == ".mat"
    file = h5py.File(source.stream, "r")
    reader = _Reader(source.packed, matlab)
    file.visititems(reader.visit)
    if matlab:
        return Arrays(reader.found, from_matlab=True)
    if any(name.endswith("block1_values") for name in reader.found):
        raise InputError("it is a pandas store with columns of several types; save it as Parquet")
    return annotated(file, reader.found, options) or Arrays(reader.found)


class _Reader:
    def __init__(self, packed: int, matlab: bool) -> None:
        self.packed, self.matlab, self.unpacked = packed, matlab, 0
        self.found: dict[str, Variable] = {}
        self.claimed: set[str] = set()  # the parts of a sparse matrix or a coded column

    def load(self, dataset: Any, field: str | None = None) -> np.ndarray:
        if dataset.external or dataset.is_virtual:
            raise InputError("its values are kept in other files, which are not followed")
        plan = dataset.id.get_create_plist()
        for code, *_ in map(plan.get_filter, range(plan.get_nfilters())):
            if not h5py.h5z.filter_avail(code):
                raise InputError(f"its compression (filter {code}) is not read; save it with gzip")
        limits.check_shape(dataset.shape)
        self.unpacked += dataset.nbytes // (len(dataset.dtype) if field else 1)
        limits.check_unpacked(self.unpacked, self.packed)
        values = dataset[field] if field else dataset[()]
        if h5py.check_string_dtype(values.dtype):
            return np.array(list(map(as_text, values.flat)), str).reshape(values.shape)
        if values.dtype.kind in "iuf":
            values = _known(values, dataset.attrs)
        return values.T if self.matlab else values

    def visit(self, path: str, node: Any) -> None:
        name = path.replace("/", ".") if self.matlab else path
        if path.startswith("#") or path in self.claimed or "/__categories" in path:
            return
        if not isinstance(node, h5py.Dataset):
            if isinstance(node, h5py.Group) and (variable := self.compound(node)):
                self.found[name] = variable
        elif node.attrs.get("MATLAB_class") in (b"cell", "cell") and node.dtype.kind == "O":
            cells = [node.file[reference] for reference in self.load(node).ravel("F")]
            if cells and all(cell.attrs.get("MATLAB_class") == b"char" for cell in cells):
                texts = ["".join(map(chr, self.load(cell).flat)) for cell in cells]
                self.found[name] = Variable.of(np.array(texts))
            else:
                self.found |= spread_cells(name, list(map(self.variable, cells)))
        elif path in ("obs", "var", "raw.var") and node.dtype.names:  # AnnData before 0.7
            for field in node.dtype.names:
                load = cache(partial(self.load, node, field))
                self.found[f"{path}/{field}"] = Variable(node.shape, _kind(node.dtype[field]), load)
        elif variable := self.variable(node):
            self.found[name] = variable

    def variable(self, node: Any) -> Variable | None:
        if isinstance(node, h5py.Group):
            return self.compound(node)
        opaque = {"MATLAB_empty", "MATLAB_object_decode"} & set(node.attrs)
        if not node.shape or opaque or node.attrs.get("MATLAB_class") in (b"char", "char"):
            return None
        if isinstance(levels := node.attrs.get("categories"), h5py.Reference):  # AnnData 0.7
            return self.coded(node, node.file[levels])
        sides = node.shape[::-1] if self.matlab else node.shape
        variable = Variable(sides, _kind(node.dtype), cache(partial(self.load, node)))
        if {"scale_factor", "add_offset"} & set(node.attrs):
            variable.scale = node.attrs.get("scale_factor", 1.0), node.attrs.get("add_offset", 0.0)
        return variable

    def compound(self, group: Any) -> Variable | None:
        """A group that stands for one array."""
        shape = group.attrs.get("shape", group.attrs.get("h5sparse_shape"))
        form = as_text(group.attrs.get("encoding-type", group.attrs.get("h5sparse_format", "")))
        sides: tuple[int, ...]
        parts: tuple[str, ...] = ("data", "indices", "indptr")
        if "MATLAB_sparse" in group.attrs and holds(group, "jc"):
            parts = ("data", "ir", "jc")
            sides = (int(group.attrs["MATLAB_sparse"]), group["jc"].size - 1)
            variable = self.compressed(group, parts, sides, by_row=False)
        elif holds(group, *parts) and (shape is not None or holds(group, "shape")):
            sides = tuple(map(int, self.load(group["shape"]) if shape is None else shape))
            is_10x = holds(group, "barcodes")  # genes by cells, in columns: cells in rows
            by_row = is_10x or ("csr" in form if form else group["indptr"].size == sides[0] + 1)
            variable = self.compressed(group, parts, sides[::-1] if is_10x else sides, by_row)
            parts += ("shape",)
        elif holds(group, *(parts := ("codes", "categories"))):
            variable = self.coded(group["codes"], group["categories"])
        elif holds(group, *(parts := ("values", "mask"))) and form.startswith("nullable"):
            values, mask = (partial(self.load, group[part]) for part in parts)
            load = cache(lambda: np.where(mask(), "", values().astype(str)))
            variable = Variable(group["values"].shape, "U", load)
        else:
            return None
        self.claimed |= {f"{group.name}/{part}".lstrip("/") for part in parts}
        return variable

    def compressed(self, group: Any, parts: tuple, shape: tuple, by_row: bool) -> Variable:
        def load() -> Any:
            limits.check_shape(shape, 0)
            build = sparse.csr_array if by_row else sparse.csc_array
            if not holds(group, *parts):  # MATLAB stores no values of an all-zero matrix
                return build(shape)
            data, indices, starts = (self.load(group[part]).ravel() for part in parts)
            return build((data, indices.astype(np.int64), starts.astype(np.int64)), shape=shape)

        return Variable(shape, "f", cache(load))

    def coded(self, codes: Any, levels: Any) -> Variable:
        names: Any = self.variable(levels)  # the code -1, which is missing, takes the last
        load = cache(lambda: np.append(names.load().astype(str), "")[self.load(codes)])
        return Variable(codes.shape, "U", load)


def _known(values: np.ndarray, attributes: Any) -> np.ndarray:
    """By NetCDF's conventions, which mark no-data by its value or by a range."""
    fills = [attributes.get(name, np.nan) for name in ("_FillValue", "missing_value")]
    known = without_fill(values, np.concatenate(fills, axis=None))
    if as_text(attributes.get("_Unsigned")).lower() == "true":
        known = np.where(values < 0, known + 256.0**values.itemsize, known)
    ends = attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)
    low, high = attributes.get("valid_range", ends)
    is_limited = np.isfinite(low) or np.isfinite(high)
    return np.where((known < low) | (known > high), np.nan, known) if is_limited else known


def _kind(dtype: np.dtype) -> str:
    if dtype.names == ("real", "imag"):
        return "c"
    return "U" if h5py.check_string_dtype(dtype) else dtype.kind

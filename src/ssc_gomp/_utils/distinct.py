"""Unit rows, and the rows that are zero or repeat an earlier one.

A point's copy fits it exactly, so the two would choose each other and nothing else, and form an
island in the graph. The estimators therefore cluster one row of each group.

They take those rows in an order that depends on the values alone. Random starts, samples and ties
all go by position, so otherwise a shuffle would act as another seed.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .checks import Matrix, without_empty_columns
from .jit import in_place, kernel
from .rows import renumber
from .threads import parallel_map, serial_blas, spans

_SAME = 1e-6  # distance between unit rows; as the tolerance of an exact fit
_FULL = 0.1  # the share of nonzeros from which rows count as long
_SKETCH = 16  # random projections that stand in for a row when distances are compared


def unit_rows(X: Matrix) -> tuple[Matrix, np.ndarray]:
    """A copy of `X` with rows of unit length, and their norms. No magnitude overflows."""
    unit = X.copy() if sparse.issparse(X) else np.array(X, order="C")
    _scale_rows(*_entries(unit), norms := np.zeros(unit.shape[0]))
    return unit, norms


def _entries(X: Matrix) -> tuple[np.ndarray, np.ndarray]:
    """The stored values, and where each row starts among them."""
    if isinstance(X, np.ndarray):
        return X.reshape(-1), np.arange(len(X) + 1) * X.shape[1]
    return X.data, X.indptr.astype(np.int64)


@in_place
def _scale_rows(values: np.ndarray, indptr: np.ndarray, norms: np.ndarray) -> None:
    for i in range(len(norms)):
        row, largest, total = values[indptr[i] : indptr[i + 1]], 1.0, 0.0
        for j in range(len(row)):
            total += np.float64(row[j]) ** 2
        if not 1e-200 < total < 1e200:
            largest, total = 0.0, 0.0
            for j in range(len(row)):
                largest = max(largest, abs(row[j]))
            if largest == 0:
                continue
            for j in range(len(row)):
                row[j] /= largest
                total += np.float64(row[j]) ** 2
        inverse = 1 / math.sqrt(total)
        for j in range(len(row)):
            row[j] *= inverse
        norms[i] = largest * math.sqrt(total)


class Distinct(NamedTuple):
    """Row i is `factor[i]` times row `keep[owner[i]]`. An all-zero row has owner -1."""

    keep: np.ndarray
    owner: np.ndarray
    factor: np.ndarray

    @classmethod
    def find(cls, unit: Matrix, norms: np.ndarray) -> "Distinct":
        """Group the results of `unit_rows` into multiples of one another."""
        live = np.flatnonzero(norms)
        sketch = _sketch(unit)[live]
        group = _group(sketch, np.argsort(np.abs(sketch[:, 0]), kind="stable"))
        return cls._of(len(norms), live, group, sketch, sketch[:, -1])

    @classmethod
    def equal(cls, X: Matrix) -> "Distinct":
        """Group the rows that are equal in every digit, wherever the origin lies."""
        unit, norms = unit_rows(X)
        live = np.flatnonzero(norms)
        hashes, group = np.unique(digests(X)[live], return_inverse=True)
        return cls._of(len(norms), live, group, _sketch(unit)[live], hashes[group])

    @classmethod
    def hashed(cls, X: Matrix, threads: int) -> "Distinct":
        """The same groups without a copy of `X`, in an order that a change of scale reshuffles."""
        parts = spans(X.shape[0], 2**14)
        hashes = np.concatenate(parallel_map(lambda part: digests(X[part]), parts, threads))
        values, owner = np.unique(hashes, return_inverse=True)
        keep = np.full(len(values), len(owner))
        np.minimum.at(keep, owner, np.arange(len(owner)))
        zero = int(values[0] == 0)
        return cls(keep[zero:], owner - zero, np.broadcast_to(1.0, len(owner)))

    @classmethod
    def _of(
        cls, size: int, live: np.ndarray, group: np.ndarray, sketch: np.ndarray, ties: np.ndarray
    ) -> "Distinct":
        first = np.full(len(live), len(live))
        np.minimum.at(first, group, np.arange(len(live)))
        first = first[group]
        keep, position = np.unique(first, return_inverse=True)
        # Rounded, because the last digits of a product depend on the row's place in its block.
        by_value = np.lexsort((ties[keep], np.abs(sketch[keep, 0]).round(11)))
        keep, position = keep[by_value], by_value.argsort()[position]
        owner, factor = np.full(size, -1), np.zeros(size)
        owner[live] = position
        factor[live] = np.sign(np.einsum("ij,ij->i", sketch, sketch[first]))
        return cls(live[keep], owner, factor)

    def among(self, groups: np.ndarray) -> "Distinct":
        """Only these groups, in this order. The rows of the others have no owner."""
        place = np.full(len(self.keep), -1)
        place[groups] = np.arange(len(groups))
        return Distinct(self.keep[groups], self.spread(place, -1), self.factor)

    def select(self, X: Matrix) -> Matrix:
        return X[self.keep]

    def spread(self, values: np.ndarray, fill: float) -> np.ndarray:
        """Give every row the value of its group, and all-zero rows `fill`."""
        return np.append(values, np.array(fill, values.dtype))[self.owner]

    def spread_labels(self, labels: np.ndarray) -> np.ndarray:
        """Every row's cluster, numbered by first appearance. All-zero rows get -1."""
        spread, live = self.spread(labels, -1), self.owner >= 0
        spread[live] = renumber(spread[live])
        return spread

    def spread_weights(
        self, coef: sparse.csr_array, norms: np.ndarray | None = None
    ) -> sparse.csr_array:
        """Weights among all rows from those among the kept ones; `norms` if rows were not unit."""
        size, live = len(self.owner), np.flatnonzero(self.owner >= 0)
        factor = self.factor[live]
        if norms is not None:
            factor = factor * norms[live] / norms[self.keep[self.owner[live]]]
        lengths = np.zeros(size + 1, np.int64)
        lengths[live + 1] = np.diff(coef.indptr)[self.owner[live]]
        starts = lengths.cumsum()
        index = np.int32 if max(size, starts[-1]) < 2**31 else np.int64  # as scikit-learn needs
        if coef.nnz > max(_FULL * coef.shape[0] ** 2, 2**16):
            data, columns = np.empty(starts[-1], coef.dtype), np.empty(starts[-1], index)
            given, order = (coef.indptr, coef.indices, coef.data), self.keep.argsort()
            _spread_rows(given, self.owner[live], factor, order, self.keep[order], data, columns)
        else:
            rows = coef[self.owner[live]]
            data, columns = rows.data, self.keep.astype(index)[rows.indices]
            data *= np.repeat(factor, lengths[live + 1])
        spread = sparse.csr_array((data, columns, starts.astype(index)), shape=(size, size))
        spread.sort_indices()
        return spread

    def spread_graph(self, graph: sparse.csr_array) -> sparse.csr_array:
        """A graph among all rows, in which a copy has the links of the row that stands for it."""
        links = self.spread_weights(graph)
        np.abs(links.data, out=links.data)
        has_copies = np.count_nonzero(self.owner >= 0) > len(self.keep)
        return sparse.csr_array(links.maximum(links.T)) if has_copies else links


@kernel
def _spread_rows(
    given: tuple[np.ndarray, ...],
    owners: np.ndarray,
    factors: np.ndarray,
    order: np.ndarray,
    places: np.ndarray,
    data: np.ndarray,
    columns: np.ndarray,
) -> None:
    """Long rows are put in `order` through a dense copy, which is quicker than a sort."""
    (indptr, indices, values), row, count = given, np.full(len(order), np.nan), 0
    for owner, factor in zip(owners, factors):  # noqa: B905
        for at in range(indptr[owner], indptr[owner + 1]):
            row[indices[at]] = values[at]
        for t, j in enumerate(order):
            if not math.isnan(row[j]):
                data[count], columns[count], row[j] = factor * row[j], places[t], np.nan
                count += 1


def _sketch(unit: Matrix) -> np.ndarray:
    unit = without_empty_columns(unit)
    size, n = unit.shape
    directions = np.random.default_rng(0).standard_normal((n, _SKETCH))
    if sparse.issparse(unit):
        return unit @ directions
    with serial_blas():
        return np.vstack([unit[part] @ directions for part in spans(size, 1 + 2**20 // n)])


def digests(X: Matrix) -> np.ndarray:
    """64 bits for each row, from its non-zero entries. An all-zero row has 0."""
    indices = np.zeros(0, np.int64) if isinstance(X, np.ndarray) else X.indices.astype(np.int64)
    _digest(*_entries(X), indices, hashes := np.empty(X.shape[0], np.uint64))
    return hashes


@in_place
def _digest(
    values: np.ndarray, indptr: np.ndarray, indices: np.ndarray, digests: np.ndarray
) -> None:
    shift = np.uint64(31)
    for i in range(len(digests)):
        total = np.uint64(0)
        for at in range(indptr[i], indptr[i + 1]):
            column = np.uint64(indices[at] if len(indices) else at - indptr[i])
            mixed = np.float64(values[at]).view(np.uint64) + column * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ (mixed >> shift)) * np.uint64(0xBF58476D1CE4E5B9)
            mixed = (mixed ^ (mixed >> shift)) * np.uint64(0x94D049BB133111EB)
            total += (mixed ^ (mixed >> shift)) * np.uint64(values[at] != 0)
        digests[i] = total


@kernel
def _group(sketch: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Sweep the rows by their first coordinate, comparing each with the recent group leaders."""
    group, leaders = np.empty(len(order), np.int64), np.empty(len(order), np.int64)
    count, limit = 0, _SKETCH * _SAME**2
    for i in order:
        group[i], at = i, count - 1
        while at >= 0 and (abs(sketch[i, 0]) - abs(sketch[leaders[at], 0])) ** 2 <= limit:
            minus = plus = 0.0
            for t in range(sketch.shape[1]):
                minus += (sketch[i, t] - sketch[leaders[at], t]) ** 2
                plus += (sketch[i, t] + sketch[leaders[at], t]) ** 2
            if min(minus, plus) <= limit:
                group[i] = leaders[at]
                break
            at -= 1
        if group[i] == i:
            leaders[count] = i
            count += 1
    return group

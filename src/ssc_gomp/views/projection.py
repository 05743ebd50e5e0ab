"""From features to a few hundred coordinates, by a randomized SVD of the unit rows."""

import sys
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from .._utils.checks import Matrix
from .._utils.distinct import unit_rows
from .._utils.rows import dense, density, eigenpairs, take_columns, to_sphere
from .._utils.threads import parallel_map, spans

_PANEL = 75  # columns in one product; fixed, so that rounding is the same on any thread count
_SPARSE = 0.05  # of the entries; a wide matrix with fewer is multiplied faster as a sparse one
COMMON = 2048  # columns of sparse data that have a row of the basis to themselves


class Coordinates(NamedTuple):
    unit: Matrix  # the features at unit length, less the columns that no fitted row has
    reduced: np.ndarray  # their projection
    lengths: np.ndarray  # of the features, over the longest fitted row's


class Projection(NamedTuple):
    """The map `unit[:, columns] @ postings @ basis`. A step that is None is left out.

    A dense basis for all the columns of wide sparse data would be far larger than the data. But
    each axis is a mixture of the fitted rows. So `postings` sends a rare column to the few rows
    that have it, and `basis` holds a row for each common column and for each fitted row.
    """

    scale: float  # brings the longest row's norm within range
    longest: float
    columns: np.ndarray | None = None
    postings: sparse.csr_array | None = None
    basis: np.ndarray | None = None

    def __call__(self, features: Matrix) -> Coordinates:
        if self.columns is not None:
            features = sparse.csr_array(features)
        unit, norms = unit_rows(features if self.scale == 1 else features * self.scale)
        unit = dense(unit) if self.columns is None else take_columns(unit, self.columns)
        reduced = unit if self.postings is None else unit @ self.postings
        reduced = dense(reduced) if self.basis is None else reduced @ self.basis
        return Coordinates(unit, reduced, _relative(norms, self.longest))


def project(
    features: Matrix, rank: int, rng: np.random.Generator, threads: int
) -> tuple[Projection, Coordinates]:
    """Onto at most `rank` dimensions that hold most of the rows; fewer features are all kept."""
    wide = features.shape[1] > rank
    if wide and isinstance(features, np.ndarray) and density(features) < _SPARSE:
        features = sparse.csr_array(features)
    unit, norms = unit_rows(features)
    scale = 2.0**-64 if np.isinf(norms).any() else 1.0
    norms = norms if scale == 1 else unit_rows(features * scale)[1]
    projection = Projection(scale, float(norms.max()) or 1.0)
    if wide and not isinstance(unit, np.ndarray):
        projection = projection._replace(columns=(columns := np.unique(unit.indices)))
        unit = take_columns(unit, columns)
    else:
        unit = dense(unit)
    if unit.shape[1] > rank:
        reduced, postings, basis = _nystrom(unit, rank, rng, threads)
        projection = projection._replace(postings=postings, basis=basis)
    else:
        reduced = dense(unit)
    return projection, Coordinates(unit, reduced, _relative(norms, projection.longest))


def _relative(norms: np.ndarray, longest: float) -> np.ndarray:
    with np.errstate(over="ignore"):
        lengths = np.minimum(norms, sys.float_info.max) / longest
    return np.where(norms > 0, lengths.clip(1e-300, 1e100), 0)


def _nystrom(
    unit: Matrix, rank: int, rng: np.random.Generator, threads: int
) -> tuple[np.ndarray, sparse.csr_array | None, np.ndarray]:
    """The rows' coordinates, and the `postings` and `basis` that give them.

    The first axis is the rows' mean, which far from the origin would drown the rest. The others
    come from the Nyström form of a randomized SVD, which is exact up to its rank and touches the
    data through products only.
    """
    size, n = unit.shape
    total = unit.sum(axis=0)
    mean = to_sphere(total[None]).T
    along = unit @ mean
    common: np.ndarray | slice = slice(None)
    if not isinstance(unit, np.ndarray) and n > COMMON + size:
        common = np.sort(np.argsort(-np.bincount(unit.indices), kind="stable")[:COMMON])

    def times_gram(block: np.ndarray) -> list[np.ndarray]:
        """The product, and the common rows of its first half. Neither has the mean's part."""

        def panel(columns: slice) -> tuple[np.ndarray, np.ndarray]:
            mixed = unit.T @ block[:, columns]
            mixed -= mean * (mean.T @ mixed)
            left = mean.T @ mixed  # by rounding
            return unit @ mixed - along * left, mixed[common] - mean[common] * left

        parts = parallel_map(panel, spans(block.shape[1], _PANEL), threads)
        return [np.hstack(halves) for halves in zip(*parts, strict=True)]

    if size < rank:
        span = np.eye(size)
    else:
        sketch = times_gram(rng.standard_normal((size, rank - 1)))[0]
        span = linalg.qr(sketch, mode="economic", overwrite_a=True, check_finite=False)[0]
    image, mixed = times_gram(span)
    values, vectors = eigenpairs(span.T @ image)
    vectors /= np.sqrt(values)
    reduced, basis = np.hstack([along, image @ vectors]), np.hstack([mean[common], mixed @ vectors])
    if isinstance(common, slice):
        return reduced, None, basis
    shares, weight = span @ vectors, 1 / (np.linalg.norm(total) or np.inf)
    shares -= weight * (along.T @ shares)
    rare = np.ones(n)
    rare[common] = 0
    own = sparse.csr_array((np.ones(COMMON), (common, np.arange(COMMON))), (n, COMMON))
    postings = sparse.hstack([own, sparse.diags_array(rare) @ unit.T], "csr")
    return reduced, postings, np.block([[basis], [np.full((size, 1), weight), shares]])

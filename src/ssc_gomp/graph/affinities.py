"""From coefficients C, dense or sparse, to a graph. Each function is one choice of `affinity`.

For other settings pass a function, such as `functools.partial(doubly_stochastic, eta=0.01)`.
"""

import warnings
from itertools import combinations_with_replacement

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, as_matrix, check_int, check_real
from .._utils.distinct import unit_rows as _scaled
from .._utils.jit import in_place
from .._utils.memory import check_pairs
from .._utils.rows import batches, dense, squares, stack, to_csr, to_sphere
from .._utils.threads import spans
from .unit_rows import NEGLIGIBLE, affinity_matrix

__all__ = ["angular", "doubly_stochastic", "low_rank", "nearest", "symmetric", "unit_rows"]

_TILE = 128  # rows and columns of a transpose that stay in the cache
_NULL = 1e-4  # singular values under this share of the largest are left out


def symmetric(coef: Matrix) -> Matrix:
    """|C| + |C|ᵀ."""
    if not isinstance(coef, np.ndarray):
        return (sizes := abs(coef)) + sizes.T
    graph, tiles = np.abs(coef), spans(len(coef), _TILE)
    for rows, columns in combinations_with_replacement(tiles, 2):
        graph[rows, columns] += graph[columns, rows].T
        graph[columns, rows] = graph[rows, columns].T
    return graph


def unit_rows(coef: Matrix) -> Matrix:
    """|C| + |C|ᵀ, after scaling each row of C to length 1."""
    if not isinstance(coef, np.ndarray):
        return affinity_matrix(to_csr(coef))
    graph = symmetric(_scaled(coef.astype(np.float64, copy=False))[0])
    graph[graph <= NEGLIGIBLE] = 0
    return to_csr(graph)


def nearest(coef: Matrix, n_neighbors: int = 3) -> Matrix:
    """Each unit row of C joined to the nearest other rows, as You et al. (2016) do on MNIST.

    Rows at a right angle or more are not joined.
    """
    from ..pursuit.driver import closest_points

    rows = _scaled(as_matrix(coef))[0]
    # With one more entry of 1, an inner product is 1 + the cosine, so its size tells the sign.
    join, ones = (np if isinstance(rows, np.ndarray) else sparse).hstack, squares(rows)[:, None] > 0
    count = check_int("n_neighbors", n_neighbors, 1)
    links = closest_points(as_matrix(join([rows, ones])), count, 1 + 1e-9)
    return symmetric(links.sign()) / 2


def angular(coef: Matrix, power: float = 4, span: np.ndarray | None = None) -> np.ndarray:
    """LRR's (Liu et al., 2013): with Cᵀ = UΣVᵀ, the cosines between the rows of U√Σ, to a power.

    `span` may hold orthonormal columns that span the rows of C, which saves an N × N SVD.
    """
    check_pairs(coef.shape[0], "The angular affinity")
    reduced = dense(coef) if span is None else coef @ span
    energies, axes = np.linalg.eigh(reduced.T @ reduced)
    kept = energies > _NULL**2 * energies.max(initial=0)
    axes = axes[:, kept] * energies[kept] ** 0.25
    rows = to_sphere(axes if span is None else span @ axes)
    return np.abs(rows @ rows.T) ** check_real("power", power, 0)


def low_rank(
    coef: Matrix, n_clusters: int, subspace_dim: int = 10, mass: float = 0.1, power: float = 3.5
) -> np.ndarray:
    """DSC-Net's (Ji et al., 2017).

    Each row keeps its `strongest` entries, and the result is averaged with its transpose. The
    angular affinity then comes from the top `subspace_dim`·`n_clusters` + 1 singular vectors, with
    negative cosines set to 0.
    """
    from scipy.sparse.linalg import eigsh

    check_pairs(size := coef.shape[0], "The low-rank affinity")
    kept = strongest(coef, mass)
    kept = (kept + kept.T) / 2
    rank = check_int("subspace_dim", subspace_dim, 1) * check_int("n_clusters", n_clusters, 1) + 1
    if 10 * rank < size and kept.nnz:
        values, axes = eigsh(kept, rank, v0=np.random.default_rng(0).standard_normal(size))
    else:
        values, axes = np.linalg.eigh(kept.toarray())
    top = np.argsort(-np.abs(values), kind="stable")[:rank]
    rows = to_sphere(axes[:, top] * np.sqrt(np.abs(values[top])))
    return np.maximum(rows @ rows.T, 0) ** check_real("power", power, 0)


def doubly_stochastic(coef: Matrix, eta: float = 0.1) -> np.ndarray:
    """A-DSSC's (Lim, Vidal and Haeffele, 2020): A + Aᵀ, for the doubly stochastic A that
    minimises −⟨|C|, A⟩ + `eta`/2·‖A‖². A smaller `eta` gives a sparser graph."""
    from scipy.optimize import minimize
    from sklearn.exceptions import ConvergenceWarning

    check_pairs(size := coef.shape[0], "The doubly stochastic affinity")
    scaled = np.abs(dense(coef)) / check_real("eta", eta, 1e-12)

    def dual(prices: np.ndarray) -> tuple[float, np.ndarray]:
        """Of a multiplier for each row and each column."""
        energy = _excess(scaled, prices, sums := np.zeros(2 * size))
        return prices.sum() + energy / 2, 1 - sums

    start = np.concatenate([scaled.max(axis=1), scaled.max(axis=0)]) / 2 - 0.5
    options = {"gtol": 1e-5, "ftol": 0, "maxiter": 5000}
    found = minimize(dual, start, jac=True, method="L-BFGS-B", options=options)
    if (gap := np.abs(found.jac).max()) > 1e-3:
        message = f"The doubly stochastic affinity did not converge: a sum is {gap:.2g} from 1."
        warnings.warn(f"{message} Raise eta.", ConvergenceWarning, stacklevel=2)
    scaled -= found.x[:size, None]
    scaled -= found.x[size:]
    return symmetric(np.maximum(scaled, 0, out=scaled))


@in_place
def _excess(values: np.ndarray, prices: np.ndarray, sums: np.ndarray) -> float:
    """‖A‖², where A is what `values` have above the prices of their row and column. A's sums by
    row and by column are added to `sums`."""
    size, energy = len(values), 0.0
    by_column, column_prices = sums[size:], prices[size:]
    for i in range(size):
        row, price, total = values[i], prices[i], 0.0
        for j in range(size):
            entry = row[j] - price - column_prices[j]
            entry = entry if entry > 0 else 0.0
            by_column[j] += entry
            total, energy = total + entry, energy + entry**2
        sums[i] = total
    return energy


def strongest(coef: Matrix, mass: float) -> sparse.csr_array:
    """Each row's largest entries, as few as hold this share of its ℓ1 norm."""
    mass = check_real("mass", mass, 0, 1)

    def keep(rows: np.ndarray) -> sparse.csr_array:
        falling = -np.sort(-np.abs(rows), axis=1)
        held = falling.cumsum(axis=1)
        last = (held >= mass * held[:, -1:]).argmax(axis=1)[:, None]
        return to_csr(np.where(np.abs(rows) >= np.take_along_axis(falling, last, 1), rows, 0))

    return to_csr(stack([keep(dense(coef[part])) for part in batches(coef)]))

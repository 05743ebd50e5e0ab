"""From coefficients C, dense or sparse, to a graph. Each function is one choice of `affinity`.

For other settings pass a function, such as `functools.partial(doubly_stochastic, eta=0.01)`.
"""

import warnings

import numpy as np
from scipy import sparse

from .._utils.checks import Matrix, check_int, check_real
from .._utils.distinct import unit_rows as _scaled
from .._utils.memory import check_pairs
from .._utils.rows import batches, dense, stack, to_csr, to_sphere
from .unit_rows import affinity_matrix

__all__ = ["angular", "doubly_stochastic", "low_rank", "nearest", "symmetric", "unit_rows"]

_NULL = 1e-4  # singular values under this share of the largest are left out


def symmetric(coef: Matrix) -> Matrix:
    """|C| + |C|ᵀ."""
    sizes = abs(coef)
    return sizes + sizes.T


def unit_rows(coef: Matrix) -> Matrix:
    """|C| + |C|ᵀ, after scaling each row of C to length 1."""
    return affinity_matrix(to_csr(coef))


def nearest(coef: Matrix, n_neighbors: int = 3) -> Matrix:
    """Each unit row of C joined to the nearest other rows, as You et al. (2016) do on MNIST."""
    from sklearn.neighbors import kneighbors_graph

    count = min(check_int("n_neighbors", n_neighbors, 1), coef.shape[0] - 1)
    rows = _scaled(coef)[0]
    links = kneighbors_graph(sparse.csr_matrix(rows) if sparse.issparse(rows) else rows, count)
    return symmetric(sparse.csr_array(links)) / 2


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

    def primal(prices: np.ndarray) -> np.ndarray:
        """A, from a multiplier for each row and each column."""
        A = scaled - prices[:size, None]
        A -= prices[size:]
        return np.maximum(A, 0, out=A)

    def dual(prices: np.ndarray) -> tuple[float, np.ndarray]:
        A = primal(prices)
        return prices.sum() + np.vdot(A, A) / 2, 1 - np.concatenate([A.sum(axis=1), A.sum(axis=0)])

    start = np.concatenate([scaled.max(axis=1), scaled.max(axis=0)]) / 2 - 0.5
    options = {"gtol": 1e-5, "ftol": 0, "maxiter": 5000}
    found = minimize(dual, start, jac=True, method="L-BFGS-B", options=options)
    if (gap := np.abs(found.jac).max()) > 1e-3:
        message = f"The doubly stochastic affinity did not converge: a sum is {gap:.2g} from 1."
        warnings.warn(f"{message} Raise eta.", ConvergenceWarning, stacklevel=2)
    return symmetric(primal(found.x))


def strongest(coef: Matrix, mass: float) -> sparse.csr_array:
    """Each row's largest entries, as few as hold this share of its ℓ1 norm."""
    mass = check_real("mass", mass, 0, 1)

    def keep(rows: np.ndarray) -> sparse.csr_array:
        falling = -np.sort(-np.abs(rows), axis=1)
        held = falling.cumsum(axis=1)
        last = (held >= mass * held[:, -1:]).argmax(axis=1)[:, None]
        return to_csr(np.where(np.abs(rows) >= np.take_along_axis(falling, last, 1), rows, 0))

    return to_csr(stack([keep(dense(coef[part])) for part in batches(coef)]))

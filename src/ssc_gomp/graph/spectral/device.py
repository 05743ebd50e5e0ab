"""The products with the graph, and the runs of k-means, on a PyTorch device."""

import warnings
from collections.abc import Callable

import numpy as np
import torch
from scipy import sparse
from torch import Tensor

from ..._utils.devices import Device, fetch, put
from .kmeans import MAX_STEPS, SETTLED


def multiplier(graph: sparse.csr_array, device: Device) -> Callable[[Tensor], Tensor]:
    """A function that multiplies a block of vectors by `graph`."""
    graph = graph if graph.has_sorted_indices else graph.sorted_indices()
    arrays = graph.indptr, graph.indices.astype(graph.indptr.dtype, copy=False), graph.data
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sparse CSR tensor support is in beta")
        matrix = torch.sparse_csr_tensor(
            *(put(array, device) for array in arrays),
            graph.shape,
            device=device,
            check_invariants=False,
        )
    return matrix.matmul


def run_kmeans(points: Tensor, draws: np.ndarray) -> tuple[float, np.ndarray]:
    """As `kmeans._run`, from the same draws."""
    k, squares = len(draws), (points * points).sum(1)
    centres, inertia = _seed(points, squares, put(draws, points.device)), np.inf
    for _ in range(MAX_STEPS):
        cost, labels = _distances(points, squares, centres).min(1)
        counts, previous, inertia = labels.bincount(minlength=k), inertia, float(cost.sum())
        for empty in (counts == 0).nonzero()[:, 0].tolist():
            worst = cost.masked_fill(counts[labels] < 2, -np.inf).argmax()
            counts[labels[worst]] -= 1
            labels[worst], counts[empty] = empty, 1
        if inertia >= previous * (1 - SETTLED):
            break
        # A product sums in a fixed order, which additions by index would not.
        members = labels == torch.arange(k, device=points.device)[:, None]
        centres = members.double() @ points / counts[:, None]
    return inertia, fetch(labels)


def _seed(points: Tensor, squares: Tensor, draws: Tensor) -> Tensor:
    picked, nearest, chances = [], torch.full_like(squares, np.inf), torch.ones_like(squares)
    for levels in [draws[0, :1], *draws[1:]]:
        cumulative = chances.cumsum(0)
        tried = torch.searchsorted(cumulative[:-1], levels * cumulative[-1], right=True)
        distances = (
            _distances(points, squares, points[tried]).clamp_(min=0).minimum(nearest[:, None])
        )
        best = int(distances.sum(0).argmin())
        nearest = chances = distances[:, best]
        picked.append(tried[best])
    return points[torch.stack(picked)]


def _distances(points: Tensor, squares: Tensor, centres: Tensor) -> Tensor:
    """Squared, by point and centre."""
    return (points @ (-2 * centres.T)).add_(squares[:, None]).add_((centres * centres).sum(1))

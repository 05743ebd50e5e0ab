"""Find each residual's best candidates through a float16 product.

Of that product only the largest size in each tile of points is kept. A bound on the rounding
error makes it a ceiling for the tile. The tiles with the highest ceilings are scored in float64,
and more of them until no other ceiling reaches the scores that were found. So float64 decides.
"""

import math

import numpy as np
import torch
from torch import Tensor

from ..._utils.devices import Device, put, work_bytes
from ..._utils.rows import batches
from ..._utils.threads import spans
from ..block import TIE

TILE = 128  # points
_SPARE = 3  # tiles scored at first, beyond one for each candidate that is wanted
_FEW = 32  # if over one tile in so many must be gathered, the whole float64 product is quicker
_SCALE = 2.0**7  # the length of a unit vector in float16, far from overflow and from underflow
_HALF = 2.0**-11  # float16's relative rounding error


class Screen:
    """Holds the points on the device, with zero rows that fill the last tile."""

    def __init__(self, X: np.ndarray, device: Device) -> None:
        self.size, n = X.shape
        shape = -(-self.size // TILE) * TILE, -(-n // 8) * 8  # tensor cores take 8 columns a time
        held = shape[0] * (n * X.itemsize + 2 * shape[1] + 8)
        self.work = work_bytes(device, held, f"{self.size:,} points with {n:,} features")
        dtype = torch.float32 if X.dtype == np.float32 else torch.float64
        self.points = torch.zeros((shape[0], n), dtype=dtype, device=device)
        self.norms = torch.zeros(shape[0], dtype=torch.float64, device=device)
        self.coarse = torch.zeros(shape, dtype=torch.float16, device=device)
        for part in batches(X):
            self.points[part] = put(X[part], device)
            self.norms[part] = length(self.points[part].double())
        self.longest = float(self.norms.max())
        for part in batches(X):
            self.coarse[part, :n] = self.points[part].double() / self.longest * _SCALE
        # The two operands' rounding and a sum in float32, which may truncate. Then underflow.
        margins = (2.02 * _HALF + n * 2.0**-22) * self.norms.view(-1, TILE).amax(1) / self.longest
        self._margins = (margins + math.sqrt(n) * 2.0**-19).float()

    def closest(
        self, residuals: Tensor, excluded: Tensor, count: int, least: Tensor
    ) -> tuple[Tensor, Tensor]:
        """As `Products.closest`, for the residuals themselves."""
        chosen = excluded.new_empty((len(residuals), count))
        best = residuals.new_empty(chosen.shape)
        rows = min(4096, max(1, self.work // (32 * len(self._margins))))
        for part in spans(len(residuals), rows):
            self._fill(residuals[part], excluded[part], least[part], chosen[part], best[part])
        return chosen, best

    def _fill(
        self, residuals: Tensor, excluded: Tensor, least: Tensor, chosen: Tensor, best: Tensor
    ) -> None:
        (size, n), count, lengths = self.points.shape, chosen.shape[1], length(residuals)
        waiting, taken = torch.arange(len(residuals), device=residuals.device), count + _SPARE
        most = (len(self._margins) - 1) // _FEW
        ceilings = self._ceilings(residuals / lengths[:, None]) if taken <= most else None
        while ceilings is not None and len(waiting) and taken <= most:
            highest, tiles = ceilings[waiting].topk(taken + 1)
            for part in spans(len(waiting), max(1, self.work // (16 * taken * TILE * (n + 4)))):
                rows = waiting[part]
                scores, columns = self._in_tiles(residuals[rows], excluded[rows], tiles[part, :-1])
                chosen[rows], best[rows] = self._choose(scores, columns, lengths[rows], count)
            bars = torch.maximum(best[waiting, -1], least[waiting]) / lengths[waiting]
            waiting, taken = waiting[highest[:, -1].double() * self.longest >= bars], 4 * taken
        everyone = torch.arange(size, device=residuals.device)
        for rows in waiting.split(max(1, self.work // (40 * size))) if len(waiting) else ():
            scores = self._everywhere(residuals[rows], excluded[rows])
            columns = everyone.expand(scores.shape)
            chosen[rows], best[rows] = self._choose(scores, columns, lengths[rows], count)

    def peaks(self, units: Tensor) -> Tensor:
        """For each unit row and tile, the largest |product| in float16, over the longest point."""
        halves = self.coarse.new_zeros((len(units), self.coarse.shape[1]))
        halves[:, : units.shape[1]] = units * _SCALE
        peaks = self._margins.new_empty((len(units), len(self._margins)))
        for tiles in spans(peaks.shape[1], max(1, self.work // (4 * len(units) * TILE))):
            products = halves @ self.coarse[tiles.start * TILE : tiles.stop * TILE].T
            products = products.view(len(units), -1, TILE)
            peaks[:, tiles] = torch.linalg.vector_norm(products, math.inf, dim=2)
        return peaks.div_(_SCALE**2)

    def _ceilings(self, units: Tensor) -> Tensor:
        return self.peaks(units).mul_(1 + 1.01 * _HALF).add_(self._margins)

    def _in_tiles(
        self, residuals: Tensor, excluded: Tensor, tiles: Tensor
    ) -> tuple[Tensor, Tensor]:
        """The exact scores of each row's own tiles, and their points by rising index."""
        tiles = tiles.sort().values
        columns = (tiles[:, :, None] * TILE + torch.arange(TILE, device=tiles.device)).flatten(1)
        points = self.points.view(-1, TILE, self.points.shape[1])[tiles].flatten(1, 2)
        scores = (points.double() @ residuals[:, :, None])[:, :, 0].abs_()
        places = torch.searchsorted(columns, excluded).clamp_(max=columns.shape[1] - 1)
        rows, which = (columns.gather(1, places) == excluded).nonzero(as_tuple=True)
        scores[rows, places[rows, which]] = -math.inf
        return scores.masked_fill_(columns >= self.size, -math.inf), columns

    def _everywhere(self, residuals: Tensor, excluded: Tensor) -> Tensor:
        scores = residuals.new_empty((len(residuals), len(self.points)))
        for part in spans(len(self.points), max(1, self.work // (32 * self.points.shape[1]))):
            scores[:, part] = (residuals @ self.points[part].double().T).abs_()
        scores[:, self.size :] = -math.inf
        return scores.scatter_(1, excluded, -math.inf)

    def _choose(
        self, scores: Tensor, columns: Tensor, lengths: Tensor, count: int
    ) -> tuple[Tensor, Tensor]:
        """The best `columns` and their scores. Of those that tie, the lowest index wins."""
        best, places = scores.topk(min(count + 1, scores.shape[1]))
        slacks = TIE * lengths[:, None] * self.norms[columns.gather(1, places)]
        tied = (best[:, :-1] - best[:, 1:] <= slacks[:, :-1]).any(1).nonzero()[:, 0]
        if len(tied):
            left, each = scores[tied], torch.arange(len(tied), device=tied.device)
            for t in range(count):
                top, at = left.max(1)
                floors = top - TIE * lengths[tied] * self.norms[columns[tied, at]]
                first = (left >= floors[:, None]).byte().argmax(1)
                places[tied, t], best[tied, t] = first, left[each, first]
                left[each, first] = -math.inf
        return columns.gather(1, places[:, :count]).clamp_(max=self.size - 1), best[:, :count]


def length(vectors: Tensor) -> Tensor:
    return torch.linalg.vector_norm(vectors, dim=-1)

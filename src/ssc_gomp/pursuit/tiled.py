"""The search in memory linear in the number of points.

An iteration screens the residuals of a block of points against all the points, a tile at a time,
and then refits each of them. Points that have finished drop out of the block.
"""

import math
import threading
from concurrent.futures import CancelledError

import numpy as np

from .._utils.jit import in_place, kernel
from .._utils.rows import squares
from . import simd
from .block import Block, Least, Residuals, dot, four, plus
from .least_squares import Fits, add_neighbour, conclude
from .rule import GO_ON, Rule
from .screens import TILE, Contest, Shortlist, decide, pack, screen_float32, screen_int16

_BLOCK_BYTES = 2**26
_FLOPS_A_CALL = 10**10  # between two looks at whether the user has interrupted
_PACKING_PAYS = 64  # points to fit


class TiledSearch:
    block_size = 384

    def __init__(self, X: np.ndarray, cancel: threading.Event, n_rows: int) -> None:
        self.X = _read_only(X)
        self.norms = _norms(self.X)
        self.longest = float(self.norms.max())
        self.cancel = cancel
        packed = simd.AVAILABLE and n_rows >= _PACKING_PAYS and 0 < self.longest < math.inf
        self.panels = pack(self.X, self.longest) if packed else None
        self._coarse: np.ndarray | None = None
        self._lock = threading.Lock()

    def run(self, rows: np.ndarray, enough: np.ndarray, rule: Rule, capacity: int) -> Block:
        block = Block.empty(enough, capacity)
        n = self.X.shape[1]
        step = max(1, _BLOCK_BYTES // (8 * (n + capacity) * (min(n, capacity) + 2)))
        for start in range(0, len(rows), step):
            part = slice(start, start + step)
            self._fill(rows[part], rule, Block(*(array[part] for array in block)))
        return block

    def closest(
        self, left: Residuals, count: int, least: Least = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        shape = len(left.sizes), count
        _add_up(self.X, left, residuals := np.zeros((shape[0], self.X.shape[1])))
        best, chosen = np.full(shape, -np.inf), np.zeros(shape, np.int64)
        inverse = 1 / np.sqrt(squares(residuals))
        self._screen(Contest(residuals, inverse, left.members, best, chosen), least * inverse)
        return chosen, best

    def grams(self, members: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        width = -(-members.shape[1] // 4) * 4
        _grams(self.X, members, sizes, grams := np.empty((len(members), width, width)))
        return grams

    def _fill(self, rows: np.ndarray, rule: Rule, out: Block) -> None:
        X, norms = self.X, self.norms
        fits = Fits.empty(len(rows), out.neighbours.shape[1], X.shape[1])
        fits.residual[:] = X[rows]
        active = np.flatnonzero(norms[rows])
        while len(active):
            contest = _open_contest(norms, rows, active, fits, rule.p, out)
            self._screen(contest)
            active = active[: _advance(X, norms, rows, active, contest.chosen, fits, rule, out)]

    def _screen(self, contest: Contest, least: Least = 0.0) -> None:
        X, norms, panels = self.X, self.norms, self.panels
        stride = TILE * max(1, _FLOPS_A_CALL // (2 * contest.residuals.size * TILE + 1))
        start, short = 0, Shortlist.empty(*contest.best.shape)
        short.lows.T[:] = least
        while start < len(X):
            if self.cancel.is_set():
                raise CancelledError
            stop = min(start + stride, len(X))
            if panels is None:
                start = screen_float32(X, norms, self._float32(), start, stop, contest, short)
            else:
                start = screen_int16(X, norms, panels, self.longest, start, stop, contest, short)
                panels = panels if start == stop else None
        decide(X, norms, contest, short)

    def _float32(self) -> np.ndarray:
        with self._lock:
            if self._coarse is None:
                self._coarse = _read_only(self.X.astype(np.float32, copy=False))
            return self._coarse


def _read_only(array: np.ndarray) -> np.ndarray:
    """A view that lets one compiled version serve writable and read-only input."""
    view = array.view()
    view.flags.writeable = False
    return view


@kernel
def _norms(X: np.ndarray) -> np.ndarray:
    norms = np.empty(len(X))
    for i in range(len(X)):
        norms[i] = math.sqrt(dot(X[i], X[i]))
    return norms


@in_place
def _add_up(X: np.ndarray, left: Residuals, totals: np.ndarray) -> None:
    for b, size in enumerate(left.sizes):
        members, total = left.members[b, :size], totals[b]
        for t in range(0, size, 4):
            (p, q, r, s), w = four(X, members, t), left.weights[b]
            wp, wq = -w[t] if t else 1.0, -w[t + 1] if t + 1 < size else 0.0
            wr, ws = -w[t + 2] if t + 2 < size else 0.0, -w[t + 3] if t + 3 < size else 0.0
            for c in range(len(total)):
                total[c] += wp * p[c] + wq * q[c] + wr * r[c] + ws * s[c]


@in_place
def _grams(X: np.ndarray, members: np.ndarray, sizes: np.ndarray, grams: np.ndarray) -> None:
    """In blocks of four by four, whose sums stay in registers."""
    for b, size in enumerate(sizes):
        for top in range(0, size, 4):
            rows = four(X, members[b, :size], top)
            for left in range(0, top + 1, 4):
                columns = four(X, members[b, :size], left)
                s0 = s1 = s2 = s3 = (0.0, 0.0, 0.0, 0.0)
                for c in range(X.shape[1]):
                    s0, s1 = plus(s0, rows[0][c], columns, c), plus(s1, rows[1][c], columns, c)
                    s2, s3 = plus(s2, rows[2][c], columns, c), plus(s3, rows[3][c], columns, c)
                for i, sums in enumerate((s0, s1, s2, s3)):
                    out = grams[b, top + i, left:]
                    out[0], out[1], out[2], out[3] = sums


@kernel
def _open_contest(
    norms: np.ndarray, rows: np.ndarray, active: np.ndarray, fits: Fits, p: int, out: Block
) -> Contest:
    count, n, k = len(active), fits.residual.shape[1], out.kept[active[0]]
    residuals, inverse = np.empty((count, n)), np.empty(count)
    excluded, take = np.empty((count, k + 1), np.int64), min(p, len(norms) - 1 - k)
    for a, b in enumerate(active):
        for c in range(n):
            residuals[a, c] = fits.residual[b, c]
        inverse[a] = 1.0 / (fits.before[b] * norms[rows[b]])
        for t in range(k):
            excluded[a, t] = out.neighbours[b, t]
        excluded[a, k] = rows[b]
    best, chosen = np.full((count, take), -np.inf), np.zeros((count, take), np.int64)
    return Contest(residuals, inverse, excluded, best, chosen)


@kernel
def _advance(
    X: np.ndarray,
    norms: np.ndarray,
    rows: np.ndarray,
    active: np.ndarray,
    chosen: np.ndarray,
    fits: Fits,
    rule: Rule,
    out: Block,
) -> int:
    """Fit each point with its new batch. Move those that go on to the front, and count them."""
    n_points, n = X.shape
    going = 0
    for a, b in enumerate(active):
        for t, j in enumerate(chosen[a]):
            out.neighbours[b, out.kept[b] + t] = j
            free = fits.basis[b, fits.rank[b]]
            for c in range(n):
                free[c] = X[j, c]
            add_neighbour(fits, b, out.kept[b] + t, n)
        if conclude(fits, b, n, norms[rows[b]], rule, n_points, out, b) == GO_ON:
            active[going] = b
            going += 1
    return going

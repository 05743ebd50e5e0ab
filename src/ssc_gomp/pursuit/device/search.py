"""Blocks of points go to the device, and their neighbours and weights come back."""

import numpy as np
import torch
from torch import Tensor

from ..._utils.checks import Matrix
from ..._utils.devices import Device, fetch, plain_settings, put
from ..._utils.threads import spans
from ..block import Block, Least, Residuals
from ..rule import DROP, GO_ON, NEEDS_ROOM, Rule, decide_each
from .fits import Fits
from .screen import Screen, length


class DeviceSearch:
    def __init__(self, X: Matrix, device: Device) -> None:
        if not isinstance(X, np.ndarray):
            raise ValueError(
                "The search on a device takes dense points. Leave the device out, and sparse "
                "ones are searched through an index on the CPU; or make them dense."
            )
        self.device, self.n = device, X.shape[1]
        self.block_size = 1024 if device.type == "cpu" else 16_384
        with plain_settings(device):
            self.screen = Screen(X, device)
            self.norms = fetch(self.screen.norms[: len(X)])

    def run(self, rows: np.ndarray, enough: np.ndarray, rule: Rule, capacity: int) -> Block:
        block = Block.empty(enough, capacity)
        with plain_settings(self.device):
            for part in self._parts(len(rows), capacity):
                self._fill(rows[part], rule, Block(*(array[part] for array in block)))
        return block

    def closest(
        self, left: Residuals, count: int, least: Least = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        size, width = left.members.shape
        chosen, best = np.empty((size, count), np.int64), np.empty((size, count))
        weights, least = (
            -left.weights * (np.arange(width) < left.sizes[:, None]),
            least + np.zeros(size),
        )
        weights[:, 0] = 1
        with plain_settings(self.device):
            for part in self._parts(size, width):
                members = self._put(left.members[part])
                residuals = (self._put(weights[part])[:, None] @ self._points(members))[:, 0]
                found = self.screen.closest(residuals, members, count, self._put(least[part]))
                chosen[part], best[part] = map(fetch, found)
        return chosen, best

    def grams(self, members: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        grams = np.empty((*members.shape, members.shape[1]))
        with plain_settings(self.device):
            for part in self._parts(*members.shape):
                points = self._points(self._put(members[part]))
                grams[part] = fetch(points @ points.mT)
        return grams

    def _fill(self, rows: np.ndarray, rule: Rule, out: Block) -> None:
        """All the active points have k neighbours. The rule is applied on the host."""
        active, limit = np.flatnonzero(self.norms[rows]), len(self.norms) - 1
        members, before = self._put(rows[active, None]), np.ones(len(active))
        fits, k, iteration = Fits.of(self._points(members[:, 0])), 0, 0
        while len(active):
            least = fits.residual.new_zeros(len(active))
            batch = self.screen.closest(fits.residual, members, min(rule.p, limit - k), least)[0]
            fits, members = fits.plus(self._points(batch)), torch.cat([members, batch], 1)
            earlier, k, iteration = k, k + batch.shape[1], iteration + 1
            now, status = (
                fetch(length(fits.residual)) / self.norms[rows[active]],
                out.status[active],
            )
            decide_each(rule, iteration, now, before, k >= out.enough[active], status)
            for ends, kept in (status == DROP, earlier), ((status != DROP) & (status != GO_ON), k):
                if ends.any():
                    some = self._put(np.flatnonzero(ends))
                    out.kept[active[ends]] = kept
                    out.neighbours[active[ends], :kept] = fetch(members[some, 1 : kept + 1])
                    out.weights[active[ends], :kept] = fetch(fits.take(some).weights(kept))
            if min(k + rule.p, limit) > out.neighbours.shape[1]:
                status[status == GO_ON] = NEEDS_ROOM
            out.status[active], going = status, np.flatnonzero(status == GO_ON)
            active, before, some = active[going], now[going], self._put(going)
            fits, members = fits.take(some), members[some]

    def _parts(self, count: int, neighbours: int) -> list[slice]:
        """Of `count` points, such that a few copies of their neighbours fit."""
        each = 32 * (neighbours + 1) * (self.n + neighbours)
        return spans(count, max(1, self.screen.work // each)) if count else []

    def _points(self, members: Tensor) -> Tensor:
        return self.screen.points[members].double()

    def _put(self, array: np.ndarray) -> Tensor:
        return put(array, self.device)

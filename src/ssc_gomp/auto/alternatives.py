"""Other counts, from the graphs that a fit keeps. No search for neighbours is repeated."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..graph.cuts.merging import cut
from ..graph.cuts.spectral import spectral, too_many
from ..graph.spectral import kmeans
from .count import jump_counts, rank_diffuse, worth_a_look
from .criteria import choose
from .proposers import Evidence, complete


class Alternatives(NamedTuple):
    graphs: list[sparse.csr_array]  # the best first
    coarse: sparse.csr_array | None  # as in `Evidence`, like the next
    centred: np.ndarray

    def counts(self, k: int) -> list[int]:
        rng, most = np.random.default_rng(0), min(max(4 * k, 30), len(self.centred) // 3)
        if most < 2:
            return [k]
        cuts = [cut(graph, 1, most + 1, rng) for graph in self.graphs]
        graph = self.graphs[0] if self.coarse is None else self.coarse
        return worth_a_look(
            [k], rank_diffuse(cuts, graph, self.centred, rng), jump_counts(cuts, most)
        )

    def labels(self, k: int) -> np.ndarray:
        """The best of a few quick partitions, by the criteria that need no subspaces."""
        rng, rows = np.random.default_rng(0), np.arange(len(self.centred))
        if k in (1, len(rows)):
            return rows % k
        cuts = [
            cut(graph, k, k, rng) for graph in self.graphs[: 1 if too_many(len(rows), k) else 2]
        ]
        found = [one.at(k) for one in cuts]
        e = Evidence(k, cuts, None, self.centred.astype(float), self.coarse, found, rows)
        if len(cuts) > 1:
            graph = e.joint if self.coarse is None else self.coarse
            found += [spectral(graph, k, rng), kmeans(e.centred, k, rng, restarts=2)]
        return choose(e, complete(found, k)).labels

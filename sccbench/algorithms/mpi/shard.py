"""One rank's part of a graph."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sccbench.algorithms.mpi.ranks import Ranks
from sccbench.arrays import Array, Csr


@dataclass(frozen=True)
class Partition:
    """Equal ranges of vertices, in whole bitmap words. The last ranks' may be short or empty."""

    ranks: Ranks
    vertices: int

    @property
    def share(self) -> int:
        return 64 * max(-(-self.vertices // (64 * self.ranks.size)), 1)

    @property
    def first(self) -> int:
        return min(self.share * self.ranks.rank, self.vertices)

    @property
    def stop(self) -> int:
        return min(self.first + self.share, self.vertices)

    @property
    def words(self) -> slice:
        """This rank's part of a bitmap of `share * ranks.size` bits."""
        return slice(self.share // 64 * self.ranks.rank, self.share // 64 * (self.ranks.rank + 1))

    def owners(self, vertices: Array) -> Array:
        return (vertices // self.share).astype(np.uint16 if self.ranks.size <= 2**16 else np.int64)


@dataclass
class Shard:
    part: Partition
    forward: Csr  # row i is vertex `part.first + i`; targets are global
    backward: Csr
    ids: Callable[[], Array]  # of this rank's vertices
    self_loops: int = 0  # in the whole graph
    repeated_edges: int = 0

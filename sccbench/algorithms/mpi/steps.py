"""The distributed steps: local work and bulk exchanges in turn, until no rank has anything to send."""

import numpy as np

from sccbench.algorithms.mpi import rank_kernels
from sccbench.algorithms.mpi.shard import Shard
from sccbench.arrays import Array, Bitmap, Csr, Vertices
from sccbench.graph import bitmap
from sccbench.jit import Team
from sccbench.kernels.state.record import Record
from sccbench.kernels.state.run import DONE

_TRIM_RATIO = 16  # a round of Trim that removes less than one vertex in this many is the last


class DistributedRun(Record):
    """`state` has the words of this rank's vertices. `alive` is the same on every rank, and so is `resolved`."""

    def __init__(self, shard: Shard, seed: int) -> None:
        super().__init__()
        self._shard, self._part, self._ranks, self._seed = shard, shard.part, shard.part.ranks, seed
        self.state = np.zeros(self._part.stop - self._part.first, np.uint32)
        self._queue = np.empty_like(self.state)
        self._alive = bitmap.empty(self._part.share * self._ranks.size)
        self._alive[: -(-self._part.vertices // 64)] = bitmap.full(self._part.vertices)

    @property
    def remaining(self) -> int:
        return self._part.vertices - self.resolved

    def trim(self) -> None:
        """Not to the global fixed point, which on a path across ranks would take an exchange for every vertex."""
        shard, degrees = self._shard, np.empty_like(self.state)
        while self.remaining:
            sides = ((shard.forward, shard.backward), (shard.backward, shard.forward))
            removed = sum(
                rank_kernels.trim(*side, self._part.first, self._alive, self.state, self._queue, degrees)
                for side in sides
            )
            self.counters["trim_passes"] += 1
            if self._publish(removed) * _TRIM_RATIO <= self.remaining:
                return

    def peel(self) -> None:
        """One forward-backward step, from the vertex with the greatest product of degrees."""
        own = self._own(self._alive)
        products = np.diff(self._shard.forward.indptr)[own] * np.diff(self._shard.backward.indptr)[own]
        best = [int(products.max()), self._part.first + int(own[products.argmax()])] if len(own) else [-1, -1]
        del own, products
        pivot = max(self._ranks.gather(np.array(best)).tolist())[1]
        descendants = self._ranks.gather(self._reach(self._shard.forward, pivot, self._alive)[self._part.words]).ravel()
        component = self._reach(self._shard.backward, pivot, descendants)
        self.state[members := self._own(component)] = DONE | pivot
        self._alive[self._part.words] &= ~component[self._part.words]
        self._publish(len(members))

    def divide_by_priority(self) -> None:
        """One round of SCCMulti-PA."""
        own = self._own(self._alive)
        offers = np.empty((len(own), 2), np.int64)
        rank_kernels.as_pivots(own, self._part.first, self.state, self._seed << 16 | self.counters["rounds"], offers)
        marks = [self._flood(edges, own, offers) for edges in (self._shard.forward, self._shard.backward)]
        self._publish(rank_kernels.divide(own, self._part.first, self._alive, self.state, *marks))
        self.counters["rounds"] += 1

    def _own(self, bits: Bitmap) -> Vertices:
        return bitmap.members(Team(1), bits[self._part.words])

    def _publish(self, resolved_here: int) -> int:
        self._alive = self._ranks.gather(self._alive[self._part.words]).ravel()
        self.resolved += (resolved := self._ranks.total(resolved_here))
        return resolved

    def _reach(self, edges: Csr, pivot: int, within: Bitmap) -> Bitmap:
        """What the pivot reaches. Only this rank's words of it are right."""
        part, unreached, pending = self._part, within.copy(), np.zeros_like(within)
        inbox = np.array([[pivot // 64, 1 << pivot % 64]], np.uint64)[: int(part.first <= pivot < part.stop)]
        outbox, traffic = np.empty((len(within) + 1, 2), np.uint64), 1
        while traffic:
            rows = outbox[: rank_kernels.reach(edges, part.first, unreached, inbox, self._queue, pending, outbox)]
            inbox, traffic = self._ranks.exchange(rows, part.owners(64 * rows[:, 0]))
        return within ^ unreached

    def _flood(self, edges: Csr, own: Vertices, inbox: Array) -> Array:
        marks = np.empty(len(self.state), np.int64)
        marks[own] = np.iinfo(np.int64).max
        outbox, traffic = np.empty((int((edges.indptr[own + 1] - edges.indptr[own]).sum()), 2), np.int64), 1
        while traffic:
            inbox = inbox[np.argsort(inbox[:, 1])]
            rows = outbox[
                : rank_kernels.flood(
                    edges, self._part.first, self._alive, self.state, marks, inbox, self._queue, outbox
                )
            ]
            inbox, traffic = self._ranks.exchange(rows, self._part.owners(rows[:, 0] >> 32))
        return marks

"""The distributed steps: local work and bulk exchanges in turn, until no rank has anything to send.

Each kernel is one rank's work between two exchanges, and runs to a fixed point on the rank's own vertices.
Bitmaps are over all vertices. Other arrays are over the rank's own, which start at vertex `first`.
"""

import numpy as np

from sccbench.algorithms.mpi.shard import Shard
from sccbench.arrays import Array, Bitmap, Csr, Int64s, Rows, Uint32s, Uint64s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import has
from sccbench.graph.csr import neighbours, visit
from sccbench.graph.hashing import mix
from sccbench.jit import Team, inline, kernel, trailing_zeros, view
from sccbench.kernels.state.record import Record
from sccbench.kernels.state.run import DONE

_TRIM_RATIO = 16  # a round of Trim that removes less than one vertex in this many is the last
_LOW = 2**32 - 1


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
                trim(*side, self._part.first, self._alive, self.state, self._queue, degrees) for side in sides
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
        as_pivots(own, self._part.first, self.state, self._seed << 16 | self.counters["rounds"], offers)
        marks = [self._flood(edges, own, offers) for edges in (self._shard.forward, self._shard.backward)]
        self._publish(divide(own, self._part.first, self._alive, self.state, *marks))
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
            rows = outbox[: reach(edges, part.first, unreached, inbox, self._queue, pending, outbox)]
            inbox, traffic = self._ranks.exchange(rows, part.owners(64 * rows[:, 0]))
        return within ^ unreached

    def _flood(self, edges: Csr, own: Vertices, inbox: Array) -> Array:
        marks = np.empty(len(self.state), np.int64)
        marks[own] = np.iinfo(np.int64).max
        outbox, traffic = np.empty((int((edges.indptr[own + 1] - edges.indptr[own]).sum()), 2), np.int64), 1
        while traffic:
            inbox = inbox[np.argsort(inbox[:, 1])]
            rows = outbox[: flood(edges, self._part.first, self._alive, self.state, marks, inbox, self._queue, outbox)]
            inbox, traffic = self._ranks.exchange(rows, self._part.owners(rows[:, 0] >> 32))
        return marks


@inline
def _is_own(w: int, first: int, count: int) -> bool:
    return bool(np.uint64(w - first) < np.uint64(count))


@kernel
def trim(along: Csr, against: Csr, first: int, alive: Bitmap, state: Uint32s, queue: Vertices, degrees: Uint32s) -> int:
    """Remove the vertices that no edge of `against` leaves, and those that this strands. Returns how many."""
    head = tail = 0
    for i in range(len(state)):
        if state[i] < DONE:
            links = 0
            for w in neighbours(against, i):
                links += has(alive, w) & (w != first + i)
            degrees[i], queue[tail] = links, i
            tail += links == 0
    while head < tail:
        i = visit(along, view(queue, 0, tail), head)
        head += 1
        state[i] = DONE | (first + i)
        bitmap.discard(alive, first + i)
        for w in neighbours(along, i):
            if _is_own(w, first, len(state)) and has(alive, w):
                degrees[w - first] -= 1
                if degrees[w - first] == 0:
                    queue[tail] = w - first
                    tail += 1
    return tail


@kernel
def reach(
    edges: Csr,
    first: int,
    unreached: Bitmap,
    inbox: Rows[Uint64s],
    queue: Vertices,
    pending: Bitmap,
    outbox: Rows[Uint64s],
) -> int:
    """Search from the inbox's (word number, bits) rows, and return how many such rows there are for other ranks.

    Another rank's vertex leaves `unreached` once it has been sent, so it is sent only once.
    """
    head = tail = sent = 0
    for row in range(len(inbox)):
        word = inbox[row, 0]
        fresh = inbox[row, 1] & unreached[word]
        unreached[word] ^= fresh
        while fresh:
            queue[tail] = 64 * np.int64(word) + trailing_zeros(fresh) - first
            tail += 1
            fresh &= fresh - np.uint64(1)
    while head < tail:
        i = visit(edges, view(queue, 0, tail), head)
        head += 1
        for w in neighbours(edges, i):
            if has(unreached, w):
                bitmap.discard(unreached, w)
                if _is_own(w, first, len(queue)):
                    queue[tail] = w - first
                    tail += 1
                else:
                    outbox[sent, 0] = w >> 6
                    sent += pending[w >> 6] == 0
                    bitmap.add(pending, w)
    for row in range(sent):
        outbox[row, 1] = pending[outbox[row, 0]]
        pending[outbox[row, 0]] = 0
    return sent


@kernel
def as_pivots(own: Vertices, first: int, state: Uint32s, salt: int, inbox: Rows[Int64s]) -> None:
    """Have each vertex offer itself a mark: a random priority above its own number."""
    for row in range(len(own)):
        v = first + own[row]
        inbox[row, 0] = v << 32 | state[own[row]]
        inbox[row, 1] = np.int64(mix(mix(salt) + np.uint64(v)) >> np.uint64(33)) << 32 | v


@kernel
def flood(
    edges: Csr,
    first: int,
    alive: Bitmap,
    state: Uint32s,
    marks: Int64s,
    inbox: Rows[Int64s],
    stack: Vertices,
    outbox: Rows[Int64s],
) -> int:
    """Spread the inbox's (vertex and colour, mark) rows, and return how many such rows there are for other ranks.

    The rows come best mark first, so a vertex is marked at most once here. An offer from another colour came along
    an edge that has been removed.
    """
    sent = 0
    for row in range(len(inbox)):
        start, colour, mark = (inbox[row, 0] >> 32) - first, inbox[row, 0] & _LOW, inbox[row, 1]
        if state[start] != colour or marks[start] <= mark:
            continue
        marks[start], stack[0], top = mark, start, 1
        while top:
            top -= 1
            for w in neighbours(edges, stack[top]):
                if not has(alive, w):
                    continue
                if not _is_own(w, first, len(state)):
                    outbox[sent, 0], outbox[sent, 1] = np.int64(w) << 32 | colour, mark
                    sent += 1
                elif state[w - first] == colour and mark < marks[w - first]:
                    marks[w - first], stack[top] = mark, w - first
                    top += 1
    return sent


@kernel
def divide(own: Vertices, first: int, alive: Bitmap, state: Uint32s, forward: Int64s, backward: Int64s) -> int:
    """Resolve the vertices whose two marks agree, and colour the others by theirs."""
    resolved = 0
    for i in own:
        if forward[i] == backward[i]:
            state[i] = DONE | forward[i] & _LOW
            bitmap.discard(alive, first + i)
            resolved += 1
        else:
            state[i] = mix(forward[i] << 32 | backward[i] & _LOW) % np.uint64(DONE)
    return resolved

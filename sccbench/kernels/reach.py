"""Parallel, direction-optimising reachability (after Beamer, Asanović and Patterson, SC'12).

A small frontier pushes along its edges through a queue. Once it is large, every unreached vertex instead pulls:
it looks for a reached neighbour and stops at the first. Reachability needs no BFS levels, so a pull accepts
neighbours reached in the same sweep. When sweeps stop paying, the search returns to the queue. Pulls have a budget
of edges, so the work is linear on every graph.
"""

import numpy as np

from sccbench import bitmap
from sccbench.arrays import Array, Bitmap, Csr, Vertices
from sccbench.bitmap import BLOCK, BLOCK_WORDS, expand, has
from sccbench.csr import neighbours, visit
from sccbench.graph import Graph
from sccbench.jit import Team, claim, kernel, parallel, scratch, view
from sccbench.kernels.frontier import GRAIN, OUTBOX, flush, post
from sccbench.kernels.run import Run

# A pull pays once the unreached set is at most this many times the frontier. The first may come much earlier than
# later ones, because a frontier that is still growing multiplies within the sweep.
_FIRST_PULL_RATIO, _PULL_RATIO = 160, 10
_PULL_BUDGET = 2  # all the pulls of a search may look at the graph's edges this many times
_SWEEP_RATIO = 256  # a frontier below n over this does not repay a pass over whole bitmaps
_MAX_SPREADERS = 48  # each has a bitmap of its own; this many take 6 bytes per vertex
UNLIMITED = 2**62


def _pull_budget(graph: Graph) -> int:
    return _PULL_BUDGET * (graph.edges + graph.vertices)


class Search:
    """The vertices of `within` that `sources` reach along `along`. `against` is its reverse, if there is one."""

    def __init__(self, run: Run, along: Csr, against: Csr | None, within: Bitmap, sources: Vertices) -> None:
        self._run, self._along, self._against, self._within = run, along, against, within
        self._unreached = within & ~bitmap.of(run.graph.vertices, sources)
        self._left = bitmap.count(self._unreached)
        self._budget = _pull_budget(run.graph)
        self._ratio = _FIRST_PULL_RATIO
        self._frontier = run.queue[: len(sources)]
        self._frontier[:] = sources

    def finish(self) -> Bitmap:
        while self.grow(UNLIMITED) and self._left:
            self._sweep()
        return self._within ^ self._unreached

    def depth(self) -> int:
        """Finish, and return the distance to the farthest vertex. Only a search without `against` keeps to levels."""
        before = self._run.counters["bfs_levels"]
        self.finish()
        return int(self._run.counters["bfs_levels"] - before) - (len(self._frontier) == 0)

    def grow(self, levels: int) -> bool:
        """Push for at most `levels` levels. True if the frontier became large enough to sweep."""
        run, queue = self._run, self._run.queue
        head, tail = 0, np.array([len(self._frontier)])
        while levels > 0 and 0 < (size := int(tail[0]) - head) < (large := self._large()):
            before = int(tail[0])
            if size < (small := min(run.team.serial_below, large)):
                head, done = _push_small(self._along, self._unreached, queue, head, tail, small, levels)
            else:
                _push(run.team, size, self._along, self._unreached, queue, head, tail)
                head, done = before, 1
            self._left -= int(tail[0]) - before
            levels -= done
            run.counters["bfs_levels"] += done
        size = int(tail[0]) - head
        queue[:size] = queue[head : head + size]
        self._frontier = queue[:size]
        return size >= self._large()

    def _large(self) -> int:
        least = self._run.graph.vertices // _SWEEP_RATIO + 1
        if self._against is None:
            return least
        return max(least, self._left // self._ratio) if self._budget > 0 else UNLIMITED

    def _sweep(self) -> None:
        """Advance on bitmaps until the frontier is small again, and leave it in the queue."""
        run, size = self._run, len(self._frontier)
        if self._against is None:
            frontier = bitmap.of(run.graph.vertices, self._frontier)
            marks = np.zeros((min(run.team.threads, _MAX_SPREADERS), len(frontier)), np.uint64)
        else:
            reached = self._within ^ self._unreached
        while self._left and size >= self._large():
            if self._against is None:
                _spread(run.team, len(marks), np.zeros(1, np.int64), self._along, frontier, marks)
                _merge(run.team, len(frontier), marks, self._unreached, frontier)
            else:
                frontier, cost = pull(run.team, self._against, self._unreached, reached)
                self._budget -= cost
                self._ratio = _PULL_RATIO
            size = bitmap.count(frontier)
            self._left -= size
            run.counters["bfs_levels"] += 1
        self._frontier = bitmap.members(run.team, frontier, run.queue)


def descendants(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.forward, run.backward, within, np.array([pivot], np.uint32)).finish()


def ancestors(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.backward, run.forward, within, np.array([pivot], np.uint32)).finish()


def pull(team: Team, against: Csr, unreached: Bitmap, reached: Bitmap) -> tuple[Bitmap, int]:
    """Move to `reached` each vertex with a neighbour there. Returns those moved, and a bound on the edges read."""
    found = np.empty_like(reached)
    return found, _pull(team, len(reached), against, unreached, reached, found)


def pull_only(run: Run, against: Csr, within: Bitmap, sources: Vertices) -> tuple[Bitmap, bool]:
    """Search with no edges to push along, giving up when sweeps stop paying. Also says whether it finished."""
    reached = bitmap.of(run.graph.vertices, sources)
    unreached = within & ~reached
    budget = _pull_budget(run.graph)
    while budget > 0:
        found, cost = pull(run.team, against, unreached, reached)
        run.counters["bfs_levels"] += 1
        if not found.any():
            return reached, True
        budget -= cost + run.graph.vertices // 8
    return reached, False


@parallel(GRAIN)
def _push(start: int, stop: int, along: Csr, unreached: Bitmap, queue: Vertices, head: int, tail: Array) -> None:
    outbox, held = scratch(OUTBOX, np.uint32), 0
    batch = view(queue, head + start, head + stop)
    for i in range(len(batch)):
        for w in neighbours(along, visit(along, batch, i)):
            if bitmap.take(unreached, w):
                held = post(outbox, held, w, queue, tail)
    flush(outbox, held, queue, tail)


_push_block = _push.block


@kernel
def _push_small(
    along: Csr, unreached: Bitmap, queue: Vertices, head: int, tail: Array, small: int, levels: int
) -> tuple[int, int]:
    done = 0
    while 0 < tail[0] - head < small and done < levels:
        size = tail[0] - head
        _push_block(np.int64(0), size, along, unreached, queue, head, tail)
        head += size
        done += 1
    return head, done


@parallel(BLOCK_WORDS)
def _pull(start: int, stop: int, against: Csr, unreached: Bitmap, reached: Bitmap, found: Bitmap) -> int:
    # A thread writes only its own words. Reading another's too early just leaves a vertex for the next step.
    batch = expand(unreached, start, stop, scratch(BLOCK, np.uint32))
    cost = len(batch)
    for i in range(len(batch)):
        v = visit(against, batch, i)
        for w in neighbours(against, v):
            cost += 1
            if has(reached, w):
                bitmap.add(reached, v)
                break
    for word in range(start, stop):
        found[word] = unreached[word] & reached[word]
        unreached[word] ^= found[word]
    return cost


@parallel(1)
def _spread(worker: int, _: int, cursor: Array, along: Csr, frontier: Bitmap, marks: Array) -> None:
    """Push a large frontier in id order into a bitmap of the worker's own: no atomics and no branches."""
    own, room = marks[worker], scratch(BLOCK, np.uint32)
    grain = min(BLOCK_WORDS, len(frontier) // (4 * len(marks)) + 1)
    start, stop = claim(cursor, grain, len(frontier))
    while start < stop:
        batch = expand(frontier, start, stop, room)
        for i in range(len(batch)):
            for w in neighbours(along, visit(along, batch, i)):
                bitmap.add(own, w)
        start, stop = claim(cursor, grain, len(frontier))


@parallel(16 * BLOCK_WORDS)
def _merge(start: int, stop: int, marks: Array, unreached: Bitmap, frontier: Bitmap) -> None:
    for word in range(start, stop):
        marked = np.uint64(0)
        for worker in range(len(marks)):
            marked |= marks[worker, word]
        frontier[word] = unreached[word] & marked
        unreached[word] &= ~marked

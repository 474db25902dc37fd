"""Parallel, direction-optimising reachability (after Beamer, Asanović and Patterson, SC'12)."""

import numpy as np

from sccbench.arrays import Bitmap, Csr, Vertices
from sccbench.kernels.reachability import levels, search_loop
from sccbench.kernels.reachability.levels import LEVELS, LONGEST, WORK
from sccbench.kernels.reachability.search_loop import FIELDS, IS_REACHED, LEFT, PULL_BUDGET, SIZE, SWEEP_FROM
from sccbench.kernels.state.frontier import FEWEST_PUSHERS, UNLIMITED, longest_list, room_for_hubs
from sccbench.kernels.state.run import Run

_PULL_BUDGET = 2  # all the pulls of a search may look at the graph's edges this many times
_SWEEP_RATIO = 256  # a frontier below n over this does not repay a pass over whole bitmaps
_MAX_SPREADERS = 48  # each has a bitmap of its own; this many take 6 bytes per vertex
_MERGE_RATIO = 512  # each spreader's bitmap takes as long to merge as the atomics of a frontier of n over this
_TURN = 1 << 26  # vertices and edges between looks at Ctrl-C


def _widths(run: Run) -> tuple[int, int, int]:
    """From what width a level may be pulled, from what width it is spread, and from what width it is shared at all."""
    size, least, threads = run.graph.vertices, run.team.serial_below, run.team.threads
    sweep_from = size // _SWEEP_RATIO + 1
    spread_from = max(sweep_from, size * min(threads, _MAX_SPREADERS) // _MERGE_RATIO, least)
    return sweep_from, spread_from, min(spread_from, max(least, 2)) if threads >= FEWEST_PUSHERS else spread_from


class Search:
    """The vertices of `within` that `sources` reach along `along`. `against` is its reverse, if there is one.

    The search uses `run.queue`.
    """

    def __init__(self, run: Run, along: Csr, against: Csr | None, within: Bitmap, sources: Vertices) -> None:
        self._run, self._progress = run, np.zeros(FIELDS, np.int64)
        self._progress[LONGEST], self._progress[SWEEP_FROM:] = longest_list(run.team), _widths(run)
        self._progress[PULL_BUDGET] = _PULL_BUDGET * (run.graph.edges + run.graph.vertices) if against else 0
        unreached, reached, wide = np.empty((3, len(within)), np.uint64)
        hubs, ranks = room_for_hubs(run.team, run.graph), np.empty(len(within) + 1, np.uint32)
        marks = np.empty((min(run.team.threads, _MAX_SPREADERS), len(within)), np.uint64)
        queue = levels.Queue(along, unreached, run.queue, self._progress, hubs)
        self._state = search_loop.State(queue, against or along, within, reached, wide, marks, ranks)
        run.team.drive(search_loop.begin, self._state, sources)

    @property
    def width(self) -> int:
        return int(self._progress[SIZE])

    @property
    def left(self) -> int:
        return int(self._progress[LEFT])

    @property
    def finished(self) -> bool:
        return self.width == 0 or self.left == 0

    @property
    def work(self) -> int:
        return int(self._progress[WORK])

    @property
    def levels(self) -> int:
        return int(self._progress[LEVELS])

    @property
    def reached(self) -> Bitmap:
        if not self._progress[IS_REACHED]:
            self._run.team.drive(search_loop.update_reached, self._state)
        return self._state.reached

    def frontier(self) -> Vertices:
        """The vertices that have been reached, and whose lists have not been read."""
        tail = self._run.team.drive(search_loop.use_queue, self._state, UNLIMITED)
        return self._state.queue.vertices[tail - self.width : tail]

    def finish(self) -> Bitmap:
        while not self.finished:
            self.advance(self.work + _TURN)
        return self.reached

    def depth(self) -> int:
        """Finish, and return the distance to the farthest vertex. Only a search without `against` keeps to levels."""
        self.finish()
        return self.levels - (self.width == 0)

    def advance(self, until_work: int) -> None:
        """Take whole levels until `work`, in vertices and edges, has reached `until_work`."""
        before = self.levels
        self._run.team.drive(search_loop.advance, self._state, until_work)
        self._run.counters["bfs_levels"] += self.levels - before

    def top_down(self, until_width: int) -> None:
        """For a caller with its own rule for switching: one level, and perhaps more while they are narrower."""
        self._run.team.drive(search_loop.push, self._state, until_width, UNLIMITED)

    def bottom_up(self) -> None:
        """Likewise, one pull."""
        self._run.team.drive(search_loop.pull, self._state)

    def finish_asynchronously(self) -> int:
        """Share out the frontier, and let each thread follow its part to the end. Returns how many they found."""
        if self.finished:
            return 0
        self._run.team.drive(search_loop.use_queue, self._state, UNLIMITED)
        found = levels.run_out(self._run.team, self._state.queue)
        self._progress[[SIZE, LEFT, IS_REACHED]] = 0, self.left - found, 0
        return found


def descendants(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.forward, run.backward, within, np.array([pivot], np.uint32)).finish()


def ancestors(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.backward, run.forward, within, np.array([pivot], np.uint32)).finish()

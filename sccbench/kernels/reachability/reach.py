"""Parallel, direction-optimising reachability (after Beamer, Asanović and Patterson, SC'12).

Each step is the one of `levels.py` that suits the frontier's width. Reachability needs no BFS levels, so a pull
accepts neighbours reached in the same sweep. Pulls have a budget of edges, so the work is linear on every graph.
"""

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Vertices
from sccbench.graph import Graph, bitmap
from sccbench.kernels.reachability import levels
from sccbench.kernels.reachability.levels import FIELDS, HEAD, LEVELS, LONGEST, TAIL, WIDTH, WORK
from sccbench.kernels.state.frontier import FEWEST_PUSHERS, UNLIMITED, longest_list, room_for_hubs
from sccbench.kernels.state.run import VERTEX_COST, Run

_PULL_RATIO = 10  # with the unreached set at most this many times the frontier, each level gets a forecast
_SURE_PULL_RATIO = 2  # with the unreached set at most this many times the frontier, a pull needs no forecast
_PULL_VERTEX_COST = 4  # in edges followed; a pull reads the lists in order, so less than `VERTEX_COST`
_CASCADE = 2  # a pull also finds vertices of later levels, behind those that it has found already
_PULL_BUDGET = 2  # all the pulls of a search may look at the graph's edges this many times
_SWEEP_RATIO = 256  # a frontier below n over this does not repay a pass over whole bitmaps
_FEW_THREADS_RATIO = 64  # nor does one below n over this, if the two threads might instead creep one side each
_MAX_SPREADERS = 48  # each has a bitmap of its own; this many take 6 bytes per vertex
_MERGE_RATIO = 512  # each spreader's bitmap takes as long to merge as the atomics of a frontier of n over this


def _pull_budget(graph: Graph) -> int:
    return _PULL_BUDGET * (graph.edges + graph.vertices)


def _shared_widths(run: Run) -> tuple[int, int]:
    """From what width a level is spread, and from what width all threads take it in some way."""
    size, least = run.graph.vertices, run.team.serial_below
    if run.team.threads < FEWEST_PUSHERS:
        spread_from = max(size // _FEW_THREADS_RATIO + 1, 4 * least)
        return spread_from, spread_from
    spread_from = max(size // _SWEEP_RATIO + 1, size * min(run.team.threads, _MAX_SPREADERS) // _MERGE_RATIO, least)
    return spread_from, min(spread_from, max(least, 2))


class Search:
    """The vertices of `within` that `sources` reach along `along`. `against` is its reverse, if there is one.

    The search uses `run.queue`, unless it is given `room` of the same size.
    """

    def __init__(
        self, run: Run, along: Csr, against: Csr | None, within: Bitmap, sources: Vertices, room: Vertices | None = None
    ) -> None:
        self._run, self._against, self._within = run, against, within
        self._unreached = np.empty_like(within)
        self.left: int = bitmap.intersect(run.team, within, within, self._unreached)
        self.left -= bitmap.remove_all(self._unreached, sources)
        self._reached: Bitmap | None = None  # kept up to date by pulls alone
        self._progress = np.zeros(FIELDS, np.int64)
        self._progress[LONGEST], hubs = longest_list(run.team), room_for_hubs(run.team, run.graph)
        self._queue = levels.Queue(along, self._unreached, run.queue if room is None else room, self._progress, hubs)
        self._queue.vertices[: len(sources)] = sources
        self._progress[TAIL] = len(sources)
        self._wide_frontier: Bitmap | None = None  # in place of the queue, after a spread or a pull
        self._marks: Array | None = None
        self._pull_budget = _pull_budget(run.graph) if against is not None else 0
        self._pulled, self._pull_refused_at = False, 0
        self._planned_pull: float | None = None
        self._mean_degree = run.graph.edges / max(run.graph.vertices, 1)
        self._sweep_from = run.graph.vertices // _SWEEP_RATIO + 1
        self._spread_from, self._push_from = _shared_widths(run)
        self.width = len(sources)

    @property
    def finished(self) -> bool:
        return self.width == 0 or self.left == 0

    @property
    def narrow(self) -> bool:
        """Whether the next step is for one thread."""
        return self._pull_work() is None and self.width < self._push_from

    @property
    def pulls(self) -> bool:
        """Whether it has pulled, or is about to."""
        return self._pulled or self._pull_work() is not None

    @property
    def outlook(self) -> float:
        """An estimate of `work` after the next level."""
        return self.work + (self._pull_work() or self.width * self._mean_degree)

    @property
    def work(self) -> int:
        return int(self._progress[WORK])

    @property
    def levels(self) -> int:
        return int(self._progress[LEVELS])

    @property
    def reached(self) -> Bitmap:
        if self._reached is None:
            self._reached = np.empty_like(self._within)
            bitmap.subtract(self._run.team, self._within, self._unreached, self._reached)
        return self._reached

    def finish(self) -> Bitmap:
        while not self.finished:
            self.step(UNLIMITED)
        return self.reached

    def depth(self) -> int:
        """Finish, and return the distance to the farthest vertex. Only a search without `against` keeps to levels."""
        self.finish()
        return self.levels - (self.width == 0)

    def confine(self, within: Bitmap) -> None:
        """From now on, keep to a part of the vertices."""
        self._within, self._reached = within, None
        self.left = bitmap.intersect(self._run.team, self._unreached, within, self._unreached)
        self._pull_refused_at, self._planned_pull = 0, None

    def sweep_in_order(self, descending: bool) -> None:
        """Pull for as long as that finds a good share. Where edges run the sweep's way, one pull covers many levels."""
        while not self.finished and self._pull_budget > 0:
            self._pull(descending)
            self._run.counters["bfs_levels"] += 1
            if self.width * _PULL_RATIO < self.left:
                return

    def step(self, until_work: int) -> None:
        """Advance by one level; or while the frontier stays in the queue, until `work` has reached `until_work`."""
        before = self.levels
        if self._pull_work() is not None:
            self._pull()
        else:
            self._push(self._pull_from(), until_work)
        self._run.counters["bfs_levels"] += self.levels - before

    def top_down(self, until_width: int) -> None:
        """For a caller with its own rule for switching: one level, and perhaps more while they are narrower."""
        self._push(until_width, UNLIMITED)

    def bottom_up(self) -> None:
        """Likewise, one pull."""
        self._pull()

    def finish_asynchronously(self) -> int:
        """Share out the frontier, and let each thread follow its part to the end. Returns how many they found."""
        if self.finished:
            return 0
        self._use_queue(UNLIMITED)
        found = levels.run_out(self._run.team, self._queue)
        self.width, self.left, self._reached = 0, self.left - found, None
        return found

    def step_beside(self, other: "Search", until_work: int) -> None:
        """`step` two narrow searches, each on a thread of its own."""
        before = self.levels + other.levels
        tail, other_tail = self._use_queue(self._pull_from()), other._use_queue(other._pull_from())
        levels.creep_both(self._run.team, 2, self._queue, other._queue, until_work)
        self._note_queue(tail)
        other._note_queue(other_tail)
        self._run.counters["bfs_levels"] += self.levels + other.levels - before

    def _pull_from(self) -> int:
        """The width at which a pull is next considered."""
        if self._pull_budget <= 0:
            return UNLIMITED
        return max(self._sweep_from, min(2 * self._pull_refused_at, self.left // _PULL_RATIO))

    def _pull_work(self) -> float | None:
        """What a pull would take, if that is less than the levels that it saves: this one, and the next as it grows."""
        if self._planned_pull is not None or self.width < self._sweep_from or self.width < self._pull_from():
            return self._planned_pull
        if self.width * _SURE_PULL_RATIO >= self.left:
            self._planned_pull = self.left
            return self._planned_pull
        reading, share, spreading = levels.forecast(self._queue.along, self._against, self._unreached, self._within)
        growth = max(share * self.left / self.width, 1)
        this_level = self.width * (VERTEX_COST + self._mean_degree)
        next_level = self.left * (share * VERTEX_COST + spreading)
        if self.left * (_PULL_VERTEX_COST + reading) <= this_level + _CASCADE * growth * next_level:
            self._planned_pull = self.left * (1 + reading)
        else:
            self._pull_refused_at = self.width
        return self._planned_pull

    def _push(self, until_width: int, until_work: int) -> None:
        if self.width >= self._spread_from:
            return self._spread()
        tail = self._use_queue(until_width)
        if self.width >= self._push_from:
            self._progress[WIDTH] = min(self._spread_from, max(until_width, self.width + 1))
            levels.push(self._run.team, self._queue, self._push_from, until_work)
        else:
            levels.creep(self._queue, until_work)
        self._note_queue(tail)

    def _pull(self, descending: bool = False) -> None:
        assert self._against is not None
        if self._wide_frontier is None:
            self._wide_frontier = np.empty_like(self._unreached)
        width, work = levels.pull(
            self._run.team, self._against, self._unreached, self.reached, self._wide_frontier, descending
        )
        self._pull_budget -= work
        self._pulled = True
        self._note_level(width, work)
        self._pull_refused_at, self._planned_pull = 0, None

    def _spread(self) -> None:
        run, self._reached = self._run, None
        if self._wide_frontier is None:
            frontier = self._queue.vertices[self._progress[HEAD] : self._progress[TAIL]]
            self._wide_frontier = bitmap.of(run.graph.vertices, frontier)
        if self._marks is None:
            self._marks = np.zeros((min(run.team.threads, _MAX_SPREADERS), len(self._within)), np.uint64)
        self._note_level(*levels.spread(run.team, self._queue, self._wide_frontier, self.width, self._marks))

    def _note_level(self, width: int, work: int) -> None:
        self.width, self.left = width, self.left - width
        self._progress[WORK] += work
        self._progress[LEVELS] += 1

    def _use_queue(self, until_width: int) -> int:
        """Put the frontier in the queue, and return the queue's tail."""
        if self._wide_frontier is not None:
            bitmap.members(self._run.team, self._wide_frontier, self._queue.vertices)
            self._progress[HEAD], self._progress[TAIL], self._wide_frontier = 0, self.width, None
        self._progress[WIDTH] = min(self._push_from, max(until_width, self.width + 1))
        return int(self._progress[TAIL])

    def _note_queue(self, old_tail: int) -> None:
        levels.push_hubs(self._run.team, self._queue)
        tail, self._reached = int(self._progress[TAIL]), None
        self.width, self.left = tail - int(self._progress[HEAD]), self.left - (tail - old_tail)


def descendants(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.forward, run.backward, within, np.array([pivot], np.uint32)).finish()


def ancestors(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.backward, run.forward, within, np.array([pivot], np.uint32)).finish()


def pull_only(run: Run, against: Csr, within: Bitmap, sources: Vertices) -> tuple[Bitmap, bool]:
    """Search with no edges to push along, giving up when sweeps stop paying. Also says whether it finished."""
    reached = bitmap.of(run.graph.vertices, sources)
    unreached = within & ~reached
    budget = _pull_budget(run.graph)
    found = np.empty_like(reached)
    while budget > 0:
        moved, cost = levels.pull(run.team, against, unreached, reached, found)
        run.counters["bfs_levels"] += 1
        if not moved:
            return reached, True
        budget -= cost + run.graph.vertices // 8
    return reached, False

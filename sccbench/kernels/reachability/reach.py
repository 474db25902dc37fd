"""Parallel, direction-optimising reachability (after Beamer, Asanović and Patterson, SC'12).

One compiled loop chooses each level's step from `levels.py` by the frontier's width.
Reachability needs no BFS levels, so a pull accepts neighbours reached in the same sweep. Pulls have a budget of edges,
so the work is linear on every graph.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Rows, Uint32s, Uint64s, Vertices
from sccbench.graph import bitmap
from sccbench.jit import helper, inline, kernel, scratch, view
from sccbench.kernels.reachability import levels
from sccbench.kernels.reachability.levels import HEAD, HUBS, LEVELS, LONGEST, TAIL, WIDTH, WORK, Queue
from sccbench.kernels.state.frontier import FEWEST_PUSHERS, UNLIMITED, longest_list, room_for_hubs
from sccbench.kernels.state.run import VERTEX_COST, Run

# Further fields of `Queue.progress`.
SIZE, LEFT, IS_WIDE, IS_REACHED, HAS_MARKS, PULL_BUDGET, REFUSED_AT = range(levels.FIELDS, levels.FIELDS + 7)
SWEEP_FROM, SPREAD_FROM, PUSH_FROM, FIELDS = range(REFUSED_AT + 1, REFUSED_AT + 5)

_PULL_RATIO = 10  # with the unreached set at most this many times the frontier, each level gets a forecast
_SURE_PULL_RATIO = 2  # with the unreached set at most this many times the frontier, a pull needs no forecast
_PULL_VERTEX_COST = 4  # in edges followed; a pull reads the lists in order, so less than `VERTEX_COST`
_CASCADE = 2  # a pull also finds vertices of later levels, behind those that it has found already
_PULL_BUDGET = 2  # all the pulls of a search may look at the graph's edges this many times
_SWEEP_RATIO = 256  # a frontier below n over this does not repay a pass over whole bitmaps
_MAX_SPREADERS = 48  # each has a bitmap of its own; this many take 6 bytes per vertex
_MERGE_RATIO = 512  # each spreader's bitmap takes as long to merge as the atomics of a frontier of n over this
_TURN = 1 << 26  # vertices and edges between looks at Ctrl-C


class State(NamedTuple):
    queue: Queue
    against: Csr  # read only while `PULL_BUDGET` lasts
    within: Bitmap
    reached: Bitmap  # up to date if `IS_REACHED`
    wide: Bitmap  # the frontier, if `IS_WIDE`
    marks: Rows[Uint64s]  # a bitmap for each thread that spreads; cleared if `HAS_MARKS`
    ranks: Uint32s


@kernel
def begin(crew: Int64s, search: State, sources: Vertices) -> None:
    queue = search.queue
    left = bitmap.intersect_within(crew, search.within, search.within, queue.unreached)
    for at, v in enumerate(sources):
        left -= bitmap.has(queue.unreached, v)
        bitmap.discard(queue.unreached, v)
        queue.vertices[at] = v
    queue.progress[TAIL], queue.progress[SIZE], queue.progress[LEFT] = len(sources), len(sources), left


@kernel
def update_reached(crew: Int64s, search: State) -> None:
    if not search.queue.progress[IS_REACHED]:
        bitmap.subtract_within(crew, search.within, search.queue.unreached, search.reached)
        search.queue.progress[IS_REACHED] = 1


@inline
def _pull_from(progress: Array) -> int:
    """The width at which a pull is next considered."""
    if progress[PULL_BUDGET] <= 0:
        return UNLIMITED
    return max(progress[SWEEP_FROM], min(2 * progress[REFUSED_AT], progress[LEFT] // _PULL_RATIO))


@helper
def _pull_pays(search: State) -> bool:
    """Whether a pull would take less than the levels that it saves: this one, and the next as it grows."""
    progress = search.queue.progress
    width, left = progress[SIZE], progress[LEFT]
    if width < _pull_from(progress) or width == progress[REFUSED_AT]:
        return False
    if width * _SURE_PULL_RATIO >= left:
        return True
    reading, share, spreading = levels.forecast(
        search.queue.along, search.against, search.queue.unreached, search.within
    )
    growth = max(share * left / width, 1)
    this_level = width * (VERTEX_COST + len(search.against.indices) / len(search.against.indptr))
    next_level = left * (share * VERTEX_COST + spreading)
    progress[REFUSED_AT] = width  # unless a pull follows
    return bool(left * (_PULL_VERTEX_COST + reading) <= this_level + _CASCADE * growth * next_level)


@inline
def _note_wide_level(progress: Array, width: int, work: int) -> None:
    progress[SIZE], progress[IS_WIDE] = width, 1
    progress[LEFT] -= width
    progress[WORK] += work
    progress[LEVELS] += 1


@kernel
def pull(crew: Int64s, search: State) -> None:
    queue, found = search.queue, scratch(1, np.int64)
    update_reached(crew, search)
    found[0] = 0
    work = levels.pull_within(
        crew, len(search.wide), search.against, queue.unreached, search.reached, search.wide, found, np.bool_(False)
    )
    _note_wide_level(queue.progress, found[0], work)
    queue.progress[PULL_BUDGET] -= work
    queue.progress[REFUSED_AT] = 0


@helper
def _spread(crew: Array, search: State) -> None:
    queue, progress = search.queue, search.queue.progress
    if not progress[IS_WIDE]:
        for word in range(len(search.wide)):
            search.wide[word] = 0
        for v in view(queue.vertices, progress[HEAD], progress[TAIL]):
            bitmap.add(search.wide, v)
    if not progress[HAS_MARKS]:
        levels.clear_within(crew, len(search.wide), search.marks)
    progress[HAS_MARKS], progress[IS_REACHED] = 1, 0
    width, work = levels.spread(crew, queue, search.wide, progress[SIZE], search.marks)
    _note_wide_level(progress, width, work)


@kernel
def use_queue(crew: Int64s, search: State, until_width: int) -> int:
    """Put the frontier in the queue, and return the queue's tail."""
    progress = search.queue.progress
    if progress[IS_WIDE]:
        bitmap.members_within(crew, search.wide, search.ranks, search.queue.vertices)
        progress[HEAD], progress[TAIL], progress[IS_WIDE] = 0, progress[SIZE], 0
    progress[WIDTH] = min(progress[PUSH_FROM], max(until_width, progress[SIZE] + 1))
    return progress[TAIL]


@helper
def _note_queue(crew: Array, search: State, old_tail: int) -> None:
    progress = search.queue.progress
    if progress[HUBS]:
        levels.push_hubs(crew, search.queue)
    progress[SIZE], progress[IS_REACHED] = progress[TAIL] - progress[HEAD], 0
    progress[LEFT] -= progress[TAIL] - old_tail


@kernel
def push(crew: Int64s, search: State, until_width: int, until_work: int) -> None:
    """One level; or while they are narrow enough for one thread, until a level is that wide or that much is done."""
    progress = search.queue.progress
    if progress[SIZE] >= progress[SPREAD_FROM]:
        _spread(crew, search)
        return
    tail = use_queue(crew, search, until_width)
    if progress[SIZE] >= progress[PUSH_FROM]:
        work = levels.push_within(crew, progress[SIZE], search.queue, progress[HEAD])
        progress[HEAD], progress[WORK], progress[LEVELS] = tail, progress[WORK] + work, progress[LEVELS] + 1
    else:
        levels.creep(search.queue, until_work)
    _note_queue(crew, search, tail)


@kernel
def advance(crew: Int64s, search: State, until_work: int) -> None:
    progress = search.queue.progress
    while progress[SIZE] and progress[LEFT] and progress[WORK] < until_work:
        if _pull_pays(search):
            pull(crew, search)
        else:
            push(crew, search, _pull_from(progress), until_work)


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
        self._state = State(queue, against or along, within, reached, wide, marks, ranks)
        run.team.drive(begin, self._state, sources)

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
            self._run.team.drive(update_reached, self._state)
        return self._state.reached

    def frontier(self) -> Vertices:
        """The vertices that have been reached, and whose lists have not been read."""
        tail = self._run.team.drive(use_queue, self._state, UNLIMITED)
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
        self._run.team.drive(advance, self._state, until_work)
        self._run.counters["bfs_levels"] += self.levels - before

    def top_down(self, until_width: int) -> None:
        """For a caller with its own rule for switching: one level, and perhaps more while they are narrower."""
        self._run.team.drive(push, self._state, until_width, UNLIMITED)

    def bottom_up(self) -> None:
        """Likewise, one pull."""
        self._run.team.drive(pull, self._state)

    def finish_asynchronously(self) -> int:
        """Share out the frontier, and let each thread follow its part to the end. Returns how many they found."""
        if self.finished:
            return 0
        self._run.team.drive(use_queue, self._state, UNLIMITED)
        found = levels.run_out(self._run.team, self._state.queue)
        self._progress[[SIZE, LEFT, IS_REACHED]] = 0, self.left - found, 0
        return found


def descendants(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.forward, run.backward, within, np.array([pivot], np.uint32)).finish()


def ancestors(run: Run, pivot: int, within: Bitmap) -> Bitmap:
    return Search(run, run.backward, run.forward, within, np.array([pivot], np.uint32)).finish()

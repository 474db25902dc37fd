"""The compiled loop of a search, which chooses each level's step from `levels.py` by the frontier's width.

Reachability needs no BFS levels, so a pull accepts neighbours reached in the same sweep. Pulls have a budget of edges,
so the work is linear on every graph.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Rows, Uint32s, Uint64s, Vertices
from sccbench.graph import bitmap
from sccbench.jit import helper, inline, kernel, popcount, scratch, view
from sccbench.kernels.reachability import levels
from sccbench.kernels.reachability.levels import HEAD, HUBS, LEVELS, TAIL, WIDTH, WORK, Queue
from sccbench.kernels.state.frontier import UNLIMITED
from sccbench.kernels.state.run import VERTEX_COST

# Further fields of `Queue.progress`. `PULL_WORK` is that of a pull that is planned, or 0.
SIZE, LEFT, IS_WIDE, IS_REACHED, HAS_MARKS, PULL_BUDGET, PULL_WORK, REFUSED_AT = range(levels.FIELDS, levels.FIELDS + 8)
SWEEP_FROM, SPREAD_FROM, PUSH_FROM, FIELDS = range(REFUSED_AT + 1, REFUSED_AT + 5)

PULL_RATIO = 10  # with the unreached set at most this many times the frontier, each level gets a forecast
_SURE_PULL_RATIO = 2  # with the unreached set at most this many times the frontier, a pull needs no forecast
_PULL_VERTEX_COST = 4  # in edges followed; a pull reads the lists in order, so less than `VERTEX_COST`
_CASCADE = 2  # a pull also finds vertices of later levels, behind those that it has found already
_FIRST_TURN = 1 << 13  # vertices and edges, some tens of microseconds; later turns are half of all the work so far
_SHALLOW = 24  # levels; a search of a small world ends sooner
_THIN = 8  # vertices per level; with fewer, their cache misses do not overlap and Tarjan's search is as fast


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


@inline
def _is_finished(search: State) -> bool:
    return bool(search.queue.progress[SIZE] == 0 or search.queue.progress[LEFT] == 0)


@kernel
def update_reached(crew: Int64s, search: State) -> None:
    if not search.queue.progress[IS_REACHED]:
        bitmap.subtract_within(crew, search.within, search.queue.unreached, search.reached)
        search.queue.progress[IS_REACHED] = 1


@kernel
def confine(crew: Int64s, search: State) -> None:
    """After `within` has shrunk."""
    progress, unreached = search.queue.progress, search.queue.unreached
    progress[LEFT] = bitmap.intersect_within(crew, unreached, search.within, unreached)
    progress[IS_REACHED] = progress[PULL_WORK] = progress[REFUSED_AT] = 0


@inline
def _pull_from(progress: Array) -> int:
    """The width at which a pull is next considered."""
    if progress[PULL_BUDGET] <= 0:
        return UNLIMITED
    return max(progress[SWEEP_FROM], min(2 * progress[REFUSED_AT], progress[LEFT] // PULL_RATIO))


@inline
def _mean_degree(graph: Csr) -> float:
    return len(graph.indices) / len(graph.indptr)


@helper
def _pull_work(search: State) -> int:
    """What a pull would take, if that is less than the levels that it saves: this one, and the next as it grows."""
    progress = search.queue.progress
    width, left = progress[SIZE], progress[LEFT]
    if progress[PULL_WORK] or width < _pull_from(progress) or width == progress[REFUSED_AT]:
        return progress[PULL_WORK]
    if width * _SURE_PULL_RATIO >= left:
        progress[PULL_WORK] = left
        return left
    reading, share, spreading = levels.forecast(
        search.queue.along, search.against, search.queue.unreached, search.within
    )
    growth = max(share * left / width, 1)
    this_level = width * (VERTEX_COST + _mean_degree(search.queue.along))
    next_level = left * (share * VERTEX_COST + spreading)
    if left * (_PULL_VERTEX_COST + reading) <= this_level + _CASCADE * growth * next_level:
        progress[PULL_WORK] = left * (1 + reading)
    else:
        progress[REFUSED_AT] = width
    return progress[PULL_WORK]


@inline
def _note_wide_level(progress: Array, width: int, work: int) -> None:
    progress[SIZE], progress[IS_WIDE] = width, 1
    progress[LEFT] -= width
    progress[WORK] += work
    progress[LEVELS] += 1


@kernel
def pull(crew: Int64s, search: State, descending: bool) -> None:
    queue, found = search.queue, scratch(1, np.int64)
    update_reached(crew, search)
    found[0] = 0
    work = levels.pull_within(
        crew, len(search.wide), search.against, queue.unreached, search.reached, search.wide, found, descending
    )
    _note_wide_level(queue.progress, found[0], work)
    queue.progress[PULL_BUDGET] -= work
    queue.progress[PULL_WORK] = queue.progress[REFUSED_AT] = 0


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


@helper
def _step(crew: Array, search: State, until_work: int) -> None:
    if _pull_work(search):
        pull(crew, search, np.bool_(False))
    else:
        push(crew, search, _pull_from(search.queue.progress), until_work)


@kernel
def advance(crew: Int64s, search: State, until_work: int) -> None:
    while not _is_finished(search) and search.queue.progress[WORK] < until_work:
        _step(crew, search, until_work)


@inline
def _outlook(search: State) -> float:
    """An estimate of the work after the next level."""
    progress, planned = search.queue.progress, _pull_work(search)
    return float(progress[WORK] + (planned if planned else progress[SIZE] * _mean_degree(search.queue.along)))


@inline
def _is_narrow(search: State) -> bool:
    return bool(not _pull_work(search) and search.queue.progress[SIZE] < search.queue.progress[PUSH_FROM])


@inline
def _overlap(first: State, second: State) -> int:
    both = 0
    for word in range(np.uint64(len(first.within))):
        both += popcount(first.within[word] & ~(first.queue.unreached[word] | second.queue.unreached[word]))
    return both


@kernel
def advance_in_step(crew: Int64s, first: State, second: State, vertices: int, doubt_from: int) -> bool:
    """Until one of two searches among `vertices` ends. False if they are given up.

    The one that will have done less work goes next, and while both are narrow each has a thread of its own. They are
    given up if they are thin; or if, from the work `doubt_from` on, doubling it does not add to what both have reached.
    """
    overlap = 0
    while not _is_finished(first) and not _is_finished(second):
        behind, ahead = (first, second) if _outlook(first) <= _outlook(second) else (second, first)
        progress = behind.queue.progress
        if progress[WORK] >= _FIRST_TURN and vertices - progress[LEFT] < _THIN * progress[LEVELS]:
            return False
        least = min(progress[WORK], ahead.queue.progress[WORK])  # one that waits to pull holds the overlap down
        if least >= doubt_from and progress[LEVELS] > _SHALLOW:
            before, overlap, doubt_from = overlap, _overlap(first, second), 2 * least
            if overlap < max(before + before // 4, _FIRST_TURN // VERTEX_COST):
                return False
        until = progress[WORK] + max(progress[WORK] // 2, _FIRST_TURN)
        if _is_narrow(behind) and _is_narrow(ahead) and ahead.queue.progress[WORK] < until:
            tail = use_queue(crew, behind, _pull_from(progress))
            other_tail = use_queue(crew, ahead, _pull_from(ahead.queue.progress))
            levels.creep_both_within(crew, 2, behind.queue, ahead.queue, until)
            _note_queue(crew, behind, tail)
            _note_queue(crew, ahead, other_tail)
        else:
            _step(crew, behind, until)
    return True

"""Tarjan's search by ranges of ids, for graphs whose edges mostly join nearby ids.

Each thread finds the SCCs of one range at a time, and follows no edge out of it. That needs no atomics and no
reverse graph. An SCC from which no such edge can be reached is final. The others are open, and `quotient.py` joins
them.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.csr import degree
from sccbench.jit import atomic_add, parallel, scratch, view
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.depth_first.dfs import FIRST_INDEX, FRAME, IN_RANGE, OPEN, Path, Territory, explore
from sccbench.kernels.state.run import VERTEX_COST, Run

MOST_VERTICES = OPEN - FIRST_INDEX  # indices must stay below `OPEN`

_FEWEST_SAMPLES = 16  # edges; fewer say too little about the share that would leave their range
_LONGEST_LIST = 256  # a hub that the estimate happens to meet says nothing of the words around it
_CHECKING_COST = 1.1  # what it costs a search to check each edge against its range
_CUT_PLACES = 128  # for each thread; finer cuts would balance no better than the estimate of the work does
_IMBALANCE = 0.25  # by how much the slowest range outlasts an average one
_JOINING_WORK = 300  # times `Team.serial_below`, in edges followed: what even the smallest quotient takes
_CROSSING_COST = 3  # what the quotient costs, in serial searches of the graph, were every edge to leave its range
_HOPELESS = 0.4  # if this share of the edges leave ranges of equal size, cuts at equal work cannot pay either
_MOST_PER_THREAD = 8  # more would balance the threads no better


class Cuts(NamedTuple):
    """Range i is the bitmap words `bounds[i]` to `bounds[i + 1]`. `cost` is a forecast, in serial searches."""

    bounds: Array
    cost: float


class OpenSccs(NamedTuple):
    heads: Bitmap
    border: Bitmap
    exits: int  # a bound on the edges between them


def best_cuts(run: Run) -> Cuts:
    """Ranges of equal work. More of them share the work better, but more edges leave them."""
    threads, words, sample = run.team.threads, len(run.alive), run.live_sample()
    if threads == 1 or run.graph.vertices > MOST_VERTICES or sample.ordered or len(sample.pairs) < _FEWEST_SAMPLES:
        return Cuts(np.array([0, words]), 1)
    if sample.crossing(np.arange(threads) * (run.graph.vertices // threads)) > _HOPELESS:
        return Cuts(np.array([0, words]), 1)
    most = _MOST_PER_THREAD * threads
    finest = _even_cuts(run, most)
    options, joining = [], (_JOINING_WORK * run.team.serial_below + run.graph.vertices / threads) / run.work_left()
    for halvings in range(most.bit_length() - 1):
        bounds = np.append(finest[: -1 : 1 << halvings], words)
        count = len(bounds) - 1
        searching = _CHECKING_COST * (1 / min(count, threads) + _IMBALANCE / count)
        options.append(Cuts(bounds, searching + joining + _CROSSING_COST * sample.crossing(64 * bounds)))
    return min(options, key=lambda cuts: cuts.cost)


def search_ranges(run: Run, bounds: Array) -> OpenSccs:
    """Give each unresolved vertex a resolved or an open word. `run.alive` is not brought up to date."""
    heads, border, exits = bitmap.empty(run.graph.vertices), bitmap.empty(run.graph.vertices), np.zeros(1, np.int64)
    path, look_ahead = dfs.path_in(run.queue), dfs.looks_ahead(run)
    run.resolved += _search(
        run.team, len(bounds) - 1, bounds, run.forward, run.state, run.alive, path, look_ahead, border, heads, exits
    )
    run.counters["ranges"] = len(bounds) - 1
    return OpenSccs(heads, border, int(exits[0]))


def _even_cuts(run: Run, count: int) -> Array:
    """The bounds of `count` ranges of equal work, which is estimated from one word at each of many places."""
    words = len(run.alive)
    work = np.empty(min(words, _CUT_PLACES * run.team.threads), np.int64)
    _estimate_work(run.team, len(work), run.forward, run.alive, work)
    so_far = work.cumsum()
    return (so_far * count).searchsorted(so_far[-1] * np.arange(count + 1)) * words // len(work)


@parallel(_CUT_PLACES)
def _estimate_work(start: int, stop: int, graph: Csr, alive: Bitmap, work: Array) -> None:
    room = scratch(64, np.uint32)
    for place in range(start, stop):
        word, total = place * len(alive) // len(work), 0
        for v in expand(alive, word, word + 1, room):
            total += VERTEX_COST + min(degree(graph, v), _LONGEST_LIST)
        work[place] = total


@parallel(1)
def _search(
    number: int,
    _: int,
    bounds: Array,
    graph: Csr,
    state: Array,
    roots: Bitmap,
    shared: Path,
    look_ahead: bool,
    border: Bitmap,
    heads: Bitmap,
    exits: Array,
) -> int:
    # A range has its own words of the bitmaps, its own stretch of the path, and its own indices.
    first_word, last_word = bounds[number], bounds[number + 1]
    start, stop = min(64 * first_word, len(state)), min(64 * last_word, len(state))
    territory, first = Territory(start, stop, 0, roots, border, heads), FIRST_INDEX + start
    path = Path(view(shared.vertices, start, stop), view(shared.frames, FRAME * start, FRAME * stop))
    room, resolved, seen = scratch(BLOCK, np.uint32), 0, 0
    for word in range(first_word, last_word, BLOCK_WORDS):
        for root in expand(roots, word, min(word + BLOCK_WORDS, last_word), room):
            if state[root] == 0:
                state[root] = first
                done, out = explore(graph, state, root, first, path, look_ahead, IN_RANGE, territory)
                resolved, seen = resolved + done, seen + out
    atomic_add(exits, 0, seen)
    return resolved

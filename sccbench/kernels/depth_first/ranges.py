"""Tarjan's search by ranges of ids, for graphs whose edges mostly join nearby ids.

Each thread finds the SCCs of one range at a time, and follows no edge out of it. That needs no atomics and no
reverse graph. An SCC from which no such edge can be reached is final. The others are open, and `quotient.py` joins
them.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Int64s, Rows, Uint32s
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.csr import degree
from sccbench.jit import atomic_add, parallel, scratch, view
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.depth_first.dfs import FIRST_INDEX, FRAME, IN_RANGE, OPEN, Path, Territory, explore
from sccbench.kernels.state.run import VERTEX_COST, Run

MOST_VERTICES = OPEN - FIRST_INDEX  # indices must stay below `OPEN`
MOST_OPEN = 0.4  # open SCCs for each vertex; a larger quotient takes longer to build and solve than it saves

_LONGEST_LIST = 256  # a hub that the estimate happens to meet says nothing of the words around it
_CUT_PLACES = 128  # for each thread; finer cuts would balance no better than the estimate of the work does
_MOST_PER_THREAD = 8  # more would balance the threads no better
_MOST_CROSSING = 0.03  # of the edges; each that leaves its range costs about as much as ten that do not
_TRIAL_SHARE = 128  # a trial searches two ranges, each of one vertex in this many


class OpenSccs(NamedTuple):
    heads: Bitmap
    border: Bitmap
    exits: int  # a bound on the edges between them


def cuts_that_pay(run: Run) -> Array | None:
    cuts = _best_cuts(run) if run.sample.local and not run.sample.ordered else None
    return cuts if cuts is not None and _open_share(run) < MOST_OPEN else None


def _best_cuts(run: Run) -> Array | None:
    """As many ranges of equal work as leave few edges between them. Each row has a range's bounds, in bitmap words."""
    bounds = _even_cuts(run, _MOST_PER_THREAD * run.team.threads)
    while len(bounds) > 2 and run.graph.vertices <= MOST_VERTICES:
        if run.live_sample().crossing(64 * bounds) <= _MOST_CROSSING:
            return np.column_stack([bounds[:-1], bounds[1:]])
        bounds = np.append(bounds[:-1:2], len(run.alive))
    return None


def _open_share(run: Run) -> float:
    """The open SCCs for each vertex, in a trial on two short ranges. It leaves the run as it was."""
    starts, resolved = np.array([len(run.alive) // 4, 3 * len(run.alive) // 4]), run.resolved
    bounds = np.column_stack([starts, starts + len(run.alive) // _TRIAL_SHARE])
    stretches = [run.state[64 * start : 64 * stop] for start, stop in bounds]
    before = [stretch.copy() for stretch in stretches]
    heads = search_ranges(run, bounds).heads
    for stretch, words in zip(stretches, before, strict=True):
        stretch[:] = words
    run.resolved = resolved
    return int(bitmap.count(heads)) / max(sum(map(len, stretches)), 1)


def search_ranges(run: Run, bounds: Array) -> OpenSccs:
    """Give each unresolved vertex a resolved or an open word. `run.alive` is not brought up to date."""
    heads, border, exits = bitmap.empty(run.graph.vertices), bitmap.empty(run.graph.vertices), np.zeros(1, np.int64)
    path, look_ahead = dfs.path_in(run.queue), dfs.looks_ahead(run)
    run.resolved += _search(
        run.team, len(bounds), bounds, run.forward, run.state, run.alive, path, look_ahead, border, heads, exits
    )
    return OpenSccs(heads, border, int(exits[0]))


def _even_cuts(run: Run, count: int) -> Array:
    """The bounds of `count` ranges of equal work, which is estimated from one word at each of many places."""
    words = len(run.alive)
    work = np.empty(min(words, _CUT_PLACES * run.team.threads), np.int64)
    _estimate_work(run.team, len(work), run.forward, run.alive, work)
    so_far = work.cumsum()
    return np.append((so_far * count).searchsorted(so_far[-1] * np.arange(count)) * words // len(work), words)


@parallel(_CUT_PLACES)
def _estimate_work(start: int, stop: int, graph: Csr, alive: Bitmap, work: Int64s) -> None:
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
    bounds: Rows[Int64s],
    graph: Csr,
    state: Uint32s,
    roots: Bitmap,
    shared: Path,
    look_ahead: bool,
    border: Bitmap,
    heads: Bitmap,
    exits: Int64s,
) -> int:
    # A range has its own words of the bitmaps, its own stretch of the path, and its own indices.
    first_word, last_word = bounds[number, 0], bounds[number, 1]
    start, stop = min(64 * first_word, len(state)), min(64 * last_word, len(state))
    territory, first = Territory(start, stop, 0, state, border, heads), FIRST_INDEX + start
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

"""Peeling a giant SCC: the descendants of a few of its vertices, and then their ancestors among those.

The searches keep to bitmaps, which stay in cache. With no reverse graph the ancestors are found by pulls alone. Where
either search is slow going, what has been found of the SCC is handed to the shared search as its core.
"""

import math

import numpy as np

from sccbench.arrays import Bitmap, Lists, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import has
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import mix, random_below
from sccbench.jit import kernel, prefetch
from sccbench.kernels.depth_first.shared_search import CORE_SHARE, Core
from sccbench.kernels.reachability import levels
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.run import Run

_MOST_PULLS = 24  # keeps their work linear
_PULL_GAIN = 8  # a pull reads a list about this many times as quickly as a depth-first search
_WALK = 8  # steps of the probe per square root of n; enough to close a cycle even at two edges per vertex
_STUCK = 24  # it ends sooner if it takes this many steps for each that it gets deeper
_FAN = 32  # neighbours that the walk looks at, so that a hub costs no more than any vertex
_LEVELS = 16  # a search that has not reached one vertex in `_SPREAD` after this many levels is in a deep graph
_SPREAD = 128
_GROWTH = 16  # nor is it shallow unless it has grown this much: in a small graph, the cycle alone is a good share
_THIN = 16  # vertices and edges per level; with fewer, their cache misses do not overlap


def seeds_of_a_giant(run: Run) -> Vertices:
    """Vertices of one SCC that is likely to be large, if any are found.

    With the reverse graph, that is the best-connected vertex of the sample. Without, it is a long cycle that a short
    walk closes: by the birthday paradox, a walk in a well-mixed SCC meets itself after about √n steps.
    """
    size = run.graph.vertices
    if run.graph.known_reverse:
        return run.sample.likely_pivot(run.forward, run.backward)
    path = np.empty(_WALK * math.isqrt(size), np.uint32)
    start, stop = _walk(run.graph.lists, math.isqrt(size) // 2, run.seed, path, bitmap.empty(size), bitmap.empty(size))
    return path[start:stop]


def spreads_quickly(run: Run, seeds: Vertices) -> bool:
    search = Search(run, run.forward, None, run.alive, seeds)
    wide = max(run.graph.vertices / _SPREAD, _GROWTH * search.width)
    while not search.finished and search.levels < _LEVELS and search.width < wide:
        search.advance(2 * search.work + 1)
    return search.width >= wide and search.levels <= _LEVELS


def peel_around(run: Run, seeds: Vertices) -> Core | None:
    """Resolve the seeds' SCC, or return what was found of it if that is large enough for a core."""
    backward = run.backward if run.graph.known_reverse else None
    forward = _until_thin(run, Search(run, run.forward, backward, run.alive, seeds))
    descendants, members = forward.reached, bitmap.of(run.graph.vertices, seeds)
    unread = None if forward.finished else bitmap.of(run.graph.vertices, forward.frontier())
    if backward:
        ancestors = _until_thin(run, Search(run, backward, run.forward, descendants, seeds))
        members, has_all = ancestors.reached, ancestors.finished
    else:
        has_all = _pull_ancestors(run, members, descendants)
    if unread is not None:
        members &= ~unread
    elif has_all:
        run.resolve(members, bitmap.first(members))
        return None
    return Core(members, descendants & ~members) if bitmap.count(members) > run.graph.vertices // CORE_SHARE else None


def _until_thin(run: Run, search: Search) -> Search:
    while not search.finished:
        levels_before, work_before = search.levels, search.work
        search.advance(search.work + run.graph.vertices // _SPREAD + 1)
        if search.work - work_before < _THIN * (search.levels - levels_before):
            break
    return search


def _pull_ancestors(run: Run, reached: Bitmap, within: Bitmap) -> bool:
    """Add to `reached` for as long as the pulls pay, in either order of ids by turns. Says whether it has them all."""
    unreached, found = np.empty((2, len(reached)), np.uint64)
    left, last, wasted = bitmap.subtract(run.team, within, reached, unreached), 0, 0
    for turn in range(_MOST_PULLS):
        moved, work = levels.pull(run.team, run.forward, unreached, reached, found, turn % 2 == 1)
        run.counters["bfs_levels"] += 1
        if moved in (0, left):
            return True
        wasted += work if moved * _PULL_GAIN < left and moved < 2 * last else 0
        if wasted > run.graph.vertices + run.graph.edges / _PULL_GAIN:
            break
        left, last = left - moved, moved
    return False


@kernel
def _walk(graph: Lists, length: int, seed: int, path: Vertices, visited: Bitmap, far: Bitmap) -> tuple[int, int]:
    """`far` holds the vertices of the path that are at least `length` steps behind its end."""
    depth = 0
    for step in range(len(path)):
        if step > _STUCK * (depth + _STUCK) or not len(graph.indices):
            break
        onward = -1
        if depth == 0:
            onward = graph.indices[random_below(seed, step, len(graph.indices))]
        else:
            others = neighbours(graph, path[depth - 1])
            first = random_below(seed, step, max(len(others) - _FAN, 0) + 1)
            for w in others[first : first + _FAN]:
                if has(far, w):
                    start = 0
                    while path[start] != w:
                        start += 1
                    return start, depth
                if not has(visited, w) and (onward < 0 or mix(w) < mix(onward)):
                    onward = w
                    prefetch(graph.indptr, w)
        if onward >= 0:
            bitmap.add(visited, onward)
            path[depth] = onward
            depth += 1
            if depth > length:
                bitmap.add(far, path[depth - length - 1])
        else:
            if depth > length:
                bitmap.discard(far, path[depth - length - 1])
            depth -= 1
    return 0, 0

"""Tarjan's search on several threads, of which one runs it as if it were alone and never waits.

That is the leader. The helpers search with words of their own, from other roots, and only take work from its path: they
offer it each vertex that they resolve, unless it has entered that already. Among themselves they claim vertices, and
one that has waited long for another gives back what it holds.

Two threads may search the same SCC. The first to finish has seen none of it resolved, and so has found all of it. The
other may then find only pieces. An SCC is named for its smallest vertex, so of two names the smaller is right.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import LINE, Array, Bitmap, Csr, Int64s, Rows, Uint32s, Vertices
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand_in_order
from sccbench.jit import atomic_add, atomic_load, atomic_store, compare_and_swap, inline, parallel, scratch, view
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.depth_first.dfs import FIRST_INDEX, FRAME, HELPING, Path, Territory, explore, next_root
from sccbench.kernels.state.run import DONE, Run

_HELPERS_SHARE = 5  # together they may hold one vertex in this many, which is all that the bound on memory leaves
_ROUNDS = 3  # the roots that helpers passed over get this many tries, before the leader takes them alone
_BLOCKS_EACH = 16  # of roots, for each worker; what one root leads to varies widely
# What the workers tell each other: the leader's core, how many vertices the helpers may still give back, and the last
# root that one of them gave up. -1 stands for none.
_CORE, _ALLOWANCE, _GIVEN_UP = range(3)
# A stripe's cache line has the counts of its blocks, and how many stripes each of its two workers has moved on.
_TAKEN, _FROM_FRONT, _FROM_BACK, _MOVED = range(4)


class _Roots(NamedTuple):
    """Blocks of `words` words, in stripes of `blocks`. A pair of workers starts at the two ends of each stripe."""

    vertices: Bitmap
    words: int
    blocks: int
    stripes: Rows[Int64s]
    descending: bool


class _Helpers(NamedTuple):
    words: Uint32s
    path: Path
    most_held: int  # by each


def search_concurrently(run: Run, most_held: int) -> tuple[Bitmap, int]:
    """Resolve all that does not reach a stuck vertex, and return the stuck ones.

    If the leader comes to hold `most_held` vertices, the search ends there, and leaves a core stuck. The second
    result is a member of that, or else -1.
    """
    size, threads, path = run.graph.vertices, run.team.threads, dfs.path_in(run.queue[:most_held])
    if threads == 1:
        _, core = dfs.search_within(run, path)
        return dfs.release(run), core
    each = max(min(size // _HELPERS_SHARE, most_held) // (threads - 1), 2)
    helpers = _Helpers(np.zeros(size, np.uint32), dfs.path_in(np.empty(each * (threads - 1), np.uint32)), each)
    words = min(max(len(run.alive) // (_BLOCKS_EACH * threads), 1), BLOCK_WORDS)
    for _ in range(_ROUNDS):
        stripes, news = np.zeros((-(-threads // 2), LINE), np.int64), np.array([-1, size // 2 + 1, -1])
        roots = _Roots(run.alive, words, -(-len(run.alive) // (words * len(stripes))), stripes, run.sample.descending)
        arguments = run.forward, run.state, run.remaining, dfs.looks_ahead(run), roots, path, helpers, news
        _search(run.team, roots.blocks * len(stripes), *arguments)
        if news[_GIVEN_UP] < 0 or news[_CORE] >= 0:
            break
    if news[_GIVEN_UP] >= 0 and news[_CORE] < 0:
        _, news[_CORE] = dfs.search_within(run, path)
    stuck, core = dfs.release(run, helpers.words), int(news[_CORE])
    return stuck, core if core >= 0 and run.state[core] < DONE else -1  # a helper may have resolved it meanwhile


@inline
def _first_word(roots: _Roots, worker: int) -> int:
    """Of a block that no worker has had. There are as many blocks as calls."""
    own = roots.stripes[worker // 2]
    stripe = (worker // 2 + own[_MOVED + worker % 2]) % len(roots.stripes)
    while roots.stripes[stripe, _TAKEN] >= roots.blocks or atomic_add(roots.stripes[stripe], _TAKEN, 1) >= roots.blocks:
        stripe = (stripe + 1) % len(roots.stripes)
        own[_MOVED + worker % 2] += 1
    turn = atomic_add(roots.stripes[stripe], _FROM_BACK if worker % 2 else _FROM_FRONT, 1)
    return (stripe * roots.blocks + (roots.blocks - 1 - turn if worker % 2 else turn)) * roots.words


@inline
def _help(
    graph: Csr, state: Array, batch: Vertices, look_ahead: bool, helpers: _Helpers, number: int, news: Array
) -> None:
    """After giving up one root it leaves the others, which probably lead to the same place."""
    start, stop, unused = number * helpers.most_held, (number + 1) * helpers.most_held, scratch(1, np.uint64)
    path = Path(view(helpers.path.vertices, start, stop), view(helpers.path.frames, FRAME * start, FRAME * stop))
    first, territory = FIRST_INDEX + start, Territory(0, 0, 0, state, unused, unused)
    for i in range(len(batch)):
        root = next_root(graph, state, batch, i, look_ahead)
        if state[root] == 0 and compare_and_swap(helpers.words, root, 0, first):
            _, held = explore(graph, helpers.words, root, first, path, look_ahead, HELPING, territory)
            if held:
                atomic_add(news, _ALLOWANCE, -held)
                atomic_store(news, _GIVEN_UP, root)
                return


@parallel(1, per_worker=True)
def _search(
    worker: int,
    _start: int,
    _stop: int,
    graph: Csr,
    state: Uint32s,
    unresolved: int,
    look_ahead: bool,
    roots: _Roots,
    path: Path,
    helpers: _Helpers,
    news: Int64s,
) -> None:
    if atomic_load(news, _CORE) >= 0 or atomic_load(news, _ALLOWANCE) <= 0:
        return
    start = min(_first_word(roots, worker), len(roots.vertices))
    stop, is_mirrored = min(start + roots.words, len(roots.vertices)), worker % 2 == 1
    if is_mirrored:
        start, stop = len(roots.vertices) - stop, len(roots.vertices) - start
    batch = expand_in_order(roots.vertices, start, stop, scratch(BLOCK, np.uint32), roots.descending != is_mirrored)
    if worker:
        _help(graph, state, batch, look_ahead, helpers, worker - 1, news)
        return
    given_up, root = scratch(1, np.uint32), atomic_load(news, _GIVEN_UP)
    if root >= 0:  # it probably leads to a large SCC, which is work for the leader
        given_up[0] = root
        atomic_store(news, _CORE, dfs.lead(graph, state, given_up, unresolved, path, look_ahead)[1])
    if news[_CORE] < 0:
        atomic_store(news, _CORE, dfs.lead(graph, state, batch, unresolved, path, look_ahead)[1])

"""Tarjan's search on several threads side by side, for many SCCs in any order of ids.

A thread claims each vertex that it enters, and waits at one that another holds. Two threads in one SCC would wait
for each other, so all but the leader soon give back what they hold and go on elsewhere. The leader gives up only
when its path is full. It is then in a large SCC, which is work for one thread, and all stop.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand_in_order
from sccbench.graph.csr import visit
from sccbench.jit import atomic_add, atomic_load, compare_and_swap, parallel, scratch, view
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.depth_first.dfs import FIRST_INDEX, FRAME, TOGETHER, Path, Territory, explore, next_root
from sccbench.kernels.state.run import Run

_PATH_SHARE = 16  # the leader may hold one vertex in this many, and so may the others together
_EVERYTHING = 2**62
_ROUNDS = 4  # the roots that were passed over get this many tries in all
_WASTE_SHARE = 4  # all stop once each has given back, on average, one in this many of the graph's vertices and edges
_FEWER = 4  # each round has this many times fewer threads, which meet less often and have longer paths
_MOSTLY_RESOLVED = 4  # with fewer than one vertex in this many left, a neighbour is seldom worth prefetching
_BLOCKS_EACH = 16  # of roots, for each worker; what one root leads to varies widely


class _Plan(NamedTuple):
    workers: int
    words: int  # of the bitmap of roots, in a block
    stripe: int  # blocks that are claimed in turn lie this many apart
    look_ahead: bool
    descending: bool


def search_concurrently(run: Run) -> None:
    """Resolve what the threads can. The rest keep the word 0, and `run.alive` is not brought up to date."""
    size = max(run.graph.vertices // _PATH_SHARE, run.team.serial_below, run.team.threads)
    room = run.queue if len(run.queue) >= (1 + FRAME) * 2 * size else np.empty((1 + FRAME) * 2 * size, np.uint32)
    path, team = Path(room[: 2 * size], room[2 * size :]), run.team
    look_ahead = dfs.looks_ahead(run) and run.remaining * _MOSTLY_RESOLVED > run.graph.vertices
    allowance = np.array([(run.graph.vertices + run.graph.edges) // _WASTE_SHARE * (team.threads - 1)])
    for _ in range(_ROUNDS):
        words = min(max(len(run.alive) // (_BLOCKS_EACH * team.threads), 1), BLOCK_WORDS)
        stripe = -(-len(run.alive) // (words * team.threads))
        plan = _Plan(team.threads, words, stripe, look_ahead, run.sample.descending)
        run.resolved += _search(team, stripe * team.threads, plan, allowance, run.forward, run.state, run.alive, path)
        if run.remaining <= run.team.serial_below or allowance[0] < 0:
            return
        team = team.at_most(max(team.threads // _FEWER, 2))


@parallel(1, per_worker=True)
def _search(
    worker: int, turn: int, _: int, plan: _Plan, allowance: Array, graph: Csr, state: Array, roots: Bitmap, shared: Path
) -> int:
    if atomic_load(allowance, 0) < 0:
        return 0
    # Each worker has its own stretch of the path, and as many indices. Worker 0 leads.
    half = len(shared.vertices) // 2
    size = half // (plan.workers - 1) if worker else half
    offset = half + (worker - 1) * size if worker else 0
    path = Path(
        view(shared.vertices, offset, offset + size), view(shared.frames, FRAME * offset, FRAME * (offset + size))
    )
    first, territory, resolved = FIRST_INDEX + offset, Territory(0, 0, 0, roots, roots, roots), 0
    start = min((turn % plan.workers * plan.stripe + turn // plan.workers) * plan.words, len(roots))
    room = scratch(BLOCK, np.uint32)
    batch = expand_in_order(roots, start, min(start + plan.words, len(roots)), room, plan.descending)
    for i in range(len(batch)):
        root = next_root(graph, state, batch, i, True) if plan.look_ahead else visit(graph, batch, i)
        if state[root] == 0 and compare_and_swap(state, root, 0, first):
            done, wasted = explore(graph, state, root, first, path, plan.look_ahead, TOGETHER, territory)
            resolved += done
            if wasted:  # the next roots probably lead to the same place
                atomic_add(allowance, 0, -wasted if worker else -_EVERYTHING)
                break
    return resolved

"""Trim2: two vertices that are each other's only predecessor, or only successor, are an SCC."""

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Uint32s
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.csr import neighbours, visit
from sccbench.jit import inline, parallel, scratch
from sccbench.kernels.state.run import DONE, Run, linked
from sccbench.support import system

_HUB = 32  # neighbours; a shorter list is read again sooner than a note of it is


def trim_pairs(run: Run) -> None:
    """Par-Trim2, Algorithm 8 of Hong et al. It is one pass, but a pair goes at once, so a chain of them may unravel."""
    if not run.remaining:
        return
    passed = np.frombuffer(system.fresh_pages(8 * run.graph.vertices), np.uint32).reshape(2, -1)  # only hubs touch it
    pairs = _trim_pairs(
        run.team, len(run.alive), run.backward, run.forward, run.alive, run.state, run.coloured, *passed
    )
    run.resolved += 2 * pairs
    run.counters["trim2_pairs"] += pairs


@inline
def few_neighbours(edges: Csr, alive: Bitmap, state: Array, coloured: bool, v: int, most: int) -> tuple[bool, int, int]:
    """Whether v has at most `most` distinct neighbours left, which is 1 or 2; and if so those, padded with v."""
    count, first, second = 0, v, v
    for w in neighbours(edges, v):
        if w != first and w != second and linked(alive, state, coloured, v, w):
            if count == most:
                return False, v, v
            count, first, second = count + 1, w, first
    return True, first, second


@inline
def _has_only(edges: Csr, alive: Bitmap, state: Array, coloured: bool, passed: Array, k: int, v: int) -> bool:
    """Whether v is k's only remaining neighbour.

    All of a hub's leaves ask this, so `passed` keeps how much of the start of its list is gone. Threads may overwrite
    each other's counts, each of which stays true.
    """
    own = neighbours(edges, k)
    if len(own) >= _HUB:
        at = np.int64(passed[k])
        while at < len(own) and not linked(alive, state, coloured, k, own[at]):
            at += 1
        if at > passed[k]:
            passed[k] = at
        if at == len(own) or own[at] != v:
            return False
    return few_neighbours(edges, alive, state, coloured, k, 1)[1] == v


@parallel(BLOCK_WORDS)
def _trim_pairs(
    start: int,
    stop: int,
    backward: Csr,
    forward: Csr,
    alive: Bitmap,
    state: Uint32s,
    coloured: bool,
    passed_in: Uint32s,
    passed_out: Uint32s,
) -> int:
    """What other threads remove meanwhile is whole SCCs, so no part of a larger one can pass for a pair."""
    batch, pairs = expand(alive, start, stop, scratch(BLOCK, np.uint32)), 0
    for i in range(len(batch)):
        v = np.int64(visit(backward, batch, i))
        visit(forward, batch, i)
        if not bitmap.has(alive, v):
            continue
        k = np.int64(few_neighbours(backward, alive, state, coloured, v, 1)[1])
        if k != v:
            is_pair = _has_only(backward, alive, state, coloured, passed_in, k, v)
        else:
            k = np.int64(few_neighbours(forward, alive, state, coloured, v, 1)[1])
            is_pair = k != v and _has_only(forward, alive, state, coloured, passed_out, k, v)
        if is_pair and bitmap.take(alive, min(v, k)):  # both ends may find it at once, and one of them counts it
            bitmap.take(alive, max(v, k))
            state[v] = state[k] = DONE | min(v, k)
            pairs += 1
    return pairs

"""Par-FWBW: forward-backward steps in which all threads work on one search."""

import numpy as np

from sccbench.arrays import Bitmap, Csr, Uint32s, Uint64s
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand, ranks
from sccbench.graph.csr import degree
from sccbench.jit import atomic_min, parallel, popcount, scratch, trailing_zeros
from sccbench.kernels.reachability.reach import ancestors, descendants
from sccbench.kernels.state.run import DONE, Run

GIANT_SHARE = 0.01  # an SCC with more of the vertices than this is taken for the giant one
_MAX_TRIALS = 8  # the paper gives no limit; a pivot of high degree that misses this often has no giant to find
_MAX_RANDOM_TRIALS = 300  # random ones miss an SCC with 1% of the vertices this often in one run of twenty
_WORD = 2**32 - 1


def peel_giant(run: Run, random_pivot: bool = False) -> None:
    """Split by forward and backward reach until an SCC holds over 1% of the vertices (section 3.2 of Hong et al.)."""
    for trial in range(_MAX_RANDOM_TRIALS if random_pivot else _MAX_TRIALS):
        if not run.remaining:
            return
        pivot = _any_unresolved(run) if random_pivot else best_connected(run)
        subgraph = run.subgraph_of(pivot)
        forward, backward = descendants(run, pivot, subgraph), ancestors(run, pivot, subgraph)
        size = _split(run.team, len(forward), forward, backward, run.alive, run.state, pivot, 2 * trial + 1)
        run.resolved += size
        run.coloured = True
        run.counters["fwbw_trials"] += 1
        if size > GIANT_SHARE * run.graph.vertices:
            return


def _any_unresolved(run: Run) -> int:
    before = ranks(run.alive)
    rank = run.rng.integers(int(before[-1]))
    word = int(np.searchsorted(before, rank, "right")) - 1
    bits = [bit for bit in range(64) if int(run.alive[word]) >> bit & 1]
    return 64 * word + bits[rank - before[word]]


def best_connected(run: Run) -> int:
    """The unresolved vertex with the greatest product of in-degree and out-degree."""
    best = np.array([2**64 - 1], np.uint64)
    _rank(run.team, len(run.alive), run.forward, run.backward, run.alive, best)
    return int(best[0]) & _WORD


@parallel(BLOCK_WORDS)
def _split(
    start: int, stop: int, forward: Bitmap, backward: Bitmap, alive: Bitmap, state: Uint32s, pivot: int, colour: int
) -> int:
    """Resolve what is in both sets, and count it. What is in only one gets `colour`, or the next."""
    size = 0
    for word in range(start, stop):
        both = forward[word] & backward[word]
        alive[word] &= ~both
        size += popcount(both)
        for bits, value in ((both, DONE | pivot), (forward[word] ^ both, colour), (backward[word] ^ both, colour + 1)):
            while bits:
                state[np.uint64(64 * word + trailing_zeros(bits))] = value
                bits &= bits - np.uint64(1)
    return size


@parallel(BLOCK_WORDS)
def _rank(start: int, stop: int, forward: Csr, backward: Csr, alive: Bitmap, best: Uint64s) -> None:
    least = best[0]
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        product = min(degree(forward, v) * degree(backward, v), _WORD)
        least = min(least, np.uint64(_WORD - product) << np.uint64(32) | np.uint64(v))
    atomic_min(best, 0, least)

"""From one representative per SCC to labels in `range(count)`, numbered by each SCC's smallest vertex.

The numbering depends on the partition alone, so every algorithm and thread count gives the same array.
"""

import numpy as np

from sccbench import bitmap
from sccbench.arrays import Array, Bitmap
from sccbench.bitmap import BLOCK, BLOCK_WORDS
from sccbench.jit import Team, atomic_min, inline, parallel
from sccbench.kernels.run import DONE


def dense_labels(team: Team, state: Array) -> tuple[int, Array]:
    """The number of SCCs and int32 labels, from resolved words. They take the place of `state`."""
    _tell_representatives(team, len(state), state)
    firsts = bitmap.empty(len(state))
    _find_firsts(team, len(firsts), state, firsts)
    ranks = bitmap.ranks(firsts)
    _number(team, len(state), firsts, ranks, state)
    return int(ranks[-1]), state.view(np.int32)


@inline
def _vertex(word: int) -> np.uint32:
    return np.uint32(word & (DONE - 1))


@parallel(4 * BLOCK)
def _tell_representatives(start: int, stop: int, state: Array) -> None:
    """Each representative's word becomes its SCC's smallest vertex. It only falls, so it tells no one itself."""
    for v in range(np.uint32(start), np.uint32(stop)):
        representative = _vertex(state[v])
        if v < min(representative, _vertex(state[representative])):
            atomic_min(state, representative, DONE | v)


@parallel(4 * BLOCK_WORDS)
def _find_firsts(start: int, stop: int, state: Array, firsts: Bitmap) -> None:
    # A word that another thread has rewritten already holds the very minimum that is sought.
    for word in range(start, stop):
        bits = np.uint64(0)
        for v in range(np.uint32(64 * word), np.uint32(min(64 * word + 64, len(state)))):
            first = min(_vertex(state[v]), _vertex(state[_vertex(state[v])]))
            state[v] = first
            bits |= np.uint64(first == v) << np.uint64(v & 63)
        firsts[word] = bits


@parallel(4 * BLOCK)
def _number(start: int, stop: int, firsts: Bitmap, ranks: Array, labels: Array) -> None:
    for v in range(np.uint32(start), np.uint32(stop)):
        labels[v] = bitmap.rank(firsts, ranks, labels[v])

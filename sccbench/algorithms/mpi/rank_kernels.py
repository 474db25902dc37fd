"""The compiled work of one rank between two exchanges. Each kernel runs to a fixed point on the rank's own vertices.

Bitmaps are over all vertices. Other arrays are over the rank's own, which start at vertex `first`.
"""

import numpy as np

from sccbench.arrays import Bitmap, Csr, Int64s, Rows, Uint32s, Uint64s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import has
from sccbench.graph.csr import neighbours, visit
from sccbench.graph.hashing import mix
from sccbench.jit import inline, kernel, trailing_zeros, view
from sccbench.kernels.state.run import DONE

_LOW = 2**32 - 1


@inline
def _is_own(w: int, first: int, count: int) -> bool:
    return bool(np.uint64(w - first) < np.uint64(count))


@kernel
def trim(along: Csr, against: Csr, first: int, alive: Bitmap, state: Uint32s, queue: Vertices, degrees: Uint32s) -> int:
    """Remove the vertices that no edge of `against` leaves, and those that this strands. Returns how many."""
    head = tail = 0
    for i in range(len(state)):
        if state[i] < DONE:
            links = 0
            for w in neighbours(against, i):
                links += has(alive, w) & (w != first + i)
            degrees[i], queue[tail] = links, i
            tail += links == 0
    while head < tail:
        i = visit(along, view(queue, 0, tail), head)
        head += 1
        state[i] = DONE | (first + i)
        bitmap.discard(alive, first + i)
        for w in neighbours(along, i):
            if _is_own(w, first, len(state)) and has(alive, w):
                degrees[w - first] -= 1
                if degrees[w - first] == 0:
                    queue[tail] = w - first
                    tail += 1
    return tail


@kernel
def reach(
    edges: Csr,
    first: int,
    unreached: Bitmap,
    inbox: Rows[Uint64s],
    queue: Vertices,
    pending: Bitmap,
    outbox: Rows[Uint64s],
) -> int:
    """Search from the inbox's (word number, bits) rows, and return how many such rows there are for other ranks.

    Another rank's vertex leaves `unreached` once it has been sent, so it is sent only once.
    """
    head = tail = sent = 0
    for row in range(len(inbox)):
        word = inbox[row, 0]
        fresh = inbox[row, 1] & unreached[word]
        unreached[word] ^= fresh
        while fresh:
            queue[tail] = 64 * np.int64(word) + trailing_zeros(fresh) - first
            tail += 1
            fresh &= fresh - np.uint64(1)
    while head < tail:
        i = visit(edges, view(queue, 0, tail), head)
        head += 1
        for w in neighbours(edges, i):
            if has(unreached, w):
                bitmap.discard(unreached, w)
                if _is_own(w, first, len(queue)):
                    queue[tail] = w - first
                    tail += 1
                else:
                    outbox[sent, 0] = w >> 6
                    sent += pending[w >> 6] == 0
                    bitmap.add(pending, w)
    for row in range(sent):
        outbox[row, 1] = pending[outbox[row, 0]]
        pending[outbox[row, 0]] = 0
    return sent


@kernel
def as_pivots(own: Vertices, first: int, state: Uint32s, salt: int, inbox: Rows[Int64s]) -> None:
    """Have each vertex offer itself a mark: a random priority above its own number."""
    for row in range(len(own)):
        v = first + own[row]
        inbox[row, 0] = v << 32 | state[own[row]]
        inbox[row, 1] = np.int64(mix(mix(salt) + np.uint64(v)) >> np.uint64(33)) << 32 | v


@kernel
def flood(
    edges: Csr,
    first: int,
    alive: Bitmap,
    state: Uint32s,
    marks: Int64s,
    inbox: Rows[Int64s],
    stack: Vertices,
    outbox: Rows[Int64s],
) -> int:
    """Spread the inbox's (vertex and colour, mark) rows, and return how many such rows there are for other ranks.

    The rows come best mark first, so a vertex is marked at most once here. An offer from another colour came along
    an edge that has been removed.
    """
    sent = 0
    for row in range(len(inbox)):
        start, colour, mark = (inbox[row, 0] >> 32) - first, inbox[row, 0] & _LOW, inbox[row, 1]
        if state[start] != colour or marks[start] <= mark:
            continue
        marks[start], stack[0], top = mark, start, 1
        while top:
            top -= 1
            for w in neighbours(edges, stack[top]):
                if not has(alive, w):
                    continue
                if not _is_own(w, first, len(state)):
                    outbox[sent, 0], outbox[sent, 1] = np.int64(w) << 32 | colour, mark
                    sent += 1
                elif state[w - first] == colour and mark < marks[w - first]:
                    marks[w - first], stack[top] = mark, w - first
                    top += 1
    return sent


@kernel
def divide(own: Vertices, first: int, alive: Bitmap, state: Uint32s, forward: Int64s, backward: Int64s) -> int:
    """Resolve the vertices whose two marks agree, and colour the others by theirs."""
    resolved = 0
    for i in own:
        if forward[i] == backward[i]:
            state[i] = DONE | forward[i] & _LOW
            bitmap.discard(alive, first + i)
            resolved += 1
        else:
            state[i] = mix(forward[i] << 32 | backward[i] & _LOW) % np.uint64(DONE)
    return resolved

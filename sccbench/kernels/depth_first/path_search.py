"""One thread's path-based search (Gabow, 2000), whose scan of a list has no jump to mispredict.

The *stack* holds the vertices that have been entered and whose SCC is not complete. It is divided into *frames*, each
of them strongly connected. Entering a vertex opens a frame for it, and scans its whole list: the successors that are
new go into the *bag*, and an edge to a lower frame merges all the frames from there up. Each frame owns the part of the
bag that was filled since it opened. The search enters what it takes from the top frame's part.

    Invariant: each frame has an edge to the one above it, and every other edge that leaves it leads to a complete SCC
    or to a vertex that is in a higher frame, or in the bag from its own part up.

So when the top frame's part has nothing new left, that frame is an SCC.

A frame that grows to a good share of the graph and of the stack becomes the *core*, one SCC in the making. From then on
each search starts from a *root* that the core reaches. One that meets the core is therefore on a cycle with it. Its
whole stack joins the core, and its bag becomes further roots. Most such searches are short, and they need no order, so
`shared_search.py` hands them to all threads. When no root is left, the core is complete.

A vertex has one word: `NEW`, which is 0; a core's number, from 1 up; its position on the stack, which is higher; or
`DONE` with the smallest vertex of its SCC, which is negative. The scan subtracts the present core's number and takes
the unsigned minimum. That is 0 for the core, small for the stack and huge for all else, so it is the lowest place that
the list leads back to. `shared_search.py` says which threads share their words; those are its *helpers*.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import LINE, ONE, ZERO, Array, Lists, Vertices
from sccbench.graph.csr import neighbours
from sccbench.jit import (
    atomic_add,
    atomic_load,
    atomic_min,
    compare_and_swap,
    helper,
    inline,
    keep_loops_rolled,
    prefetch,
    rarely,
    view,
)
from sccbench.kernels.state.run import DONE

NEW = 0
NO_VERTEX = 2**31 - 1
# What the threads tell each other: that a core has just been founded, and how much work they have dropped.
FOUNDED, DROPPED, NEWS = 0, LINE, 2 * LINE

_FRAME = np.uint64(2)  # words: where the frame starts on the stack, and where in the bag
_AHEAD = np.uint64(16)  # entries of the bag between asking for a word and needing it
_BAGGED = 2**31 - 1  # a word, only while the bag is rid of its repeats
_SHARE_OF_STACK = 4  # a core holds one part in this many of its stack, which bounds what is dropped to found it
_NARROW = 4  # roots in the bag; so few are taken at once, since a batch of them would not repay its prefetching
_PATIENCE = 2000  # looks, of about a nanosecond each, at a vertex that another helper holds
_LEAST_DROP = 64  # vertices that a dropped search counts as, for its wait


class Searcher(NamedTuple):
    """What one thread works with."""

    words: Array  # which it writes
    others: Array  # the other array of words, which it only reads; with one thread, the same
    stack: Vertices
    bottom: int  # the first position of `stack` that is its own, above every core's number
    frames: Array
    core: int  # the number of the present core; or of the next, while there is none
    is_growing: bool  # whether there is one
    core_size: int  # the fewest vertices that found one
    smallest: Array  # for each core, its smallest vertex so far
    news: Array


@helper
def search_from(
    graph: Lists, me: Searcher, roots: Vertices, bag: Vertices, top: np.uint64, is_shared: bool
) -> tuple[int, np.uint64, int]:
    """Returns how many of `roots` it took, the bag's new `top`, and 0, or if it had to stop, the end of its stack.

    Before and after, the bag holds only vertices that the core reaches. `is_shared` is a constant, and says that other
    threads write `me.words` too.
    """
    keep_loops_rolled()
    bottom, taken, smallest, dropped = np.uint64(me.bottom), ZERO, np.uint32(NO_VERTEX), ZERO
    while True:
        if rarely(taken == np.uint64(len(roots))):
            if not ZERO < top <= _NARROW:
                break
            top -= ONE
            root = np.uint64(bag[top])
        else:
            root = np.uint64(roots[taken])
            taken += ONE
        # A root that another helper holds is left to that one.
        if me.words[root] != NEW or (not me.is_growing and _resolve_if_last(graph, me, root, is_shared)):
            continue
        held, frames, top, is_stopped = _explore(graph, me, root, bag, top, is_shared)
        if rarely(is_stopped):
            top, dropped = _stop(me, root, held, frames, bag, top), held
            break
        smallest = min(smallest, _mark(me.words, me.stack, bottom, held, me.core))
    if smallest < me.smallest[me.core]:
        atomic_min(me.smallest, me.core, smallest)
    return int(np.int64(taken)), top, int(np.int64(dropped))


@inline
def _explore(
    graph: Lists, me: Searcher, v: np.uint64, bag: Vertices, top: np.uint64, is_shared: bool
) -> tuple[np.uint64, np.uint64, np.uint64, bool]:
    """Search until the stack is empty, or meets the core, or the search must stop.

    Returns the ends of the stack, the frames and the bag, and whether it must stop: for want of room, because a core
    has been founded, or after a long wait. It also stops, and only then returns frames, if the last could be a core.
    """
    keep_loops_rolled()
    held, frames, core = np.uint64(me.bottom), ZERO, np.int32(me.core)
    while True:
        word = me.others[v]
        is_entered = not _is_settled(me, word)
        if is_entered and (rarely(held == np.uint64(len(me.stack))) or rarely(atomic_load(me.news, FOUNDED) != 0)):
            return held, ZERO, top, True
        word = _claim(me, v, np.int32(held) if is_entered else word, is_shared)

        if (word > core) if is_shared else is_entered:
            me.stack[held], me.frames[frames], me.frames[frames + ONE] = v, held, top
            held, frames, successors = held + ONE, frames + _FRAME, neighbours(graph, v)
            if rarely(top + np.uint64(len(successors)) >= np.uint64(len(bag) - 1)):
                if len(bag) <= len(me.words):  # only a bag with room for every vertex is sure to have enough
                    return held, ZERO, top, True
                low, top = _scan_without_repeats(me, successors, frames, bag, top)
            else:
                low, top, v = _scan(graph, me, v, successors, bag, top, is_shared)
            if low == 0:  # the core; unless it is growing, another thread has just founded it
                return held, ZERO, _put_back(me, v, bag, top, is_shared), not me.is_growing
            place = np.uint64(low) + np.uint64(core)
            if place + ONE < held:
                frames -= _FRAME
                while me.frames[frames - _FRAME] > place:
                    frames -= _FRAME
                size = np.int64(held) - me.frames[frames - _FRAME]
                if rarely(size >= me.core_size) and size * _SHARE_OF_STACK >= np.int64(held) - me.bottom:
                    return held, frames, _put_back(me, v, bag, top, is_shared), True
            if _is_open(me, v, is_shared):
                continue
        elif word == core:
            return held, ZERO, top, not me.is_growing
        elif is_shared and word == NEW:
            return held, ZERO, top, True

        while True:
            if not frames:
                return held, frames, top, False
            if top > me.frames[frames - ONE]:
                top -= ONE
                v = np.uint64(bag[top])
                if top >= _AHEAD:  # deep in the bag, the words left the cache long ago
                    prefetch(me.words, bag[top - _AHEAD])
                if _is_open(me, v, is_shared):
                    prefetch(graph.indices, graph.indptr[bag[top - np.uint64(top > 0)]])
                    break
            else:
                frames -= _FRAME
                _complete(me, np.uint64(me.frames[frames]), held)
                held = np.uint64(me.frames[frames])


@inline
def _scan(
    graph: Lists, me: Searcher, v: np.uint64, successors: Vertices, bag: Vertices, top: np.uint64, is_shared: bool
) -> tuple[np.uint32, np.uint64, np.uint64]:
    """Returns the lowest place that v leads back to, the bag's top, and a successor that was kept out of the bag.

    The processor can go on with that one before it knows the bag's top. If there is none, it is v itself.
    """
    keep_loops_rolled()
    if not len(successors):
        return np.uint32(NO_VERTEX), top, v
    v = np.uint64(successors[np.uint64(len(successors)) - ONE])
    low = np.uint32(_seen(me, v, is_shared) - me.core)
    for w in view(successors, 0, len(successors) - 1):
        word = _seen(me, w, is_shared)
        low = min(low, np.uint32(word - me.core))
        bag[top] = w
        top += np.uint64(word == NEW)
        prefetch(graph.indptr, w)
    return low, top, v


@inline
def _put_back(me: Searcher, v: np.uint64, bag: Vertices, top: np.uint64, is_shared: bool) -> np.uint64:
    bag[top] = v
    return top + np.uint64(_is_open(me, v, is_shared))


@inline
def _scan_without_repeats(
    me: Searcher, successors: Vertices, frames: np.uint64, bag: Vertices, top: np.uint64
) -> tuple[np.uint32, np.uint64]:
    """`_scan` for a full bag, after which that holds each new vertex at most once.

    The highest copy is kept, since it would have been taken first.
    """
    keep_loops_rolled()
    low = np.uint32(NO_VERTEX)
    for w in successors:
        low = min(low, np.uint32(me.words[w] - me.core))
        me.words[w] = np.int32(_BAGGED) if me.words[w] == NEW else me.words[w]
    for at in range(np.int64(top) - 1, -1, -1):
        if me.words[bag[at]] == NEW:
            me.words[bag[at]] = _BAGGED
        else:
            bag[at] = NO_VERTEX
    kept = read = ZERO
    for frame in range(ZERO, frames, _FRAME):
        for w in view(bag, read, me.frames[frame + ONE]):
            if w != NO_VERTEX:
                bag[kept], me.words[w] = w, NEW
                kept += ONE
        read, me.frames[frame + ONE] = np.uint64(me.frames[frame + ONE]), kept
    for w in successors:
        if me.words[w] == _BAGGED:
            bag[kept], me.words[w] = w, NEW
            kept += ONE
    return low, kept


@inline
def _resolve_if_last(graph: Lists, me: Searcher, v: np.uint64, is_shared: bool) -> bool:
    """A root that leads only to complete SCCs needs no search."""
    keep_loops_rolled()
    for w in neighbours(graph, v):
        if (me.words[w] == NEW or me.words[w] >= me.core) and w != v:
            return False
    if me.others[v] == NEW:
        _claim(me, v, np.int32(v | np.uint64(DONE)), is_shared)
    return True


@inline
def _complete(me: Searcher, start: np.uint64, stop: np.uint64) -> None:
    keep_loops_rolled()
    first = me.stack[start]
    me.words[first] = np.int32(first | DONE)
    smallest = _mark(me.words, me.stack, start + ONE, stop, np.int64(first | DONE))
    if smallest < first:
        _mark(me.words, me.stack, start, stop, np.int64(smallest | DONE))


@inline
def _mark(words: Array, stack: Vertices, start: np.uint64, stop: np.uint64, word: int) -> np.uint32:
    """Give a part of the stack one word, and return its smallest vertex."""
    keep_loops_rolled()
    smallest = np.uint32(NO_VERTEX)
    while start != stop:
        v = stack[start]
        words[v], smallest = np.int32(word), min(smallest, v)
        start += ONE
    return smallest


@inline
def _stop(
    me: Searcher, root: np.uint64, held: np.uint64, frames: np.uint64, bag: Vertices, top: np.uint64
) -> np.uint64:
    """Make the last of `frames` the core, unless there is one, and drop the rest. Returns the bag's top."""
    keep_loops_rolled()
    bottom, kept = np.uint64(me.bottom), ZERO
    if me.is_growing:
        bag[top], kept = root, top + ONE
    elif frames and compare_and_swap(me.news, FOUNDED, 0, 1):
        start = np.uint64(me.frames[frames - _FRAME])
        me.smallest[me.core], held = _mark(me.words, me.stack, start, held, me.core), start
        for w in view(bag, me.frames[frames - ONE], top):
            bag[kept] = w
            kept += ONE
    _mark(me.words, me.stack, bottom, held, np.int64(NEW))
    atomic_add(me.news, DROPPED, np.int64(held - bottom) + _LEAST_DROP)
    return kept


@inline
def _is_settled(me: Searcher, word: np.int32) -> bool:
    """Whether it is that of a complete SCC or of a core."""
    return bool(word != NEW and word <= np.int32(me.core))


# Helpers that share their words claim each vertex that they enter. To the others it looks new until it is released.


@inline
def _is_own(me: Searcher, word: np.int32) -> bool:
    return bool(np.uint32(word - me.bottom) < len(me.stack) - me.bottom)


@inline
def _seen(me: Searcher, v: np.uint64, is_shared: bool) -> np.int32:
    word = me.words[v]
    return np.int32(NEW) if is_shared and (word > me.core) & (not _is_own(me, word)) else word


@inline
def _is_open(me: Searcher, v: np.uint64, is_shared: bool) -> bool:
    """Whether v is still to be entered. Another helper may have added it to the core since it was scanned."""
    word = me.words[v]
    return bool(word == NEW or (is_shared and word >= me.core and not _is_own(me, word)))


@inline
def _claim(me: Searcher, v: np.uint64, word: np.int32, is_shared: bool) -> np.int32:
    """Give v the word, unless another helper settles it first. Returns its word, or `NEW` if one holds it too long."""
    if not is_shared:
        me.words[v] = word
        return word
    for _ in range(_PATIENCE):
        found = atomic_load(me.words, v)
        if _is_settled(me, found):
            return found
        if found == NEW and compare_and_swap(me.words, v, NEW, word):
            return word
    return np.int32(NEW)

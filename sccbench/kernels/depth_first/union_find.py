"""The concurrent, iterable union-find of Bloemen, Laarman and van de Pol (PPoPP 2016, Algorithms 4 and 5).

A set is a part of an SCC. Its root has the workers whose stacks hold it. Its members lie on a cyclic list, from which
a vertex is picked until it is *done*: until all its edges have been followed. A set with none left is *dead*, an SCC.

A vertex has 16 bytes, all zero at first: its workers, its parent, and the next of its list. The paper's two statuses
are special values of the last two. A lock is held for a few instructions, and whoever finds one yields the core.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Uint32s, Uint64s
from sccbench.jit import Team, atomic_load, atomic_or, atomic_store, compare_and_swap, helper, inline, pause, prefetch
from sccbench.kernels.state.run import zeros

MOST_WORKERS = 64  # the bits of a word
NONE = -1
DEAD, FOUND, NEW = range(3)  # the outcomes of a claim

# Both words hold a vertex plus one. A parent of 0 is that of a live root, and a next of 0 is the vertex itself.
_LOCKED, _DEAD, _DONE = 2**31 - 1, 2**31 - 2, 2**31


class UnionFind(NamedTuple):
    links: Uint32s
    workers: Uint64s  # the same memory

    @classmethod
    def of_singletons(cls, team: Team, vertices: int) -> "UnionFind":
        links = zeros(team, 4 * vertices)
        return cls(links, links.view(np.uint64))


@inline
def _workers_at(v: int) -> np.uint64:
    return np.uint64(2 * np.int64(v))


@inline
def _parent_at(v: int) -> np.uint64:
    return np.uint64(4 * np.int64(v) + 2)


@inline
def _next_at(v: int) -> np.uint64:
    return np.uint64(4 * np.int64(v) + 3)


@inline
def _parent(sets: UnionFind, v: int) -> np.int64:
    """`NONE` for a root."""
    word = np.int64(atomic_load(sets.links, _parent_at(v)))
    return word - 1 if word < _DEAD else np.int64(NONE)


@inline
def look_ahead(sets: UnionFind, v: int) -> None:
    prefetch(sets.links, _parent_at(v))


@inline
def find(sets: UnionFind, vertex: int) -> np.int64:
    """It halves the path. Racing to do so is harmless, since every ancestor is a valid parent."""
    v = np.int64(vertex)
    parent = _parent(sets, v)
    while parent != NONE:
        above = _parent(sets, parent)
        if above == NONE:
            return parent
        sets.links[_parent_at(v)] = above + 1
        v, parent = above, _parent(sets, above)
    return v


@inline
def same_set(sets: UnionFind, a: int, b: int) -> bool:
    while True:
        root = find(sets, a)
        if root == find(sets, b):
            return True
        if _parent(sets, root) == NONE:
            return False


@inline
def is_dead(sets: UnionFind, root: int) -> bool:
    return bool(atomic_load(sets.links, _parent_at(root)) == _DEAD)


@inline
def is_done(sets: UnionFind, v: int) -> bool:
    return bool(atomic_load(sets.links, _next_at(v)) >= _DONE)


@inline
def _add_workers(sets: UnionFind, first_root: int, workers: np.uint64) -> None:
    """Again if the root has ceased to be one, since whoever united it may have copied its workers already."""
    root = np.int64(first_root)
    while True:
        if atomic_load(sets.workers, _workers_at(root)) & workers != workers:
            atomic_or(sets.workers, _workers_at(root), workers)
        if _parent(sets, root) == NONE:
            return
        root = find(sets, root)


@inline
def claim(sets: UnionFind, root: int, worker: np.uint64) -> int:
    """`worker` is its bit."""
    if is_dead(sets, root):
        return DEAD
    if atomic_load(sets.workers, _workers_at(root)) & worker:
        return FOUND
    _add_workers(sets, root, worker)
    return NEW


@inline
def _unlocked_next(sets: UnionFind, v: int) -> np.int64:
    word = np.int64(atomic_load(sets.links, _next_at(v)))
    while word == _LOCKED:
        pause(0)
        word = np.int64(atomic_load(sets.links, _next_at(v)))
    return word


@inline
def _vertex_in(word: int, owner: int) -> np.int64:
    return np.int64((word & (_DONE - 1)) - 1 if word & (_DONE - 1) else owner)


@inline
def pick(sets: UnionFind, member: int) -> np.int64:
    """A vertex of the set that is not done. If there is none, the set is marked dead, and it is `NONE`."""
    a = np.int64(member)
    while True:
        word = _unlocked_next(sets, a)
        if word < _DONE:
            return a
        b = _vertex_in(word, a)
        if a == b:
            root = find(sets, a)
            while not is_dead(sets, root) and not compare_and_swap(sets.links, _parent_at(root), 0, _DEAD):
                pause(0)
            return np.int64(NONE)
        word = _unlocked_next(sets, b)
        if word < _DONE:
            return b
        c = _vertex_in(word, b)
        sets.links[_next_at(a)] = _DONE | c + 1  # a racing write also skips only vertices that are done
        a = c


@inline
def mark_done(sets: UnionFind, v: int) -> None:
    while True:
        word = _unlocked_next(sets, v)
        if word >= _DONE or compare_and_swap(sets.links, _next_at(v), word, word | _DONE):
            return


@inline
def _lock_list(sets: UnionFind, member: int) -> tuple[np.int64, np.int64]:
    """The vertex that is now locked, and its next. A set that has yet to be united with another has one."""
    while True:
        v = pick(sets, member)
        if v == NONE:
            raise RuntimeError
        word = _unlocked_next(sets, v)
        if word < _DONE and compare_and_swap(sets.links, _next_at(v), word, _LOCKED):
            return v, _vertex_in(word, v)


@inline
def _rank(root: int) -> np.uint32:
    """A fixed, scrambled order of the roots. With it, a large set seldom gets a new one."""
    return np.uint32(np.uint64(root) * np.uint64(0x9E3779B1))


@helper
def unite(sets: UnionFind, a: int, b: int) -> None:
    """Only the lower root is locked, so that many workers can add to one large set at once."""
    while True:
        low, high = find(sets, a), find(sets, b)
        if low == high:
            return
        if _rank(low) > _rank(high):
            low, high = high, low
        if compare_and_swap(sets.links, _parent_at(low), 0, _LOCKED):
            break
        pause(0)
    one, after_one = _lock_list(sets, a)
    other, after_other = _lock_list(sets, b)
    atomic_store(sets.links, _parent_at(low), high + 1)  # before the workers are read, which `_add_workers` relies on
    _add_workers(sets, high, atomic_load(sets.workers, _workers_at(low)))
    atomic_store(sets.links, _next_at(one), after_other + 1)
    atomic_store(sets.links, _next_at(other), after_one + 1)

"""Ordering distinct byte strings on all threads: Bentley and Sedgewick's multikey quicksort, seven bytes at a time.

A part is a range of the order whose strings agree on their first `depth` bytes.
"""

import numpy as np

from sccbench.arrays import Array, Int64s, Rows, Uint64s, Vertices
from sccbench.graph.hashing import random_below
from sccbench.graph.strings import StringSpans, word_of
from sccbench.jit import Team, helper, inline, parallel, prefetch, scratch, swap_bytes

_STEP = 7  # the eighth byte of a key tells how many of these the string has
_FEW = 24
_PARTS_EACH = 8
_STACK = 3 * 128  # the smallest of three parts is sorted first, so each halving leaves at most two waiting
_AHEAD = 16


def order_of(team: Team, strings: StringSpans) -> Vertices:
    count = len(strings.starts)
    order, keys = np.arange(count, dtype=np.uint32), np.empty(count, np.uint64)
    _load_first_keys(team, count, strings, order, keys)
    parts, small = np.array([[0, count, 0]]), count // (_PARTS_EACH * team.threads) + _FEW
    while len(parts):
        pieces = np.zeros((len(parts), 9), np.int64)
        _sort_or_split(team, len(parts), strings, order, keys, parts, small, pieces)
        parts = pieces.reshape(-1, 3)
        parts = parts[parts[:, 1] - parts[:, 0] > 1]
    return order


@parallel(1 << 14)
def _load_first_keys(start: int, stop: int, strings: StringSpans, order: Vertices, keys: Uint64s) -> None:
    _load_keys(strings, order, keys, start, stop, 0)


@helper
def _load_keys(strings: StringSpans, order: Vertices, keys: Array, start: int, stop: int, depth: int) -> None:
    for i in range(start, stop):
        prefetch(strings.starts, order[min(i + 2 * _AHEAD, stop - 1)])
        prefetch(strings.stops, order[min(i + 2 * _AHEAD, stop - 1)])
        prefetch(strings.text, strings.starts[order[min(i + _AHEAD, stop - 1)]] + depth)
        at, end = strings.starts[order[i]] + depth, strings.stops[order[i]]
        keys[i] = swap_bytes(word_of(strings.text, at, min(end, at + _STEP))) | np.uint64(min(end - at, _STEP))


@parallel(1)
def _sort_or_split(
    part: int,
    _: int,
    strings: StringSpans,
    order: Vertices,
    keys: Uint64s,
    parts: Rows[Int64s],
    small: int,
    pieces: Rows[Int64s],
) -> None:
    start, stop, depth = parts[part, 0], parts[part, 1], parts[part, 2]
    if stop - start > small:
        _split(strings, order, keys, start, stop, depth, pieces[part], 0)
        return
    stack, top = scratch(_STACK, np.int64), 3
    stack[0], stack[1], stack[2] = start, stop, depth
    while top:
        start, stop, depth = stack[top - 3], stack[top - 2], stack[top - 1]
        top -= 3
        if stop - start > _FEW or not _sorted_by_insertion(order, keys, start, stop):
            top = _split(strings, order, keys, start, stop, depth, stack, top)


@inline
def _sorted_by_insertion(order: Vertices, keys: Array, start: int, stop: int) -> bool:
    """False if two keys are equal, which leaves their order open."""
    distinct = True
    for i in range(start + 1, stop):
        at = i
        while at > start and keys[at - 1] > keys[at]:
            _swap(order, keys, at - 1, at)
            at -= 1
        distinct &= at == start or keys[at - 1] != keys[at]
    return distinct


@inline
def _swap(order: Vertices, keys: Array, i: int, j: int) -> None:
    a, b = np.uint64(i), np.uint64(j)
    order[a], order[b] = order[b], order[a]
    keys[a], keys[b] = keys[b], keys[a]


@inline
def _move_lower_first(order: Vertices, keys: Array, start: int, stop: int, bound: np.uint64) -> int:
    """Returns where the others start."""
    for i in range(start, stop):
        lower = keys[np.uint64(i)] < bound
        _swap(order, keys, start, i)
        start += lower
    return start


@helper
def _split(
    strings: StringSpans, order: Vertices, keys: Array, start: int, stop: int, depth: int, out: Array, top: int
) -> int:
    """Split a part around a pivot. Pieces of two or more go onto `out`, the largest first. Returns its new top."""
    pivot = keys[start + random_below(start, stop, stop - start)]
    equal = _move_lower_first(order, keys, start, stop, pivot)
    above = _move_lower_first(order, keys, equal, stop, pivot + np.uint64(1))
    if above - equal > 1:
        _load_keys(strings, order, keys, equal, above, depth + _STEP)
    bottom = top
    for first, last, agreed in ((start, equal, depth), (equal, above, depth + _STEP), (above, stop, depth)):
        if last - first > 1:
            at = top
            while at > bottom and out[at - 2] - out[at - 3] < last - first:
                out[at], out[at + 1], out[at + 2] = out[at - 3], out[at - 2], out[at - 1]
                at -= 3
            out[at], out[at + 1], out[at + 2] = first, last, agreed
            top += 3
    return top

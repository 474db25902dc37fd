"""A hash table that numbers byte strings on all threads: the names of vertices, and numbers too large to index with.

Which string gets which number depends on the threads, so callers sort the strings afterwards.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Int64s, Uint64s, Vertices
from sccbench.errors import InputError
from sccbench.graph import require_size
from sccbench.graph.hashing import mix
from sccbench.graph.strings import StringSpans, word_of
from sccbench.jit import (
    Team,
    atomic_add,
    atomic_load,
    atomic_store,
    compare_and_swap,
    helper,
    inline,
    load_word,
    parallel,
    pause,
    prefetch,
    scratch,
    store_word,
    view,
)

_BATCH = 64  # strings whose cache misses overlap
_HALF = np.uint64(32)
_BUSY = _LOW_HALF = np.uint64(2**32 - 1)
_MOST_BYTES = 8 * (2**32 - 1)
_COUNT, _BYTES = range(2)


class Table(NamedTuple):
    slots: (
        Uint64s  # open addressing; 0, or a string's hash above its start in words, which is `_BUSY` while it is added
    )
    strings: StringSpans  # in its text, each is padded to whole words and follows a word with its length and its number
    used: Int64s


class Names:
    def __init__(self) -> None:
        strings = StringSpans(np.empty(0, np.uint8), np.empty(0, np.int64), np.empty(0, np.int64))
        self.table = Table(np.zeros(0, np.uint64), strings, np.zeros(2, np.int64))

    def __len__(self) -> int:
        return int(self.table.used[_COUNT])

    def strings(self) -> StringSpans:
        return self.table.strings.chosen(slice(len(self)))

    def number(self, team: Team, spans: StringSpans) -> Vertices:
        self.reserve(team, len(spans.starts), int(spans.stops.sum() - spans.starts.sum()))
        numbers = np.empty(len(spans.starts), np.uint32)
        _number(team, len(numbers), self.table, spans, numbers)
        return numbers

    def reserve(self, team: Team, more: int, more_bytes: int) -> None:
        """Make room for that many more strings, of that total length."""
        slots, (text, starts, stops), used = self.table
        count, size = len(self) + more, int(used[_BYTES]) + more_bytes + 16 * more
        require_size(len(self))
        if size > _MOST_BYTES:
            raise InputError("the vertices' names take more than the 32 GiB that sccbench can index.")
        if 2 * count > len(slots):
            slots = np.zeros(min(2 << count.bit_length(), 2**32), np.uint64)
            _rehash(team, len(self.table.slots), self.table.slots, slots)
        strings = StringSpans(
            _grown(text, used[_BYTES], size), _grown(starts, len(self), count), _grown(stops, len(self), count)
        )
        self.table = Table(slots, strings, used)


def _grown(array: Array, used: int, needed: int) -> Array:
    if needed <= len(array):
        return array
    larger = np.empty(2 * needed, array.dtype)
    larger[:used] = array[:used]
    return larger


@parallel(64 * _BATCH)
def _number(start: int, stop: int, table: Table, spans: StringSpans, out: Vertices) -> None:
    own = StringSpans(spans.text, view(spans.starts, start, stop), view(spans.stops, start, stop))
    number_all(table, own, view(out, start, stop))


@helper
def number_all(table: Table, spans: StringSpans, out: Vertices) -> None:
    """Each string's number, a new one if need be. Room must have been reserved."""
    hashes, mask = scratch(_BATCH, np.uint64), np.uint64(len(table.slots) - 1)
    for first in range(0, len(out), _BATCH):
        batch = min(_BATCH, len(out) - first)
        for i in range(batch):
            hashes[i] = _hash(spans.text, spans.starts[first + i], spans.stops[first + i])
            prefetch(table.slots, hashes[i] & mask)
        for i in range(batch):
            start = 8 * np.int64(table.slots[hashes[i] & mask] & _LOW_HALF)  # a stale slot only wastes the prefetch
            prefetch(table.strings.text, start - 8)
            prefetch(table.strings.text, start + spans.stops[first + i] - spans.starts[first + i] - 1)
        for i in range(batch):
            out[first + i] = _find(table, hashes[i], spans.text, spans.starts[first + i], spans.stops[first + i])


@inline
def _hash(text: Array, start: int, stop: int) -> np.uint64:
    digest = np.uint64(stop - start)
    for at in range(start, stop, 8):
        digest = (digest ^ word_of(text, at, stop)) * np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> _HALF
    return mix(digest) >> _HALF


@inline
def _find(table: Table, digest: np.uint64, text: Array, start: int, stop: int) -> np.uint64:
    kept, mask = table.strings.text, np.uint64(len(table.slots) - 1)
    slot = digest & mask
    while True:
        entry = atomic_load(table.slots, slot)
        if entry == 0:
            if compare_and_swap(table.slots, slot, 0, digest << _HALF | _BUSY):
                atomic_store(table.slots, slot, digest << _HALF | np.uint64(_add(table, text, start, stop) // 8))
        elif entry >> _HALF != digest:
            slot = (slot + np.uint64(1)) & mask
        elif entry & _LOW_HALF == _BUSY:
            pause(0)
        else:
            place = 8 * np.int64(entry & _LOW_HALF)
            heading, at = load_word(kept, place - 8), start
            same = np.int64(heading >> _HALF) == stop - start
            while same and at < stop:
                same = load_word(kept, place + at - start) == word_of(text, at, stop)
                at += 8
            if same:
                return np.uint64(heading & _LOW_HALF)
            slot = (slot + np.uint64(1)) & mask


@inline
def _add(table: Table, text: Array, start: int, stop: int) -> int:
    """Returns where the copy starts."""
    strings, length = table.strings, stop - start
    number, place = atomic_add(table.used, _COUNT, 1), atomic_add(table.used, _BYTES, 8 + (length + 7) // 8 * 8) + 8
    store_word(strings.text, place - 8, np.uint64(length << 32 | number))
    for at in range(0, length, 8):
        store_word(strings.text, place + at, word_of(text, start + at, stop))
    strings.starts[number], strings.stops[number] = place, place + length
    return int(place)


@parallel(1 << 14)
def _rehash(start: int, stop: int, old: Uint64s, new: Uint64s) -> None:
    mask = np.uint64(len(new) - 1)
    for entry in view(old, start, stop):
        slot = (entry >> _HALF) & mask
        while entry and not compare_and_swap(new, slot, 0, entry):
            slot = (slot + np.uint64(1)) & mask

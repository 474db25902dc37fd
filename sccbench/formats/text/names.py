"""A hash table that numbers byte strings: the names of vertices, and numbers too large to index with."""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array
from sccbench.graph.hashing import mix
from sccbench.jit import inline, kernel, view


class Names(NamedTuple):
    slots: Array  # open addressing: the top half of a name's hash, then its number plus one; 0 is free
    offsets: Array  # name i is text[offsets[i]:offsets[i + 1]]
    text: Array
    size: Array  # one word: how many names there are


def no_names() -> Names:
    return Names(np.zeros(64, np.uint64), np.zeros(33, np.int64), np.empty(256, np.uint8), np.zeros(1, np.int64))


def grown(names: Names, line_bytes: int) -> Names:
    """The same names, with room for those of one more line."""
    slots, offsets, text, size = names
    used = int(offsets[size[0]])
    if used + line_bytes > len(text):
        text = np.empty(2 * (used + line_bytes), np.uint8)
        text[:used] = names.text[:used]
    if size[0] + 2 >= len(offsets):
        slots, offsets = np.zeros(2 * len(slots), np.uint64), np.zeros(len(slots) + 1, np.int64)
        offsets[: len(names.offsets)] = names.offsets
        _rehash(names.slots, slots)
    return Names(slots, offsets, text, size)


def as_list(names: Names) -> list[bytes]:
    bounds = names.offsets[: names.size[0] + 1].tolist()
    text = names.text[: bounds[-1]].tobytes()
    return [text[bounds[i] : bounds[i + 1]] for i in range(len(bounds) - 1)]


@inline
def has_room(names: Names, line_bytes: int) -> bool:
    size = names.size[0]
    return size + 2 < len(names.offsets) and names.offsets[size] + line_bytes <= len(names.text)


@inline
def _same(a: Array, b: Array) -> bool:
    at = 0
    while at < min(len(a), len(b)) and a[at] == b[at]:
        at += 1
    return at == len(a) == len(b)


@kernel
def number_of(names: Names, name: Array) -> int:
    """The name's number, a new one if need be. `has_room` must hold."""
    digest = np.uint64(len(name))
    for byte in name:
        digest = (digest ^ np.uint64(byte)) * np.uint64(0x100000001B3)
    tag, mask = np.int64(mix(digest) >> np.uint64(32)), len(names.slots) - 1
    slot = tag & mask
    while names.slots[slot]:
        number = np.int64(names.slots[slot] & np.uint64(0xFFFFFFFF)) - 1
        if np.int64(names.slots[slot] >> np.uint64(32)) == tag and _same(
            name, view(names.text, names.offsets[number], names.offsets[number + 1])
        ):
            return int(number)
        slot = (slot + 1) & mask
    number = names.size[0]
    for at in range(len(name)):
        names.text[names.offsets[number] + at] = name[at]
    names.offsets[number + 1] = names.offsets[number] + len(name)
    names.slots[slot] = np.uint64(tag) << np.uint64(32) | np.uint64(number + 1)
    names.size[0] += 1
    return int(number)


@kernel
def _rehash(old: Array, new: Array) -> None:
    for entry in old:
        if entry:
            slot = np.int64(entry >> np.uint64(32)) & (len(new) - 1)
            while new[slot]:
                slot = (slot + 1) & (len(new) - 1)
            new[slot] = entry

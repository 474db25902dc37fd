"""Vertex sets at one bit each. They stay in cache where an array of colours does not."""

import numpy as np

from sccbench.arrays import Array, Bitmap, Uint32s, Vertices
from sccbench.graph.hashing import mix
from sccbench.jit import (
    Team,
    atomic_and,
    atomic_load,
    atomic_or,
    helper,
    inline,
    inline_view,
    kernel,
    parallel,
    popcount,
    trailing_zeros,
    view,
)

# A sweep hands a thread this many words at a time: few enough to balance load, and to list on the stack.
BLOCK_WORDS = 64
BLOCK = 64 * BLOCK_WORDS


def empty(size: int) -> Bitmap:
    return np.zeros(-(-size // 64), np.uint64)


def full(size: int) -> Bitmap:
    bits = np.full(-(-size // 64), 2**64 - 1, np.uint64)
    if size % 64:
        bits[-1] = (1 << size % 64) - 1
    return bits


def of(size: int, vertices: Vertices) -> Bitmap:
    bits = empty(size)
    _add_all(bits, vertices)
    return bits


@kernel
def first(bits: Bitmap) -> int:
    """The smallest member of a set that is not empty."""
    word = 0
    while not bits[word]:
        word += 1
    return 64 * word + trailing_zeros(bits[word])


@kernel
def count(bits: Bitmap) -> int:
    total = 0
    for word in range(np.uint64(len(bits))):
        total += popcount(bits[word])
    return total


def subtract(team: Team, bits: Bitmap, others: Bitmap, out: Bitmap) -> int:
    """Put in `out` the members of `bits` that are not in `others`. Returns their count."""
    return _combine(team, len(bits), bits, others, True, out)


def ranks(bits: Bitmap) -> Array:
    """How many members come before each word, and last, how many there are."""
    before = np.empty(len(bits) + 1, np.uint32)
    _count_before(bits, before)
    return before


def members(team: Team, bits: Bitmap, out: Vertices | None = None) -> Vertices:
    """The set as an ascending list, at the front of `out` if that is given."""
    before = ranks(bits)
    out = np.empty(before[-1], np.uint32) if out is None else out[: before[-1]]
    _list_members(team, len(bits), bits, before, out)
    return out


@inline
def _bit(v: int) -> np.uint64:
    return np.uint64(1) << np.uint64(v & 63)


@inline
def _word(v: int) -> np.uint64:
    return np.uint64(v) >> np.uint64(6)


@inline
def has(bits: Bitmap, v: int) -> bool:
    return bool(bits[_word(v)] & _bit(v))


@inline
def has_in_order(bits: Bitmap, v: int) -> bool:
    """`has`, after which the caller also sees what was written before v was `put`."""
    return bool(atomic_load(bits, _word(v)) & _bit(v))


@inline
def add(bits: Bitmap, v: int) -> None:
    """For the thread that owns v's word."""
    bits[_word(v)] |= _bit(v)


@inline
def discard(bits: Bitmap, v: int) -> None:
    """For the thread that owns v's word."""
    bits[_word(v)] &= ~_bit(v)


@inline
def put(bits: Bitmap, v: int) -> bool:
    """Add v atomically. True for the one thread that added it."""
    return not has(bits, v) and put_in_order(bits, v)


@inline
def put_in_order(bits: Bitmap, v: int) -> bool:
    """`put` without its first look, a plain load that ARM may move ahead of the caller's last store."""
    return not atomic_or(bits, _word(v), _bit(v)) & _bit(v)


@inline
def take(bits: Bitmap, v: int) -> bool:
    """Remove v atomically. True for the one thread that removed it."""
    return has(bits, v) and bool(atomic_and(bits, _word(v), ~_bit(v)) & _bit(v))


@inline
def rank(bits: Bitmap, before: Array, v: int) -> int:
    """How many members are below v, given `before = ranks(bits)`."""
    return np.int64(before[_word(v)]) + popcount(bits[_word(v)] & (_bit(v) - np.uint64(1)))


@inline_view
def expand(bits: Bitmap, start: int, stop: int, out: Vertices) -> Vertices:
    """List the members of words `start` to `stop` at the front of `out`."""
    return view(out, 0, _write_members(bits, start, stop, out))


@inline_view
def expand_in_order(bits: Bitmap, start: int, stop: int, out: Vertices, descending: bool) -> Vertices:
    """`expand`, or its mirror image: words are counted from the end, and the highest member comes first."""
    return view(out, 0, _write_in_order(bits, start, stop, out, descending))


@inline
def _write_in_order(bits: Bitmap, start: int, stop: int, out: Vertices, descending: bool) -> int:
    if not descending:
        return _write_members(bits, start, stop, out)
    size = _write_members(bits, len(bits) - stop, len(bits) - start, out)
    for i in range(size // 2):
        low, high = np.uint64(i), np.uint64(size - 1 - i)
        out[low], out[high] = out[high], out[low]
    return size


@inline
def _write_members(bits: Bitmap, start: int, stop: int, out: Vertices) -> int:
    size = 0
    for index in range(start, stop):
        word = bits[index]
        while word:
            out[np.uint64(size)] = index * 64 + trailing_zeros(word)
            size += 1
            word &= word - np.uint64(1)
    return size


@inline_view
def sample(bits: Bitmap, out: Vertices) -> Vertices:
    """List a few members at the front of `out`: one from each of that many evenly spaced words, unless it is empty."""
    return view(out, 0, _write_sample(bits, out))


@inline
def _write_sample(bits: Bitmap, out: Vertices) -> int:
    size = 0
    for index in range(0, len(bits), len(bits) // len(out) + 1):
        if bits[index]:
            later = bits[index] & (~np.uint64(0) << np.uint64(mix(index) & np.uint64(63)))  # no period of ids matches
            out[np.uint64(size)] = index * 64 + trailing_zeros(later if later else bits[index])
            size += 1
    return size


@kernel
def _count_before(bits: Bitmap, before: Uint32s) -> None:
    total = 0
    for word in range(np.uint64(len(bits))):
        before[word] = total
        total += popcount(bits[word])
    before[len(bits)] = total


@kernel
def _add_all(bits: Bitmap, vertices: Vertices) -> None:
    for v in vertices:
        add(bits, v)


@parallel(32 * BLOCK_WORDS)
def _combine(start: int, stop: int, bits: Bitmap, others: Bitmap, negated: bool, out: Bitmap) -> int:
    flip, total = ~np.uint64(0) if negated else np.uint64(0), 0
    for word in range(np.uint64(start), np.uint64(stop)):
        out[word] = bits[word] & (others[word] ^ flip)
        total += popcount(out[word])
    return total


@parallel(16 * BLOCK_WORDS)
def _list_members(start: int, stop: int, bits: Bitmap, before: Uint32s, out: Vertices) -> None:
    _write_members(bits, start, stop, view(out, before[start], before[stop]))


_combine_within, _list_members_within = _combine.within, _list_members.within


@inline
def intersect_within(crew: Array, bits: Bitmap, others: Bitmap, out: Bitmap) -> int:
    """For compiled code. Put in `out`, which may be either of the two, the members of both, and count them."""
    return _combine_within(crew, len(bits), bits, others, np.bool_(False), out)


@inline
def subtract_within(crew: Array, bits: Bitmap, others: Bitmap, out: Bitmap) -> int:
    return _combine_within(crew, len(bits), bits, others, np.bool_(True), out)


@helper
def members_within(crew: Array, bits: Bitmap, before: Array, out: Vertices) -> int:
    """`before` is room for the ranks. Returns how many there are."""
    _count_before(bits, before)
    _list_members_within(crew, len(bits), bits, before, out)
    return int(np.int64(before[len(bits)]))

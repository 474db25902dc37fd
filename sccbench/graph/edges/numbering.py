"""From ids to vertices: the ids that occur, renumbered in ascending order.

Each id first gets a 32-bit *code*. A small whole number is its own code. Any other id has `NAMED` plus its number in a
table of names.

Names are ordered on all threads by Bentley and Sedgewick's multikey quicksort, seven bytes at a time.
A *part* is a range of the order whose strings agree on their first `depth` bytes.
"""

import numpy as np

from sccbench.arrays import Array, Bitmap, Int64s, Rows, Uint32s, Uint64s, Vertices
from sccbench.errors import Aside, InputError
from sccbench.graph import bitmap, require_size
from sccbench.graph.edges.names import Names
from sccbench.graph.hashing import random_below
from sccbench.graph.strings import STRINGS, Ids, PackedStrings, StringSpans, word_of
from sccbench.jit import Team, helper, inline, parallel, prefetch, scratch, swap_bytes
from sccbench.support.wording import counted

NAMED = 1 << 31
HIGHEST_CODE = (1 << 29) - 1  # numbers up to here index a bitmap, which must stay small
# As browsers do, keep the five bytes that Windows-1252 leaves out, so that different names stay different.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}
_GRAIN = 1 << 16
_STEP = 7  # the eighth byte of a key tells how many of these the string has
_FEW = 24
_PARTS_EACH = 8
_STACK = 3 * 128  # the smallest of three parts is sorted first, so each halving leaves at most two waiting
_AHEAD = 16


class IdCoder:
    """Gives codes to ids that come in batches. They must all be integers, or all be text."""

    def __init__(self, team: Team) -> None:
        self._team, self._names, self._named = team, Names(), False

    def __len__(self) -> int:
        """How many names and large numbers it has seen."""
        return len(self._names)

    def encode(self, ids: Array | StringSpans, out: Vertices) -> None:
        """Integers may be Python's own, of up to 128 bits."""
        if isinstance(ids, StringSpans):
            self._named = True
            np.add(self._names.number(self._team, ids), np.uint32(NAMED), out=out)
            return
        out[:] = ids % 2**32 if ids.dtype == object else ids
        if ids.min(initial=0) < 0 or int(ids.max(initial=0)) > HIGHEST_CODE:
            large = np.flatnonzero((ids < 0) | (ids > np.uint32(HIGHEST_CODE)))
            # Two words each: the low 64 bits with a sign, and how many times 2^64 is to be added.
            words = np.empty((len(large), 2), np.int64)
            if ids.dtype == object:
                words[:, 0], words[:, 1] = (ids[large] + 2**63) % 2**64 - 2**63, (ids[large] + 2**63) // 2**64
            else:
                words[:, 0] = ids[large]
                words[:, 1] = (words[:, 0] < 0) & (ids.dtype.kind == "u")
            spans = PackedStrings(words.view(np.uint8).ravel(), 16 * np.arange(len(large) + 1)).spans
            out[large] = self._names.number(self._team, spans) + np.uint32(NAMED)

    def renumber(self, columns: list[Vertices], notes: list[str], are_bytes: bool = False) -> Ids:
        """Turn the codes into vertices, and return each one's id. Bytes that are not text come back in hexadecimal."""
        if self._named:
            names = self._names.strings()
            if are_bytes and not (packed := names.packed()).is_utf8():
                digits = np.frombuffer(bytearray(packed.text.data.hex(), "ascii"), np.uint8)
                names = PackedStrings(digits, 2 * packed.offsets).spans
            return renumber_names(self._team, columns, names, notes)
        low, beyond = self._names.strings().packed().text.view(np.int64).reshape(-1, 2).T
        numbers = low.astype(object) + beyond.astype(object) * 2**64 if beyond.any() else low
        return renumber(self._team, columns, numbers)


def mark_numbers(team: Team, columns: list[Vertices], highest: int) -> Bitmap:
    """The set of codes up to `highest` that occur."""
    seen = bitmap.empty(highest + 1)
    for column in columns:
        _mark(team, len(column), column, seen)
    return seen


def rank_codes(team: Team, columns: list[Vertices], seen: Bitmap, below: int, places: Vertices) -> None:
    """Rewrite numbers as `below` plus their rank in `seen`, and names as their `places`."""
    ranks = bitmap.ranks(seen)
    for column in columns:
        _rank(team, len(column), column, seen, ranks, below, places)


def renumber(team: Team, columns: list[Vertices], others: Array) -> Array:
    """Rewrite `columns` in place and return each vertex's number. `others` has that of each named code."""
    highest = np.zeros(team.threads, np.uint32)
    for column in columns:
        _find_highest(team, len(column), column, highest)
    seen = mark_numbers(team, columns, int(highest.max()))
    numbers = bitmap.members(team, seen).astype(np.int64)
    require_size(len(numbers) + len(others))
    order = np.argsort(others)
    others = others[order]
    below = int(np.searchsorted(others, 0))
    places = np.empty(len(others), np.uint32)
    places[order] = np.r_[:below, below + len(numbers) : len(others) + len(numbers)]
    if len(others) or len(numbers) <= highest.max():
        rank_codes(team, columns, seen, below, places)
    if not len(others):
        return numbers
    ids = np.concatenate([others[:below], numbers.astype(others.dtype), others[below:]])
    return ids if ids.dtype == np.int64 else np.array([str(number) for number in ids], STRINGS)


def renumber_names(team: Team, columns: list[Vertices], names: StringSpans, notes: list[str]) -> PackedStrings:
    """`renumber` for codes that are all named, and stand for text."""
    require_size(len(names.starts))
    order = order_of(team, names)
    ids = names.chosen(order).packed(team=team)
    if not ids.is_utf8():
        ids = _of_mixed_encodings(names.as_list(), notes)
        order = order_of(team, ids.spans)
        ids = ids.spans.chosen(order).packed(team=team)
    places = np.empty(len(ids), np.uint32)
    places[order] = np.arange(len(ids), dtype=np.uint32)
    rank_codes(team, columns, bitmap.empty(0), 0, places)
    return ids


def as_windows_1252(data: bytes) -> str:
    return data.decode("latin-1").translate(_WINDOWS_1252)


def _of_mixed_encodings(names: list[bytes], notes: list[str]) -> PackedStrings:
    decoded, guessed = [], 0
    for name in names:
        try:
            decoded.append(name.decode())
        except UnicodeDecodeError:
            decoded.append(as_windows_1252(name))
            guessed += 1
    if len(set(decoded)) < len(decoded):
        raise InputError("one name comes in two encodings. Save it as UTF-8 throughout, or name its --encoding.")
    some_are = counted(guessed, "name is", "names are")
    notes.append(Aside(f"{some_are} not UTF-8. To confirm Windows-1252 or name another code page, pass --encoding."))
    return PackedStrings.of(np.array(decoded, STRINGS))


@parallel(_GRAIN, per_worker=True)
def _find_highest(worker: int, start: int, stop: int, codes: Vertices, highest: Uint32s) -> None:
    most = np.int32(highest[worker])
    for at in range(np.uint64(start), np.uint64(stop)):
        most = max(most, np.int32(codes[at]))  # a named code counts as negative
    highest[worker] = most


@parallel(_GRAIN)
def _mark(start: int, stop: int, codes: Vertices, seen: Bitmap) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        if codes[at] < NAMED:
            bitmap.put(seen, codes[at])


@parallel(_GRAIN)
def _rank(start: int, stop: int, codes: Vertices, seen: Bitmap, ranks: Uint32s, below: int, places: Vertices) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        code = codes[at]
        codes[at] = below + bitmap.rank(seen, ranks, code) if code < NAMED else places[code - NAMED]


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

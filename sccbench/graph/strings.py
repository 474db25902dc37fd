"""Many byte strings in one buffer, and the way from there to NumPy's strings and back."""

import codecs
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike

from sccbench.arrays import Array, Bytes, Int64s
from sccbench.jit import Team, inline, load_word, parallel, prefetch

STRINGS = np.dtypes.StringDType()
_CHUNK = 1 << 18  # strings that are Python objects at any one time
_AHEAD = 8


class StringSpans(NamedTuple):
    """String i is `text[starts[i]:stops[i]]`."""

    text: Bytes
    starts: Int64s
    stops: Int64s

    @classmethod
    def of(cls, strings: list[str]) -> "StringSpans":
        text = np.frombuffer(bytearray("\0".join([*strings, ""]), "utf-8"), np.uint8)
        stops = np.flatnonzero(text == 0)
        if len(stops) != len(strings):  # a string holds a zero itself
            stops = np.cumsum([len(string.encode()) + 1 for string in strings], dtype=np.int64) - 1
        return cls(text, np.append(0, stops + 1)[:-1], stops)

    @classmethod
    def of_arrow(cls, column: Any) -> "StringSpans":
        """Of a PyArrow array of text with nothing missing."""
        column = column.cast("large_binary")
        column.validate(full=True)  # kernels will index with its offsets
        _, offsets, text = column.buffers()
        offsets = np.frombuffer(offsets, np.int64, len(column) + 1, 8 * column.offset)
        own = np.frombuffer(text or b"", np.uint8)[offsets[0] : offsets[-1]].copy()
        return PackedStrings(own, offsets - offsets[0]).spans

    def chosen(self, which: Array | slice) -> "StringSpans":
        return StringSpans(self.text, self.starts[which], self.stops[which])

    def as_list(self) -> list[bytes]:
        text = self.text.data
        return [bytes(text[start:stop]) for start, stop in zip(self.starts.tolist(), self.stops.tolist(), strict=True)]

    def packed(self, gap: int = 0, team: Team | None = None) -> "PackedStrings":
        """A copy with the strings end to end, each followed by `gap` zeros. With no team, one thread makes it."""
        offsets = np.zeros(len(self.starts) + 1, np.int64)
        np.cumsum(self.stops - self.starts + gap, out=offsets[1:])
        text = np.zeros(offsets[-1], np.uint8)
        _gather(team or Team(1), len(self.starts), self, offsets, text)
        return PackedStrings(text, offsets)


@dataclass(eq=False)
class PackedStrings:
    """Strings end to end. Making NumPy's of them takes longer than reading them did, so it waits until it is needed."""

    text: Array
    offsets: Array
    dtype: DTypeLike = STRINGS  # of `strings`

    @classmethod
    def of(cls, strings: Array) -> "PackedStrings":
        texts, offsets = [], np.zeros(len(strings) + 1, np.int64)
        for start in range(0, len(strings), _CHUNK):
            text, starts, stops = StringSpans.of(strings[start : start + _CHUNK].tolist())
            offsets[start + 1 : start + 1 + len(stops)] = stops - starts
            texts.append(np.delete(text, stops).data)  # without the zero after each
        return cls(np.frombuffer(bytearray().join(texts), np.uint8), np.cumsum(offsets, out=offsets))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, index: int) -> str:
        return str(self.text[self.offsets[index] : self.offsets[index + 1]].data, "utf-8")

    @property
    def spans(self) -> StringSpans:
        return StringSpans(self.text, self.offsets[:-1], self.offsets[1:])

    def chosen(self, which: Array) -> "PackedStrings":
        return replace(self.spans.chosen(which).packed(), dtype=self.dtype)

    def is_utf8(self) -> bool:
        if self.text.max(initial=0) < 0x80:
            return True
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            for start in range(0, len(self.text), _CHUNK):
                decoder.decode(self.text[start : start + _CHUNK].tobytes(), start + _CHUNK >= len(self.text))
        except UnicodeDecodeError:
            return False
        first_bytes = self.text[self.offsets[self.offsets < len(self.text)]]
        return not (first_bytes >> 6 == 0b10).any()  # such a byte continues a character of the string before

    @cached_property
    def strings(self) -> Array:
        strings = np.empty(len(self), self.dtype)
        for start in range(0, len(self), _CHUNK):
            chunk = self.spans.chosen(slice(start, start + _CHUNK))
            decoded = str(chunk.packed(gap=1).text.data, "utf-8").split("\0")[:-1]
            if len(decoded) != len(chunk.starts):  # a string holds a zero itself
                decoded = [string.decode() for string in chunk.as_list()]
            strings[start : start + _CHUNK] = decoded
        return strings


Ids: TypeAlias = Array | PackedStrings


def are_names(ids: Ids | None) -> bool:
    return isinstance(ids, PackedStrings) or (ids is not None and ids.dtype.kind not in "iu")


def as_array(ids: Ids) -> Array:
    return ids.strings if isinstance(ids, PackedStrings) else ids


@inline
def word_of(text: Array, at: int, stop: int) -> np.uint64:
    """Eight bytes from `at`, with zeros for those from `stop` on."""
    if at + 8 <= stop:
        return np.uint64(load_word(text, at))
    if at + 8 <= len(text):
        return np.uint64(load_word(text, at) & ((np.uint64(1) << np.uint64(8 * (stop - at))) - np.uint64(1)))
    word = np.uint64(0)
    for place in range(stop - at):
        word |= np.uint64(text[at + place]) << np.uint64(8 * place)
    return word


@parallel(4096)
def _gather(start: int, stop: int, spans: StringSpans, offsets: Int64s, out: Bytes) -> None:
    for i in range(start, stop):
        prefetch(spans.text, spans.starts[min(i + _AHEAD, stop - 1)])
        source, target = np.uint64(spans.starts[i]), np.uint64(offsets[i])
        for at in range(np.uint64(spans.stops[i] - spans.starts[i])):
            out[target + at] = spans.text[source + at]

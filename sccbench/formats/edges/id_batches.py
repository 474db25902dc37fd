"""Numbering the ends of edges that come in batches of arrays, as a table's do."""

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.formats.text.names import Names
from sccbench.formats.text.numbering import renumber, renumber_names
from sccbench.formats.text.scanner import NAMED, Layout
from sccbench.graph.strings import Ids, PackedStrings, StringSpans
from sccbench.jit import Team


class IdCoder:
    """Gives ids the scanner's codes. They must all be integers, or all be text."""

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
        if ids.min(initial=0) < 0 or int(ids.max(initial=0)) > Layout().highest:
            large = np.flatnonzero((ids < 0) | (ids > np.uint32(Layout().highest)))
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

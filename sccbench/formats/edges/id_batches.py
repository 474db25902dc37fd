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

    def __init__(self) -> None:
        self._team, self._names, self._named = Team.of_all_cores(), Names(), False

    def encode(self, ids: Array | StringSpans, out: Vertices) -> None:
        if isinstance(ids, StringSpans):
            self._named = True
            np.add(self._names.number(self._team, ids), np.uint32(NAMED), out=out)
            return
        out[:] = ids
        if ids.min(initial=0) < 0 or int(ids.max(initial=0)) > Layout().highest:
            large = np.flatnonzero((ids < 0) | (ids.astype(np.uint64) > Layout().highest))
            # Two words each: the low 64 bits, and whether they stand for a number that int64 cannot hold.
            words = np.empty((len(large), 2), np.int64)
            words[:, 0] = ids[large]
            words[:, 1] = (words[:, 0] < 0) & (ids.dtype.kind == "u")
            spans = PackedStrings(words.view(np.uint8).ravel(), 16 * np.arange(len(large) + 1)).spans
            out[large] = self._names.number(self._team, spans) + np.uint32(NAMED)

    def renumber(self, columns: list[Vertices], notes: list[str]) -> Ids:
        """Turn the codes into vertices, and return each one's id."""
        if self._named:
            return renumber_names(columns, self._names.strings(), notes)
        low, beyond = self._names.strings().packed().text.view(np.int64).reshape(-1, 2).T
        return renumber(columns, low.astype(object) + beyond.astype(object) * 2**64 if beyond.any() else low)

"""Arrays for the edges of a file whose length is not known, with a progress bar. They move to the disk if need be."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import InputError, NoEdges
from sccbench.graph import spill
from sccbench.graph.edges import Edges
from sccbench.graph.edges.numbering import IdCoder
from sccbench.graph.strings import StringSpans
from sccbench.jit import Team
from sccbench.support import memory
from sccbench.support.progress import FractionBar

BATCH = 1 << 16  # names that are worth a `flush`
_FORECAST_AFTER = 1 << 21  # edges; by then the share of the file that they took is a fair guide
_MARGIN = 1.25
_MARGIN_ON_DISK = 1.0625  # a file grows without being copied


class EdgeBuffer(AbstractContextManager["EdgeBuffer"]):
    """Sources, targets, and `extras` arrays of int64. `done` tells what share of the input has been read, or 0."""

    def __init__(self, name: str, done: Callable[[], float], extras: int = 0) -> None:
        self.size = 0
        self._name, self._done, self._shown = name, done, FractionBar(f"reading {name}")
        self._arrays: list[Array] = [np.empty(0, kind) for kind in [np.uint32] * 2 + [np.int64] * extras]
        self._files: list[spill.SpillFile] = []
        self._is_checked = False

    def __exit__(self, *_: object) -> None:
        self._shown.close()
        for file in self._files:
            file.close()

    def room(self, count: int) -> list[Array]:
        needed = self.size + count
        if needed > len(self._arrays[0]):
            done = self._done()
            expected = max(int(needed / done) if done else 0, needed)
            if self._files or not memory.fits(0, expected):
                self._grow_on_disk(int(_MARGIN_ON_DISK * needed))
            else:
                self._grow(min(max(int(_MARGIN * expected), needed * 3 // 2), memory.most_lines()))
        return [array[self.size : needed] for array in self._arrays]

    def advance(self, count: int, vertices: int = 0) -> None:
        """Keep that many edges of the room. `vertices` is how many are known so far."""
        self.size += count
        memory.require_for_vertices(self._name, vertices)
        done = self._done()
        self._shown.reach(done)
        if done and self.size > _FORECAST_AFTER and not self._is_checked:
            self._is_checked = True
            spill.require_room(self._name, vertices, int(self.size / done), held=self._arrays)

    def take(self) -> list[Array]:
        arrays, self._arrays = self._arrays, []
        return [array[: self.size] for array in arrays]

    def _grow(self, length: int) -> None:
        """What is never written takes no memory, and moving one array at a time keeps the peak low."""
        for i in range(len(self._arrays)):
            self._move(i, np.empty(length, self._arrays[i].dtype))

    def _grow_on_disk(self, length: int) -> None:
        for i in range(len(self._arrays)):
            if i < len(self._files):
                self._arrays[i] = self._files[i].as_array(length, self._arrays[i].dtype)
            else:
                self._files.append(spill.SpillFile())
                self._move(i, self._files[i].as_array(length, self._arrays[i].dtype))

    def _move(self, i: int, larger: Array) -> None:
        larger[: self.size] = self._arrays[i][: self.size]
        self._arrays[i] = larger


class EdgeCollector(AbstractContextManager["EdgeCollector"]):
    """A parser in Python appends to the lists, and calls `flush` now and then. It may also append each edge's mark."""

    def __init__(self, team: Team, name: str, done: Callable[[], float]) -> None:
        self.sources: list[str] = []
        self.targets: list[str] = []
        self.vertices: list[str] = []  # that the file declares
        self.marks = bytearray()
        self._name, self._coder, self._found = name, IdCoder(team), EdgeBuffer(name, done)
        self._declared: list[Vertices] = []

    def __exit__(self, *_: object) -> None:
        self._found.__exit__()

    def flush(self) -> None:
        count = len(self.sources)
        self._declared.append(np.empty(len(self.vertices), np.uint32))
        outs = [*self._found.room(count), self._declared[-1]]
        for names, out in zip((self.sources, self.targets, self.vertices), outs, strict=True):
            try:
                self._coder.encode(StringSpans.of(names), out)
            except UnicodeEncodeError as error:
                raise InputError(f"{self._name}: a name holds half of a surrogate pair, so it is no text.") from error
            names.clear()
        self._found.advance(count, len(self._coder))

    def edges(self) -> tuple[Edges, Vertices]:
        """With names for ids, ascending; and the vertices that were declared, in the file's order."""
        self.flush()
        *columns, declared = codes = [*self._found.take(), np.concatenate(self._declared)]
        ids = self._coder.renumber(codes, [])
        if not len(ids):
            raise NoEdges(f"{self._name} holds no vertices.")
        return Edges.of_ids(columns, ids), declared

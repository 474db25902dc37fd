"""The edges that a parser in Python finds one by one, on their way into the same arrays as an edge list's."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from sccbench.arrays import Vertices
from sccbench.errors import InputError, NoEdges
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_buffer import EdgeBuffer
from sccbench.formats.edges.id_batches import IdCoder
from sccbench.graph.strings import StringSpans
from sccbench.jit import Team

BATCH = 1 << 16  # names that are worth a `flush`


class EdgeCollector(AbstractContextManager["EdgeCollector"]):
    """A parser appends to the lists, and calls `flush` now and then. It may also append each edge's mark."""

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


def declared_first(vertices: int, declared: Vertices) -> Vertices:
    """All vertices: those that were declared in the file's order, and then the rest."""
    firsts = np.full(vertices, len(declared))
    np.minimum.at(firsts, declared, np.arange(len(declared)))
    return np.argsort(firsts, kind="stable").astype(np.uint32)

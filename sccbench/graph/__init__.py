"""The graph type."""

import time
from collections.abc import Mapping, Set, Sized
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from sccbench.arrays import MAX_VERTICES, Array, Csr, Lists, Vertices
from sccbench.errors import InputError, UsageError, require_module
from sccbench.graph import building, csr
from sccbench.graph.strings import STRINGS, Ids, PackedStrings, are_names, as_array
from sccbench.jit import Team, interruptibly_if_long

if TYPE_CHECKING:
    import pandas as pd
    import scipy.sparse


def require_size(vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise InputError(f"{vertices:,} vertices are more than the {MAX_VERTICES:,} that sccbench can number.")


@dataclass(eq=False, repr=False)
class Graph:
    """A directed graph in compressed sparse row form. Get one from `sccbench.load`.

    The public attributes are `vertices`, `edges`, `indptr`, `indices`, `ids`, `name`, `read_as`, `self_loops` and
    `repeated_edges`; the last two count what was dropped when the graph was built. `read_as` says how the source was
    understood, and is None if that was not recorded. The public methods are `to_scipy` and `to_frame`.
    """

    forward: Csr
    name: str = "graph"
    original_ids: Ids | None = None  # None where vertex v is known as `first_id + v`
    first_id: int = 0
    self_loops: int = 0
    repeated_edges: int = 0
    known_reverse: Csr | None = None
    reverse_seconds: float = 0.0
    notes: list[str] = field(default_factory=list)  # what the reader had to assume, repeated at every load
    read_as: str | None = None
    looped: Array | None = None  # the vertices that had self-loops, unless an earlier release cached the graph

    @classmethod
    def from_edges(cls, vertices: int, columns: list[Vertices], team: Team | None = None) -> "Graph":
        """Build from `columns = [sources, targets]`, valid uint32 arrays. The list is emptied to free them early."""
        require_size(vertices)
        has_loop = np.zeros(vertices, np.bool_)
        build = partial(building.from_edges, team or Team.of_all_cores(), vertices, columns, has_loop)
        forward, loops, repeats = interruptibly_if_long(len(columns[0]), build)
        return cls(
            forward,
            self_loops=loops,
            repeated_edges=repeats,
            looped=np.flatnonzero(has_loop[: vertices if loops else 0]).astype(np.uint32),
        )

    @property
    def lists(self) -> Lists:
        """`forward`, for the kernels that take offsets of either width."""
        return Lists(*self.forward)

    def free_wide_offsets(self) -> None:
        """If they are only a copy."""

    @cached_property
    def vertices(self) -> int:
        return len(self.lists.indptr) - 1

    @cached_property
    def edges(self) -> int:
        return len(self.lists.indices)

    @property
    def indptr(self) -> Array:
        """Read-only int64: the targets of v are `indices[indptr[v]:indptr[v + 1]]`."""
        return self.forward.indptr

    @property
    def indices(self) -> Array:
        """Read-only uint32."""
        return self.lists.indices

    @property
    def ids(self) -> Array:
        """What the source calls each vertex."""
        if self.original_ids is None:
            return np.arange(self.first_id, self.first_id + self.vertices)
        return as_array(self.original_ids)

    @property
    def has_names(self) -> bool:
        return are_names(self.original_ids)

    def ids_of(self, vertices: Array) -> Ids:
        if self.original_ids is None:
            return np.add(vertices, self.first_id, dtype=np.int64)
        ids = self.original_ids
        return ids.chosen(vertices) if isinstance(ids, PackedStrings) else ids[vertices]

    def id_list(self, vertices: Array) -> list[Any]:
        return as_array(self.ids_of(vertices)).tolist()

    def id_lists(self, rows: Csr) -> list[list[Any]]:
        ids = as_array(self.ids_of(rows.indices))
        return [ids[start:stop].tolist() for start, stop in pairwise(rows.indptr.tolist())]

    def to_scipy(self) -> "scipy.sparse.csr_array":
        """The adjacency matrix, with a 1.0 for each edge. Row v is the vertex `ids[v]`.

        Below 2^31 edges it shares this graph's read-only `indices`, so call `.copy()` before changing its pattern.

        >>> import sccbench
        >>> sccbench.load([(5, 9), (9, 12)]).to_scipy().toarray().tolist()
        [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0, 0.0, 0.0]]
        """
        require_module("scipy", "peers", "to_scipy")
        from scipy.sparse import csr_array

        # SciPy wants one type for both arrays.
        if self.edges < 2**31:
            indices, indptr = self.indices.view(np.int32), self.indptr.astype(np.int32)
        else:
            indices, indptr = self.indices.astype(np.int64), self.indptr
        matrix = csr_array((np.ones(self.edges), indices, indptr), shape=(self.vertices, self.vertices))
        matrix.has_canonical_format = True
        return matrix

    def to_frame(self, component: ArrayLike | None = None, **columns: ArrayLike) -> "pd.DataFrame":
        """A pandas frame with a row for each vertex: its id, its label, and any further columns.

        >>> import sccbench
        >>> graph = sccbench.load([("a", "b"), ("b", "a"), ("b", "c")])
        >>> graph.to_frame(sccbench.strongly_connected_components(graph)[1])
          vertex  component
        0      a          0
        1      b          0
        2      c          1
        """
        import pandas as pd

        if component is not None:
            columns = {"component": component, **columns}
        for name, values in columns.items():
            is_keyed = isinstance(values, Mapping | Set) or (
                isinstance(values, pd.Series) and not values.index.equals(pd.RangeIndex(len(values)))
            )
            if is_keyed:
                raise UsageError(f"`{name}` must be in the order of `ids`. To go by id, use frame.vertex.map({name}).")
            is_result = isinstance(values, tuple) and any(isinstance(item, np.ndarray) for item in values)
            if not isinstance(values, Sized) or len(values) != self.vertices or is_result:
                raise UsageError(f"`{name}` must have one value for each of the {self.vertices:,} vertices.")
        ids = self.ids
        arrays = {name: np.asarray(values) for name, values in columns.items()}
        return pd.DataFrame({"vertex": ids.astype(object) if ids.dtype == STRINGS else ids, **arrays})

    def reverse(self, team: Team | None = None) -> Csr:
        """The lists of predecessors, built and timed on first use."""
        if self.known_reverse is None:
            team = team or Team.of_all_cores()
            building.transpose(
                team, csr.frozen(np.array([0, 1]), np.zeros(1, np.uint32))
            )  # compiles, outside the clock
            started = time.perf_counter()
            self.known_reverse = interruptibly_if_long(self.edges, partial(building.transpose, team, self.forward))
            self.reverse_seconds = time.perf_counter() - started
        return self.known_reverse

    def fingerprint(self, with_reverse: bool = False) -> str:
        """Equal for equal adjacency arrays."""
        from isal import isal_zlib

        arrays = (*self.forward, *self.reverse()) if with_reverse else self.forward
        return "crc" + "".join(f"{isal_zlib.crc32(array.data):08x}" for array in arrays)

    def __repr__(self) -> str:
        return f"<Graph {self.name!r}: {self.vertices:,} vertices, {self.edges:,} edges>"


class BorrowedGraph(Graph):
    """A caller's own arrays. Their offsets are widened only if something asks for `forward`."""

    def __init__(self, team: Team, lists: Lists) -> None:
        self._team, self._lists, self.notes = team, lists, []

    @property
    def lists(self) -> Lists:
        return self._lists

    @cached_property
    def forward(self) -> Csr:  # type: ignore[override]
        return csr.widened(self._team, self._lists)

    def free_wide_offsets(self) -> None:
        vars(self).pop("forward", None)

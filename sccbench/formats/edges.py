"""What every reader and generator produces, and the step from it to a graph."""

from dataclasses import dataclass, field

import numpy as np

from sccbench.arrays import Array, Csr, Vertices
from sccbench.formats.options import ReadOptions
from sccbench.graph import Graph, csr
from sccbench.graph.hashing import random_below
from sccbench.jit import Team, parallel


@dataclass
class Edges:
    vertices: int
    columns: list[Vertices]  # sources and targets; the only references, so that building can free them
    ids: Array | None = None
    first_id: int = 0
    symmetric: bool = False  # each edge is listed once and goes both ways
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_rows(cls, rows: Csr) -> "Edges":
        return cls(len(rows.indptr) - 1, [csr.sources(Team.of_all_cores(), rows), rows.indices])

    @property
    def lines(self) -> int:
        return len(self.columns[0])

    def build(self, options: ReadOptions | None = None) -> Graph:
        """The graph. This object is used up."""
        options, columns = options or ReadOptions(), self.columns
        both_ways = options.orient is None and (self.symmetric or options.undirected)
        if options.orient is not None:
            columns[:] = (np.require(column, requirements="W") for column in columns)
            flip_at_random(Team.of_all_cores(), self.lines, *columns, options.orient, 0)
        elif both_ways:
            columns[:] = np.concatenate(columns), np.concatenate(columns[::-1])
        graph = Graph.from_edges(self.vertices, columns)
        graph.original_ids, graph.first_id, graph.notes = self.ids, self.first_id, self.notes
        if both_ways:
            graph.self_loops //= 2
        return graph


@parallel(1 << 16)
def flip_at_random(start: int, stop: int, sources: Vertices, targets: Vertices, seed: int, first_line: int) -> None:
    """Each line's coin depends only on the seed and the line's place among the edges."""
    for line in range(start, stop):
        if random_below(seed, first_line + line, 2):
            sources[line], targets[line] = targets[line], sources[line]

"""The files of `sccbench cycles`: `source,target` tables of edges, lists of cycles, and a drawing.

An edge is held as one number, its *key*, so that NumPy can compare sets of them.
"""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np

from sccbench.arrays import Array, Csr
from sccbench.errors import NoEdges
from sccbench.formats import writing
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import read_file
from sccbench.formats.streams.stream import open_stream
from sccbench.formats.writers import dot_quoted, dot_vertex
from sccbench.graph import Graph
from sccbench.graph.edges import Edges
from sccbench.graph.strings import as_array
from sccbench.jit import Team
from sccbench.structure import lookup
from sccbench.support.escaping import before_made_safe
from sccbench.support.wording import counted

_HEADER = b"source,target"
_OPENING = """digraph cycles {
  pack=16; packmode=array_ti;
  graph [fontname=Helvetica, fontsize=11, color=gray70, style=rounded, labeljust=l];
  node [fontname=Helvetica, fontsize=11, shape=box, style=rounded, height=0.3];
  edge [color=gray40, arrowsize=0.7];
"""
_ENDINGS = ";\n", " [color=red, penwidth=2];\n"


def edge_keys(sources: Array, targets: Array) -> Array:
    """Negative where an end is `lookup.ABSENT`."""
    return sources.astype(np.int64) << 32 | targets


def ends_of(keys: Array) -> tuple[Array, Array]:
    return (keys >> 32).astype(np.uint32), keys.astype(np.uint32)


def by_ids(graph: Graph, keys: Array) -> Array:
    """Sorted by the ids of the sources and then of the targets, whatever order the graph has its vertices in."""
    vertices, places = np.unique(np.concatenate(ends_of(keys)), return_inverse=True)
    ranks = np.argsort(np.argsort(as_array(graph.ids_of(vertices)), kind="stable"))[places]
    return keys[np.argsort(edge_keys(*np.split(ranks, 2)))]


def write_edges(path: Path, graph: Graph, keys: Array, escape: bool) -> None:
    sources, targets = (as_array(graph.ids_of(end)) for end in ends_of(keys))
    writing.write_table(path, {"source": sources, "target": targets}, escape)


@dataclass
class Listed:
    """The rows of a file of edges, with each end as a graph's vertex or `lookup.ABSENT`."""

    sources: Array
    targets: Array
    ids: list[int | str]
    rows: Array  # each one's key among those ids

    @property
    def keys(self) -> Array:
        return edge_keys(self.sources, self.targets)

    def entries(self, chosen: Array, with_self_loops: bool) -> list[tuple[object, object]]:
        pairs = dict.fromkeys(zip(*(end.tolist() for end in ends_of(self.rows[chosen])), strict=True))
        return [(self.ids[u], self.ids[v]) for u, v in pairs if with_self_loops or u != v]


def read_edges(team: Team, graph: Graph, path: Path, given: ReadOptions) -> Listed:
    """Any edge list will do. A name may have been escaped for spreadsheets, or not.

    In a file of ours, a row that starts with # is struck out. Another has the comments that are `given` for the graph.
    """
    with open_stream(team, path) as stream:
        is_ours = stream.peek(len(_HEADER) + 1).rstrip(b"\r\n") == _HEADER if path.is_file() else False
    ours: dict[str, Any] = {"format": "edges", "delimiter": ",", "columns": _HEADER.decode(), "comments": "#"}
    layout = ours if is_ours else {"comments": given.comments}
    options = ReadOptions(names=graph.has_names or None, directed=True, strict=given.strict, **layout)
    try:
        edges = read_file(team, path, options)
    except NoEdges:
        edges = Edges.of_pairs(0, [])
    options.heed(edges.notes, str(path))
    texts = list(map(str, edges.all_ids.tolist()))
    plain = list(map(before_made_safe, texts))
    as_plain, as_written = np.split(lookup.vertices_written(graph, plain + texts), 2)
    vertices = np.where(as_plain == lookup.ABSENT, as_written, as_plain)
    ids = [lookup.id_written(graph, text) for text in plain]
    return Listed(vertices[edges.columns[0]], vertices[edges.columns[1]], ids, edge_keys(*edges.columns))


class CycleWriter:
    """A line of CSV for each cycle. Each vertex's cell is made once, when it is first needed."""

    def __init__(self, graph: Graph, escape: bool) -> None:
        self._graph, self._escape = graph, escape
        self._cells, self._is_made = np.empty((2, 0), object), np.zeros(graph.vertices, np.bool_)

    def lines(self, cycles: Csr) -> bytes:
        if not self._cells.size:
            self._cells = np.empty((2, self._graph.vertices), object)  # within a line, and at its end
        new = np.unique(cycles.indices[~self._is_made[cycles.indices]])
        cells = [writing.as_cell(str(own), ",", self._escape) for own in self._graph.id_list(new)]
        self._cells[:, new], self._is_made[new] = [[f"{cell}{end}" for cell in cells] for end in ",\n"], True
        is_last = np.zeros(len(cycles.indices), np.intp)
        is_last[cycles.indptr[1:] - 1] = 1
        return "".join(self._cells[is_last, cycles.indices].tolist()).encode()


def write_drawing(
    file: IO[bytes], ids: list[object], starts: Array, edges: Csr, is_cut: Array, has_loop: Array
) -> None:
    """Group g is the vertices from `starts[g]` on. `edges` are those within groups."""
    names = list(map(dot_quoted, ids))
    file.write(_OPENING.encode())
    for group, (start, stop) in enumerate(pairwise(starts.tolist()), 1):
        size = counted(stop - start, "vertex", "vertices")
        file.write(f'  subgraph cluster_{group} {{\n    label="group {group}: {size}";\n'.encode())
        file.writelines(f"    {dot_vertex(own)}\n".encode() for own in ids[start:stop])
        for v in range(start, stop):
            own = slice(edges.indptr[v], edges.indptr[v + 1])
            ends = list(zip(edges.indices[own].tolist(), is_cut[own].view(np.uint8).tolist(), strict=True))
            ends = [*ends, (v, 1)] if has_loop[v] else ends
            file.write("".join(f"    {names[v]} -> {names[w]}{_ENDINGS[cut]}" for w, cut in ends).encode())
        file.write(b"  }\n")
    file.write(b"}\n")

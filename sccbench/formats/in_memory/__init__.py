"""Graphs that are already in memory. None is ever modified, and no library is imported that the caller has not.

Matrices and the graphs of NetworkX, igraph and rustworkx have their own vertices, and keep them in their own order.
"""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from sccbench.errors import UsageError
from sccbench.formats.options import DIRECTIONS, ReadOptions, as_keywords
from sccbench.graph import Graph
from sccbench.graph.edges import Edges
from sccbench.graph.matrices import borrow, is_matrix, square_size
from sccbench.jit import Team

Choice: TypeAlias = str | tuple[Hashable, ...] | list[Hashable] | None  # the `columns` of `load`


def graph_of(
    team: Team, source: object, options: ReadOptions, columns: Choice = None, vertices: object = None
) -> Graph:
    """`vertices` are ids, or the path of a file that lists them."""
    if isinstance(source, Graph):
        refuse(source, options.given() | {"columns": columns, "vertices": vertices})
        options.heed(source.notes * options.strict)
        return source
    graph = edges_of(team, source, options, columns, vertices).build(team, options)
    options.heed(graph.notes)
    return graph


def edges_of(team: Team, source: object, options: ReadOptions, columns: Choice, vertices: object) -> Edges:
    if read := _reader_for(team, source):
        refuse(source, options.given() | {"columns": columns, "vertices": vertices}, but=DIRECTIONS)
        edges = read(source)
    else:
        from sccbench.formats.in_memory import listings  # a matrix needs none of the rules for tables

        edges = listings.edges_of(team, source, options, columns, vertices)
    edges.reading.format, edges.notes = type(source).__name__, list(map(as_keywords, edges.notes))
    return edges


def both_ways(team: Team, graph: Graph) -> Graph:
    return Edges.of_rows(team, graph.forward).build(team, ReadOptions(undirected=True))


def refuse(source: object, given: dict[str, object], but: frozenset[str] = frozenset()) -> None:
    if misplaced := [name for name, value in given.items() if value is not None and name not in but]:
        raise UsageError(f"`{misplaced[0]}` does not apply to a {type(source).__name__}.")


def _reader_for(team: Team, source: object) -> Callable[[Any], Edges] | None:
    kind = type(source)
    if is_matrix(source) or _is_dense(source):
        return partial(_of_matrix, team)
    if hasattr(kind, "is_directed") and hasattr(source, "nodes"):
        return _of_networkx
    if hasattr(kind, "get_edgelist") and hasattr(kind, "vcount"):
        return _of_igraph
    return _of_rustworkx if hasattr(kind, "edge_list") and hasattr(kind, "node_indices") else None


def _is_dense(source: object) -> bool:
    """A square array of numbers that cannot be pairs."""
    if not isinstance(source, np.ndarray) or source.ndim != 2 or source.dtype.kind not in "biuf":
        return False
    return source.shape[0] == source.shape[1] and (len(source) != 2 or source.dtype == bool)


def _of_matrix(team: Team, matrix: Any) -> Edges:
    if borrowed := borrow(matrix, team):
        edges = Edges.of_rows(team, borrowed.forward)
        if matrix.format == "csc":
            edges.columns.reverse()
        return edges
    vertices = square_size(matrix.shape)
    if _is_dense(matrix):  # SciPy would also leave out entries below 1e-8
        is_edge = ~np.ma.getmaskarray(matrix) if np.ma.isMaskedArray(matrix) else (matrix != 0) & np.isfinite(matrix)
        return Edges.of_entries(vertices, *np.nonzero(is_edge))
    entries = matrix.tocoo()
    if matrix.format == "dia" or (matrix.format == "bsr" and matrix.blocksize != (1, 1)):
        filled = entries.data != 0  # these layouts pad with zeros, which cannot be told from stored ones
        return Edges.of_entries(vertices, entries.row[filled], entries.col[filled])
    return Edges.of_entries(vertices, entries.row, entries.col)


def _of_networkx(graph: Any) -> Edges:
    number = {node: v for v, node in enumerate(graph.nodes)}
    pairs = ((number[source], number[target]) for source, target in graph.edges())
    edges = Edges.of_pairs(len(number), pairs, np.fromiter(number, object, len(number)))
    edges.symmetric = not graph.is_directed()
    return edges


def _of_igraph(graph: Any) -> Edges:
    names = np.fromiter(graph.vs["name"], object) if "name" in graph.vs.attributes() else None
    edges = Edges.of_pairs(graph.vcount(), graph.get_edgelist(), names)
    edges.symmetric = not graph.is_directed()
    return edges


def _of_rustworkx(graph: Any) -> Edges:
    """The ids are its node indices, which have gaps where nodes were removed."""
    indices, ends = np.array(graph.node_indices(), np.int64), np.array(graph.edge_list(), np.int64).reshape(-1, 2)
    number = np.empty(indices.max(initial=-1) + 1, np.uint32)
    number[indices] = np.arange(len(indices))
    columns = [number[ends[:, 0]], number[ends[:, 1]]]
    return Edges(len(indices), columns, indices, symmetric=not hasattr(graph, "predecessors"))

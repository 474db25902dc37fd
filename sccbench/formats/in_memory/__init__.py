"""Graphs that are already in memory. None is ever modified, and no library is imported that the caller has not."""

import os
from collections.abc import Mapping, Set
from functools import partial
from pathlib import Path

import numpy as np

from sccbench.errors import UsageError
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import DIRECTIONS, ReadOptions
from sccbench.formats.in_memory import dictionaries, libraries, matrices, pairs, series, tables
from sccbench.formats.in_memory.columns import Column, Ends
from sccbench.formats.in_memory.numbering import edges_between
from sccbench.formats.in_memory.tables import Choice
from sccbench.graph import Graph
from sccbench.graph.matrices import is_matrix
from sccbench.graph.strings import STRINGS
from sccbench.jit import Team
from sccbench.support.progress import log


def graph_of(
    team: Team, source: object, options: ReadOptions, columns: Choice = None, vertices: object = None
) -> Graph:
    """`vertices` are ids, or the path of a file that lists them."""
    if misplaced := set(options.given()) - {
        "vertices",
        "vertex_column",
        *(() if isinstance(source, Graph) else DIRECTIONS),
    }:
        _refuse(misplaced.pop(), options, source)
    is_adjacency = is_matrix(source) or matrices.is_dense(source)
    read = partial(matrices.edges_of, team) if is_adjacency else libraries.reader_for(source)
    if read or isinstance(source, Graph):
        _refuse("columns", columns, source)
        _refuse("vertices", vertices, source)
    if isinstance(source, Graph):
        return source
    edges = read(source) if read else _edges_between(team, _ends_of(source, columns), vertices, options)
    edges.reading.format = type(source).__name__
    graph = edges.build(team, options)
    for note in graph.notes:
        log.warning("%s", note)
    return graph


def both_ways(team: Team, graph: Graph) -> Graph:
    return Edges.of_rows(team, graph.forward).build(team, ReadOptions(undirected=True))


def _edges_between(team: Team, ends: Ends, vertices: object, options: ReadOptions) -> Edges:
    if options.sets_direction:
        ends.marks = None
    if ends.spaces and vertices is not None:
        raise UsageError("`vertices` does not apply to a table with two spaces of ids.")
    if isinstance(vertices, str | os.PathLike):
        from sccbench.formats.readers import vertex_list
        from sccbench.formats.streams.plain_file import open_stream

        with open_stream(team, Path(vertices)) as listed:
            return vertex_list.add_to(_as_from_a_file(edges_between(team, ends)), listed, options)
    return edges_between(team, ends, None if vertices is None else _vertices_of(vertices))


def _ends_of(source: object, columns: Choice) -> Ends:
    if isinstance(source, Mapping) and not isinstance(source, Set):  # NetworkX's views of edges are both
        return dictionaries.ends_of(source, columns)
    if table := tables.of(source):
        return table.ends(columns)
    _refuse("columns", columns, source)
    return pairs.ends_of(source)


def _vertices_of(vertices: object) -> Column:
    if table := tables.of(vertices):
        return table.vertices()
    return series.column_of("`vertices`", vertices)


def _as_from_a_file(edges: Edges) -> Edges:
    ids = edges.all_ids
    if ids.dtype != np.int64:
        if not all(isinstance(name, str) for name in ids.tolist()):
            raise UsageError("a file lists only whole numbers or names; for these ids, pass `vertices` as a list.")
        edges.ids = ids.astype(STRINGS)
    return edges


def _refuse(name: str, value: object, source: object) -> None:
    if value is not None:
        raise UsageError(f"`{name}` does not apply to a {type(source).__name__}.")

"""Graphs that are already in memory. None is ever modified, and no library is imported that the caller has not."""

import os
from collections.abc import Mapping, Set
from pathlib import Path

import numpy as np

from sccbench.errors import UsageError
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.in_memory import dictionaries, libraries, matrices, pairs, series, tables
from sccbench.formats.in_memory.columns import Column, Ends
from sccbench.formats.in_memory.matrices import borrow as borrow
from sccbench.formats.in_memory.numbering import edges_between
from sccbench.formats.in_memory.tables import Choice
from sccbench.formats.streams.plain_file import open_stream
from sccbench.graph.strings import STRINGS


def edges_of(source: object, columns: Choice, vertices: object, options: ReadOptions) -> Edges:
    """`vertices` are ids, or the path of a file that lists them."""
    edges = _edges_of(source, columns, vertices, options)
    edges.reading.format = type(source).__name__
    return edges


def _edges_of(source: object, columns: Choice, vertices: object, options: ReadOptions) -> Edges:
    read = matrices.edges_of if matrices.is_matrix(source) else libraries.reader_for(source)
    if read:
        _refuse("columns", columns, source)
        _refuse("vertices", vertices, source)
        return read(source)
    ends = _ends_of(source, columns)
    if options.sets_direction:
        ends.marks = None
    if ends.spaces and vertices is not None:
        raise UsageError("`vertices` does not apply to a table with two spaces of ids.")
    if isinstance(vertices, str | os.PathLike):
        from sccbench.formats.readers import vertex_list

        with open_stream(Path(vertices)) as listed:
            return vertex_list.add_to(_as_from_a_file(edges_between(ends)), listed, options)
    return edges_between(ends, None if vertices is None else _vertices_of(vertices))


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

"""The graph that a Python function was given: a GRAPH's name, a loaded one, or some other object in memory."""

import os
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

from sccbench.datasets import naming
from sccbench.errors import UsageError
from sccbench.formats import in_memory
from sccbench.formats.edges.options import DIRECTIONS, ReadOptions
from sccbench.formats.in_memory.tables import Choice
from sccbench.graph import Graph
from sccbench.support.progress import log


def as_graph(graph: object) -> Graph:
    with opened(graph, ReadOptions()) as loaded:
        return loaded


def opened(
    graph: object,
    options: ReadOptions,
    columns: Choice = None,
    vertices: object = None,
    vertex_column: str | int | None = None,
) -> AbstractContextManager[Graph]:
    if isinstance(graph, str | os.PathLike):
        if not isinstance(vertices, str | os.PathLike | None):
            raise UsageError("for a graph in a file, `vertices` is the path of a file that lists them.")
        options = replace(
            options,
            columns=",".join(map(str, columns)) if isinstance(columns, tuple | list) else columns,
            vertices=None if vertices is None else os.fspath(vertices),
            vertex_column=None if vertex_column is None else str(vertex_column),
        )
        return naming.resolve(graph if isinstance(graph, str) else Path(graph), options).opened()
    if vertex_column is not None:
        if not isinstance(vertices, str | os.PathLike):
            raise UsageError("`vertex_column` names a column of the file that `vertices` names.")
        options = replace(options, vertices=os.fspath(vertices), vertex_column=str(vertex_column))
    misplaced = set(options.given()) - {"vertices", "vertex_column"}
    if isinstance(graph, Graph):
        misplaced |= {name for name, value in (("columns", columns), ("vertices", vertices)) if value is not None}
    else:
        misplaced -= DIRECTIONS
    if misplaced:
        raise UsageError(f"`{misplaced.pop()}` does not apply to a {type(graph).__name__}.")
    if not isinstance(graph, Graph):
        graph = in_memory.edges_of(graph, columns, vertices, options).build(options)
        for note in graph.notes:
            log.warning("%s", note)
    return nullcontext(graph)

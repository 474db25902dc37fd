"""Reading the graph that a path or standard input holds, with the files that go with it."""

import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sccbench.errors import NoEdges
from sccbench.formats import part_files
from sccbench.formats.archives import unpack
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import EDGE_LIST_OPTIONS, TEXT_OPTIONS, ReadOptions
from sccbench.formats.readers import vertex_list, webgraph
from sccbench.formats.streams.plain_file import open_stream
from sccbench.formats.streams.stream import Stream

# Raised when a reader that gave wrong graphs is corrected, so that what it cached is built again.
READER_VERSION = 2


def read_file(path: Path, options: ReadOptions, name: str | None = None) -> Edges:
    return _with_vertices(lambda: _read_edges(path, options, name or str(path)), options)


def read_standard_input(options: ReadOptions) -> Edges:
    return _with_vertices(lambda: unpack(Stream(sys.stdin.buffer, "standard input"), options), options)


def files_of(path: Path, options: ReadOptions) -> list[Path]:
    """Every file that `read_file` reads."""
    if path.is_dir():
        files = part_files.parts_of(path)
    elif _is_webgraph(path, options):
        files = list(webgraph.files_of(path))
    else:
        files = [path]
    return [*files, Path(options.vertices)] if options.vertices else files


def _is_webgraph(path: Path, options: ReadOptions) -> bool:
    return options.format == "webgraph" or (options.format is None and webgraph.is_described(path))


def _read_edges(path: Path, options: ReadOptions, name: str) -> Edges:
    if path.is_dir():
        return part_files.read(path, name, options)
    if _is_webgraph(path, options):
        options.refuse((*EDGE_LIST_OPTIONS, *TEXT_OPTIONS, "member"), f"{name}, a WebGraph file")
        graph_file, properties_file = webgraph.files_of(path)
        properties = webgraph.read_properties(properties_file, f"{name}'s .properties")
        with open_stream(graph_file, name) as stream:
            return webgraph.read(stream, properties)
    with open_stream(path, name) as stream:
        return unpack(stream, options)


def _with_vertices(read_edges: Callable[[], Edges], options: ReadOptions) -> Edges:
    if options.vertices is None:
        return read_edges()
    with open_stream(Path(options.vertices)) as listed:
        try:
            edges = read_edges()
        except NoEdges:
            edges = Edges(0, [np.empty(0, np.uint32), np.empty(0, np.uint32)])
        return vertex_list.add_to(edges, listed, options)

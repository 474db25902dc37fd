"""Reading the graph that a path or standard input holds, with the files that go with it."""

import re
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np

from sccbench.errors import NoEdges
from sccbench.formats import part_files, registry
from sccbench.formats.archives import unpack
from sccbench.formats.edges import lookalikes
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.registry import Format, Medium
from sccbench.formats.streams.plain_file import open_stream
from sccbench.formats.streams.stream import Stream
from sccbench.graph.strings import PackedStrings, are_names
from sccbench.jit import Team

# Raised when a reader that gave wrong graphs is corrected, so that what it cached is built again.
READER_VERSION = 3
_NEVER_MISREAD_SINCE_2 = re.compile(r"\.(graph|bin|mtx(\.gz)?)$|/MM/.*\.tar\.gz$|download\.tsv\..*\.tar\.bz2$")


def is_read_alike(version: object, place: str) -> bool:
    """Whether that version of the readers surely made of a file what these do, to judge by the file's name."""
    return version == READER_VERSION or (version == 2 and bool(_NEVER_MISREAD_SINCE_2.search(place)))


def read_file(team: Team, path: Path, options: ReadOptions, name: str | None = None) -> Edges:
    return _whole(team, lambda: _read_edges(team, path, options, name or str(path)), options)


def read_standard_input(team: Team, options: ReadOptions) -> Edges:
    return _whole(team, lambda: unpack(Stream(team, sys.stdin.buffer, "standard input"), options), options)


def files_of(path: Path, options: ReadOptions) -> list[Path]:
    """Every file that `read_file` reads."""
    if path.is_dir():
        files = part_files.parts_of(path)
    else:
        known = _format_by_path(path, options)
        files = known.files(path) if known else [path]
    return [*files, Path(options.vertices)] if options.vertices else files


def _format_by_path(path: Path, options: ReadOptions) -> Format | None:
    known = registry.named_in(options) or registry.recognised(Medium.PATH, path)
    return known if known and known.medium is Medium.PATH else None


def _read_edges(team: Team, path: Path, options: ReadOptions, name: str) -> Edges:
    if path.is_dir():
        return part_files.read(team, path, name, options)
    if known := _format_by_path(path, options):
        options.refuse(["member"], f"{name}, {known.title}")
        return known.read(name, options, team, path, name)
    with open_stream(team, path, name) as stream:
        return unpack(stream, options)


def _whole(team: Team, read_edges: Callable[[], Edges], options: ReadOptions) -> Edges:
    edges = _with_vertices(team, read_edges, options)
    if are_names(edges.ids):
        names = edges.ids if isinstance(edges.ids, PackedStrings) else PackedStrings.of(edges.all_ids)
        edges.notes += lookalikes.remark_on(names)
    return edges


def _with_vertices(team: Team, read_edges: Callable[[], Edges], options: ReadOptions) -> Edges:
    if options.vertices is None:
        return read_edges()
    from sccbench.formats.readers import vertex_list

    with open_stream(team, Path(options.vertices)) as listed:
        try:
            edges = read_edges()
        except NoEdges:
            edges = Edges(0, [np.empty(0, np.uint32), np.empty(0, np.uint32)])
        return vertex_list.add_to(edges, listed, options)

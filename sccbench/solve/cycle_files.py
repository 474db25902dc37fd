"""The files of `sccbench cycles`: a `source,target` table of edges, and a drawing with the edges to cut in red."""

from itertools import pairwise
from pathlib import Path
from typing import IO

import numpy as np

from sccbench.arrays import Array, Csr
from sccbench.errors import NoEdges
from sccbench.formats import writing
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import read_file
from sccbench.formats.streams.stream import open_stream
from sccbench.formats.writers import dot_quoted, dot_vertex
from sccbench.jit import Team

_HEADER = b"source,target"
_OPENING = """digraph cycles {
  pack=16; packmode=array_ti;
  graph [fontname=Helvetica, fontsize=11, color=gray70, style=rounded, labeljust=l];
  node [fontname=Helvetica, fontsize=11, shape=box, style=rounded, height=0.3];
  edge [color=gray40, arrowsize=0.7];
"""
_ENDINGS = ";\n", " [color=red, penwidth=2];\n"


def write_edges(path: Path, sources: Array, targets: Array, escape: bool) -> None:
    writing.write_table(path, {"source": sources, "target": targets}, escape)


def read_edges(team: Team, path: Path, are_names: bool, strict: bool) -> tuple[list[str], Array, Array]:
    """The ids as they are written, and each row's source and target among them. Any edge list will do."""
    with open_stream(team, path) as stream:
        is_ours = stream.peek(len(_HEADER) + 1).rstrip(b"\r\n") == _HEADER if path.is_file() else False
    options = ReadOptions(names=are_names or None, directed=True, delimiter="," if is_ours else None, strict=strict)
    try:
        edges = read_file(team, path, options)
    except NoEdges:
        return [], np.empty(0, np.uint32), np.empty(0, np.uint32)
    options.heed(edges.notes, str(path))
    return list(map(str, edges.all_ids.tolist())), edges.columns[0], edges.columns[1]


def write_drawing(file: IO[bytes], ids: list[object], starts: Array, edges: Csr, is_cut: Array) -> None:
    """Group g is the vertices from `starts[g]` on. `edges` are those within groups."""
    names = list(map(dot_quoted, ids))
    file.write(_OPENING.encode())
    for group, (start, stop) in enumerate(pairwise(starts.tolist()), 1):
        file.write(f'  subgraph cluster_{group} {{\n    label="group {group}: {stop - start:,} vertices";\n'.encode())
        file.writelines(f"    {dot_vertex(own)}\n".encode() for own in ids[start:stop])
        for v in range(start, stop):
            own = slice(edges.indptr[v], edges.indptr[v + 1])
            ends = zip(edges.indices[own].tolist(), is_cut[own].view(np.uint8).tolist(), strict=True)
            file.write("".join(f"    {names[v]} -> {names[w]}{_ENDINGS[cut]}" for w, cut in ends).encode())
        file.write(b"  }\n")
    file.write(b"}\n")

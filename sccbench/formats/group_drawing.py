"""Groups of vertices for Graphviz: a cluster for each, with the edges to cut in red."""

from itertools import pairwise
from typing import IO

import numpy as np

from sccbench.arrays import Array, Csr
from sccbench.formats import dot_text

_OPENING = """digraph cycles {
  pack=16; packmode=array_ti;
  graph [fontname=Helvetica, fontsize=11, color=gray70, style=rounded, labeljust=l];
  node [fontname=Helvetica, fontsize=11, shape=box, style=rounded, height=0.3];
  edge [color=gray40, arrowsize=0.7];
"""
_ENDINGS = ";\n", " [color=red, penwidth=2];\n"


def write(file: IO[bytes], ids: list[object], starts: Array, edges: Csr, is_cut: Array) -> None:
    """Group g is the vertices from `starts[g]` on. `edges` are those within groups."""
    names = list(map(dot_text.quoted, ids))
    file.write(_OPENING.encode())
    for group, (start, stop) in enumerate(pairwise(starts.tolist()), 1):
        file.write(f'  subgraph cluster_{group} {{\n    label="group {group}: {stop - start:,} vertices";\n'.encode())
        file.writelines(f"    {dot_text.vertex(own)}\n".encode() for own in ids[start:stop])
        for v in range(start, stop):
            own = slice(edges.indptr[v], edges.indptr[v + 1])
            ends = zip(edges.indices[own].tolist(), is_cut[own].view(np.uint8).tolist(), strict=True)
            file.write("".join(f"    {names[v]} -> {names[w]}{_ENDINGS[cut]}" for w, cut in ends).encode())
        file.write(b"  }\n")
    file.write(b"}\n")

"""Pajek's `.net` files, through igraph."""

import re
from typing import TYPE_CHECKING

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.edges.declared_size import check_claim
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.library_edges import columns_of_igraph, parse_with_igraph
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.text.lines import Text

if TYPE_CHECKING:
    import igraph


_SECTION = re.compile(rb"(?m)^[ \t]*\*(\w+)(.*)$")
_VERTICES = re.compile(rb"\s*([0-9]{1,30})(\s+[0-9]{1,30})?\s*")
_EDGE_SECTIONS = (b"arcs", b"edges", b"arcslist", b"edgeslist", b"matrix")


def read(text: Text, options: ReadOptions) -> Edges:
    """igraph gives a whole file the direction of its last section, so it gets each section by itself."""
    data = b"\n" * (text.line - 1) + text.rest()
    sections = list(_SECTION.finditer(data))
    sizes = [_VERTICES.fullmatch(section[2]) for section in sections if section[1].lower() == b"vertices"]
    if len(sizes) != 1 or sizes[0] is None:
        raise InputError(f"{text.name} must have one line `*Vertices COUNT`, for one network.")
    vertices = int(sizes[0][1])
    check_claim(text.name, vertices, 0, 0, None)
    parts = [[np.empty(0, np.uint32)] * 2]
    for section, stop in zip(sections, [*(other.start() for other in sections[1:]), len(data)], strict=True):
        kind, lines_before = section[1].lower(), data.count(b"\n", 0, section.start())
        if kind in _EDGE_SECTIONS:
            heading = b"*Vertices " + sizes[0][0].strip() + b"\n" + b"%\n" * (lines_before - 1) + b"*" + kind
            graph = _read_section(text.name, heading, data[section.end() : stop].rstrip())
            parts.append(columns_of_igraph(graph))
            if not graph.is_directed():
                sources, targets = parts[-1]
                parts.append([targets[sources != targets], sources[sources != targets]])
        elif kind not in (b"vertices", b"network"):
            raise InputError(
                f"{text.name}, line {lines_before + 1}: sccbench does not read a *{kind.decode()} section."
            )
    return Edges(vertices, [np.concatenate(side) for side in zip(*parts, strict=True)], first_id=1)


def _read_section(name: str, heading: bytes, body: bytes) -> "igraph.Graph":
    """igraph stops quietly at a blank line, so those become comments, and its edges are counted against the lines."""
    lines = [line if line.strip() and not line.lstrip().startswith(b"%") else b"%" for line in body.split(b"\n")[1:]]
    graph = parse_with_igraph(name, "pajek", b"\n".join([heading, *lines, b""]))
    rows = [line for line in lines if line != b"%"]
    expected = sum(len(row.split()) - 1 for row in rows) if heading.endswith(b"list") else len(rows)
    if graph.ecount() != expected and not heading.endswith(b"matrix"):
        raise InputError(f"{name}: igraph reads {graph.ecount():,} edges in a section that lists {expected:,}.")
    return graph

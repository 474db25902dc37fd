"""Pajek's `.net` files and its projects, `.paj`, through igraph."""

import re
import tempfile
import warnings
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams.stream import check_claim
from sccbench.formats.tables import direction
from sccbench.formats.tables.direction import BOTH_WAYS, FORWARD
from sccbench.formats.text.lines import Text, decode
from sccbench.graph.edges import Edges

if TYPE_CHECKING:
    import igraph


_SECTION = re.compile(rb"(?m)^[ \t]*\*(\w+)(.*)$")
_VERTICES = re.compile(rb"\s*([0-9]{1,30})(\s+[0-9]{1,30})?\s*")
_EDGE_SECTIONS = (b"arcs", b"edges", b"arcslist", b"edgeslist", b"matrix")
_OTHER_OBJECTS = (b"partition", b"vector", b"permutation", b"cluster", b"hierarchy")  # of a project
# Only labels hold other bytes, and igraph aborts the process on those that are not UTF-8.
_TO_ASCII = bytes(range(128)) + b"x" * 128


class _Section(NamedTuple):
    kind: bytes
    heading: bytes  # the rest of its first line
    body: bytes
    lines_before: int


@dataclass
class _Network:
    title: str
    sections: list[_Section] = field(default_factory=list)


def read(text: Text, options: ReadOptions) -> Edges:
    networks = _networks(b"\n" * (text.line - 1) + b"".join(text.blocks())) or [_Network("")]
    network = networks[options.member_among([network.title for network in networks], text.name, "network")]
    edges = _read_network(text.name, network.sections)
    edges.reading.part = network.title if len(networks) > 1 else ""
    return edges


def _networks(data: bytes) -> list[_Network]:
    networks: list[_Network] = []
    starts, is_in_other, lines_before, passed = list(_SECTION.finditer(data)), False, 0, 0
    for start, stop in zip(starts, [*(other.start() for other in starts[1:]), len(data)], strict=False):
        kind = start[1].lower()
        lines_before, passed = lines_before + data.count(b"\n", passed, start.start()), start.start()
        is_in_other = kind in _OTHER_OBJECTS or (is_in_other and kind != b"network")
        if kind == b"network" or not (networks or is_in_other):
            networks.append(_Network(decode(start[2]).strip(' \t"') if kind == b"network" else ""))
        if kind != b"network" and not is_in_other:
            networks[-1].sections.append(_Section(kind, start[2], data[start.end() : stop].rstrip(), lines_before))
    return networks


def _read_network(name: str, sections: list[_Section]) -> Edges:
    """igraph gives a whole file one direction, and reorders an undirected edge's ends. So it gets arcs, by sections."""
    sizes = [_VERTICES.fullmatch(section.heading) for section in sections if section.kind == b"vertices"]
    if len(sizes) != 1 or sizes[0] is None:
        raise InputError(f"{name} must have one line `*Vertices COUNT` for each network.")
    vertices = int(sizes[0][1])
    check_claim(name, vertices, 0, 0, None)
    parts, marks = [[np.empty(0, np.uint32)] * 2], [np.empty(0, np.uint8)]
    for kind, _, body, lines_before in sections:
        if kind == b"matrix":
            rows, entries = int(sizes[0][2] or 0), len(re.sub(rb"%.*", b"", body).split())
            if entries != (expected := rows * (vertices - rows) if rows else vertices**2):
                raise InputError(f"{name}: its matrix has {entries:,} entries, and should have {expected:,}.")
        if kind in _EDGE_SECTIONS:
            heading = b"*Vertices " + sizes[0][0].strip() + b"\n" + b"%\n" * (lines_before - 1)
            graph = _read_section(name, heading + b"*" + kind.replace(b"edges", b"arcs"), body)
            is_one_way = graph.is_directed() and not kind.startswith(b"edges")
            parts.append(Edges.of_pairs(vertices, graph.get_edgelist()).columns)
            marks.append(np.full(graph.ecount(), FORWARD if is_one_way else BOTH_WAYS, np.uint8))
        elif kind != b"vertices":
            raise InputError(f"{name}, line {lines_before + 1}: sccbench does not read a *{kind.decode()} section.")
    edges = Edges(vertices, [np.concatenate(side) for side in zip(*parts, strict=True)], first_id=1)
    direction.apply(edges, np.concatenate(marks))
    return edges


def _read_section(name: str, heading: bytes, body: bytes) -> "igraph.Graph":
    """igraph stops quietly at a blank line, so those become comments, and its edges are counted against the lines."""
    lines = [line if line.strip() and not line.lstrip().startswith(b"%") else b"%" for line in body.split(b"\n")[1:]]
    graph = _parse(name, b"\n".join([heading, *lines, b""]))
    rows = [line for line in lines if line != b"%"]
    expected = sum(len(row.split()) - 1 for row in rows) if heading.endswith(b"list") else len(rows)
    if graph.ecount() != expected and not heading.endswith(b"matrix"):
        raise InputError(f"{name}: igraph reads {graph.ecount():,} edges in a section that lists {expected:,}.")
    return graph


def _parse(name: str, data: bytes) -> "igraph.Graph":
    import igraph

    with tempfile.TemporaryFile() as file, warnings.catch_warnings(action="ignore"):  # all about attributes
        file.write(data.translate(_TO_ASCII))
        file.seek(0)
        try:
            return igraph.Graph.Read(file, format="pajek")
        except (igraph.InternalError, NotImplementedError, ValueError) as error:
            reason = re.sub(r"^Error at \S+ | -- .*$", "", str(error))
            raise InputError(f"{name}: igraph cannot read it: {reason}") from error

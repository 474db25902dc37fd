"""A writer for each format that has one. Only the tables are opened by spreadsheets, so only they heed `escape`."""

import re
from collections.abc import Callable
from typing import IO
from xml.sax.saxutils import quoteattr

import numpy as np
from isal import igzip

from sccbench.arrays import Array
from sccbench.errors import InputError, UsageError
from sccbench.formats.streams import signatures
from sccbench.formats.writing import CHUNK_ROWS, write_rows
from sccbench.graph import Graph, csr
from sccbench.jit import Team
from sccbench.support.escaping import printable
from sccbench.support.progress import log
from sccbench.support.wording import counted

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LAST_BACKSLASH = re.compile(r'\\(?=["\r\n]|$)')


def _write_edges(
    team: Team, graph: Graph, file: IO[bytes], ids: Array, delimiter: str, keep_isolated: bool, escape: bool = False
) -> None:
    sources, touched = csr.sources(team, graph.forward), np.diff(graph.indptr) > 0
    for start in range(0, graph.edges, CHUNK_ROWS):
        targets = graph.indices[start : start + CHUNK_ROWS]
        write_rows(file, [ids[sources[start : start + CHUNK_ROWS]], ids[targets]], delimiter, escape)
        touched[targets] = True
    isolated = ids[~touched]
    if keep_isolated and len(isolated):
        some_have = counted(len(isolated), "vertex has", "vertices have")
        log.info("%s no edges; each is written as a self-loop so that it is not lost", some_have)
        write_rows(file, [isolated, isolated], delimiter, escape)


def edge_list(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    _write_edges(team, graph, file, np.arange(graph.vertices), " ", keep_isolated=True)


def csv_table(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    _table(team, graph, file, escape, ",")


def tsv_table(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    _table(team, graph, file, escape, "\t")


def _table(team: Team, graph: Graph, file: IO[bytes], escape: bool, delimiter: str) -> None:
    file.write(f"source{delimiter}target\n".encode())
    _write_edges(team, graph, file, graph.ids, delimiter, keep_isolated=True, escape=escape)


def dot(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    file.write(b"digraph {\n")
    _write_markup(team, graph, file, lambda name: f"{dot_vertex(name)}\n", dot_quoted, "{} -> {};\n")
    file.write(b"}\n")


def graphml(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    file.write(b'<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
    file.write(b'<graph edgedefault="directed">\n')
    edge = "<edge source={} target={}/>\n"
    _write_markup(team, graph, file, lambda name: f"<node id={_in_xml(name)}/>\n", _in_xml, edge)
    file.write(b"</graph>\n</graphml>\n")


def _in_xml(name: object) -> str:
    if _NOT_XML.search(text := str(name)):
        raise InputError(f"the name {text[:60]!r} holds a control character, which XML cannot; write DOT or CSV.")
    return quoteattr(text)


def _write_markup(
    team: Team,
    graph: Graph,
    file: IO[bytes],
    vertex: Callable[[object], str],
    quoted: Callable[[object], str],
    edge: str,
) -> None:
    """A line for each vertex, and then one for each edge, whose ends go into the braces of `edge`."""
    ids, names = graph.ids, np.empty(graph.vertices, object)
    for start in range(0, graph.vertices, CHUNK_ROWS):
        own = ids[start : start + CHUNK_ROWS].tolist()
        file.write("".join(map(vertex, own)).encode())
        names[start : start + CHUNK_ROWS] = list(map(quoted, own))
    sources = csr.sources(team, graph.forward)
    for start in range(0, graph.edges, CHUNK_ROWS):
        chunk = slice(start, start + CHUNK_ROWS)
        file.write("".join(map(edge.format, names[sources[chunk]], names[graph.indices[chunk]])).encode())


def matrix_market(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    size = f"{graph.vertices} {graph.vertices} {graph.edges}"
    file.write(f"%%MatrixMarket matrix coordinate pattern general\n{size}\n".encode())
    _write_edges(team, graph, file, np.arange(1, graph.vertices + 1), " ", keep_isolated=False)


def sized_edge_list(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    file.write(f"{graph.vertices} {graph.edges}\n".encode())
    _write_edges(team, graph, file, np.arange(graph.vertices), " ", keep_isolated=False)


def pasgal_bin(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    for rows in (graph.forward, graph.reverse(team)):
        size = signatures.bin_size(graph.vertices, graph.edges)
        file.write(signatures.BIN_HEADER.pack(graph.vertices, graph.edges, size))
        file.write(rows.indptr.data)
        file.write(rows.indices.data)


def scipy_npz(team: Team, graph: Graph, file: IO[bytes], escape: bool) -> None:
    if isinstance(file, igzip.IGzipFile):
        raise UsageError("SciPy cannot read an .npz.gz; end the name in .npz.")
    np.savez(
        file,
        indices=graph.indices.view(np.int32),
        format=b"csr",
        shape=(graph.vertices, graph.vertices),
        data=np.broadcast_to(True, graph.edges),
        indptr=graph.indptr.astype(np.int32) if graph.edges < 2**31 else graph.indptr,
    )


def dot_quoted(name: object) -> str:
    """In quotes, a backslash escapes a quote or a line end, and nothing escapes it. In angle brackets it is itself."""
    text = str(name)
    if "\0" in text:
        raise InputError(f"the name {text[:60]!r} holds a zero byte, which DOT cannot; write CSV instead.")
    parts = text.split("\\") if _LAST_BACKSLASH.search(text) else [text]
    return " + <\\> + ".join('"' + part.replace('"', '\\"') + '"' for part in parts)


def _dot_label(text: str) -> str:
    """Graphviz would read a backslash or an entity in it."""
    return '"' + printable(text).replace("\\", "\\\\").replace("&", "&amp;").replace('"', '\\"') + '"'


def dot_vertex(name: object) -> str:
    """Its statement, with a label if Graphviz would draw the name as something else."""
    text = str(name)
    is_plain = text.isprintable() and not re.search(r"[\\&]|^%", text)
    return f"{dot_quoted(text)};" if is_plain else f"{dot_quoted(text)} [label={_dot_label(text)}];"

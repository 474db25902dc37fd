"""Telling a file's format from its content, and handing it to that format's reader."""

import math
import re

from sccbench.errors import InputError, NoEdges, WebPage
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import EDGE_LIST_OPTIONS, TEXT_OPTIONS, ReadOptions
from sccbench.formats.readers import (
    adjacency_list,
    arrow,
    dimacs,
    edge_list,
    konect,
    ligra,
    matrix_market,
    metis,
    pajek,
    pasgal_bin,
    xml_graphs,
)
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.blocks import detect_encoding
from sccbench.formats.text.lines import MAX_LINE_BYTES, Text, open_text

_SIGNATURES = {
    "mtx": matrix_market.SIGNATURE,
    "konect": konect.SIGNATURE,
    "ligra": ligra.SIGNATURE,
    "dimacs": dimacs.SIGNATURE,
    "gml": pajek.GML_SIGNATURE,
    "pajek": pajek.PAJEK_SIGNATURE,
}
_SELF_DESCRIBING = {
    "mtx": matrix_market.read,
    "konect": konect.read,
    "ligra": ligra.read,
    "dimacs": dimacs.read,
    "metis": metis.read,
    "gml": pajek.read_gml,
    "pajek": pajek.read_pajek,
}
_LONG_LINES = ("adjlist", "metis", "gml", "pajek")
_HEAD_BYTES = 1 << 14

_WEB_PAGE = re.compile(
    r"(<\?xml[^>]*>\s*)?(<!(?=doctype\s+html)|<html)|<!|<(html|head|body|title|h1|meta|script|div|p|center)\b[^,;\t\n]*>",
    re.I,
)
# Text that would otherwise pass for an edge list with a title, or with names for ids.
_FOREIGN = {
    r"<\?xml": "is XML, but neither GraphML nor GEXF",
    r"(strict\s+)?(di)?graph(\s+\S+)?\s*\{": "is a Graphviz file",
    r'\{\s*"|\[\s*[\[{]': "is JSON",
    r"version https://git-lfs": "is a Git LFS pointer",
    r"(c\b.*\n)*p (edge|col|max|min|cnf) +\d+ +\d+": "is a DIMACS file of another kind than `p sp`",
    r".*\n[ \d]+\n[rcpiq][suhzr][ae] +\d+ +\d+": "is a Rutherford-Boeing matrix",
}


def read_stream(stream: Stream, options: ReadOptions) -> Edges:
    """Read a graph that is not packed."""
    name = options.format or _format_before_lines(stream.peek(_HEAD_BYTES))
    if name == "npz":
        raise InputError(f"{stream.name} is not an .npz file of a sparse matrix.")
    if name == "webgraph":
        raise InputError(f"{stream.name}: a WebGraph file must be unpacked on disk, beside its .properties.")
    if name in ("parquet", "arrow"):
        return arrow.read([stream], stream.name, options)
    if name == "bin":
        options.refuse(EDGE_LIST_OPTIONS, f"{stream.name}, a bin file")
        return pasgal_bin.read(stream)
    if name in ("graphml", "gexf"):
        options.refuse(EDGE_LIST_OPTIONS + TEXT_OPTIONS, f"{stream.name}, a {name} file")
        return xml_graphs.read(stream, name)
    with open_text(stream, options.encoding, math.inf if name in _LONG_LINES else MAX_LINE_BYTES) as text:
        name = text_format(text, options)
        if name == "edges":
            return edge_list.read(text, options)
        if name == "adjlist":
            return adjacency_list.read(text, options)
        options.refuse(EDGE_LIST_OPTIONS, f"{stream.name}, a {name} file")
        return _SELF_DESCRIBING[name](text)


def _format_before_lines(head: bytes) -> str | None:
    """The formats that are binary, or that may be all on one line."""
    if pasgal_bin.recognises(head):
        return "bin"
    text = head.decode(detect_encoding(head) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
    if root := xml_graphs.SIGNATURE.match(text):
        return root[1]
    return "gml" if pajek.GML_SIGNATURE.match(text) else arrow.format_of(head)


def text_format(text: Text, options: ReadOptions) -> str:
    """Pass the lines before the content, and name its format."""
    text.skip(options.skip_lines)
    if text.skip_while(r"\s*$") is None:
        raise NoEdges(f"{text.name} is empty.")
    head = "\n".join(text.sample()).lstrip()
    if re.search(r"[\x00-\x08\x0e-\x19]", head[:4096]):
        raise InputError(
            f"{text.name} is neither text nor a binary format that sccbench reads (PASGAL .bin, SciPy .npz, "
            "Parquet, Arrow, or a WebGraph .graph with its .properties beside it)."
        )
    if options.format:
        return options.format
    for name, signature in _SIGNATURES.items():
        if signature.match(head):
            return name
    if _WEB_PAGE.match(head):
        raise WebPage(f"{text.name} is a web page, not a graph.")
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, head, re.I):
            raise InputError(
                f"{text.name} {what}, not a graph file that sccbench reads. If it is an edge list, pass --format edges."
            )
    return "edges"

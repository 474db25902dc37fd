"""Telling a file's format from its content, and handing it to that format's reader."""

import re

from sccbench.errors import InputError
from sccbench.formats import binary, dimacs, edge_list, konect, ligra, matrix_market
from sccbench.formats.edges import Edges
from sccbench.formats.options import EDGE_LIST_OPTIONS, ReadOptions
from sccbench.formats.stream import Stream
from sccbench.formats.text.lines import Text, open_text

_DECLARED = {"mtx": matrix_market, "konect": konect, "ligra": ligra, "dimacs": dimacs}

_WEB_PAGE = re.compile(r"<!|<(html|head|body|title|h1|meta|script|div|p|center)\b[^,;\t\n]*>", re.I)
# Text that would otherwise pass for an edge list with a title, or with names for ids.
_FOREIGN = {
    r"<\?xml|<graphml|<gexf": "is XML, such as GraphML or GEXF",
    r"\*(vertices|network)\b": "is a Pajek file",
    r"(creator .*\s+)?(version .*\s+)?graph\s*\[": "is a GML file",
    r"(strict\s+)?(di)?graph(\s+\S+)?\s*\{": "is a Graphviz file",
    r'\{\s*"|\[\s*[\[{]': "is JSON",
    r"version https://git-lfs": "is a Git LFS pointer",
    r"(c\b.*\n)*p (edge|col|max|min|cnf) +\d+ +\d+": "is a DIMACS file of another kind than `p sp`",
    r".*\n[ \d]+\n[rcpiq][suhzr][ae] +\d+ +\d+": "is a Rutherford-Boeing matrix",
}


def read_stream(stream: Stream, options: ReadOptions) -> Edges:
    """Read a graph that is not packed."""
    if options.format == "npz":
        raise InputError(f"{stream.name} is not an .npz file of a sparse matrix.")
    if options.format == "bin" or (options.format is None and binary.recognises(stream.peek(binary.HEADER_BYTES))):
        options.refuse(EDGE_LIST_OPTIONS, f"{stream.name}, a bin file")
        return binary.read(stream)
    with open_text(stream, options.encoding) as text:
        name = text_format(text, options)
        if name == "edges":
            return edge_list.read(text, options)
        options.refuse(EDGE_LIST_OPTIONS, f"{stream.name}, a {name} file")
        return _DECLARED[name].read(text)


def text_format(text: Text, options: ReadOptions) -> str:
    """Pass the lines before the content, and name its format."""
    text.skip(options.skip_lines)
    if text.skip_while(r"\s*$") is None:
        raise InputError(f"{text.name} is empty.")
    head = "\n".join(text.sample()).lstrip()
    if re.search(r"[\x00-\x08\x0e-\x19]", head[:4096]):
        raise InputError(
            f"{text.name} is neither text nor a binary format that sccbench reads (PASGAL .bin, SciPy .npz)."
        )
    if options.format:
        return options.format
    for name, module in _DECLARED.items():
        if module.SIGNATURE.match(head):
            return name
    if _WEB_PAGE.match(head):
        raise InputError(f"{text.name} is a web page, not a graph.")
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, head, re.I):
            raise InputError(
                f"{text.name} {what}, not a graph file that sccbench reads. If it is an edge list, pass --format edges."
            )
    return "edges"

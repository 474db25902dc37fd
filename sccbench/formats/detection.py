"""Telling a file's format from its content, and handing it to that format's reader."""

import math
import re

from sccbench.errors import InputError, NoEdges, WebPage
from sccbench.formats import registry
from sccbench.formats.options import ReadOptions
from sccbench.formats.registry import Format, Medium
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream
from sccbench.formats.tables import advice
from sccbench.formats.text.lines import MAX_LINE_BYTES, Text, detect_encoding, open_text
from sccbench.graph.edges import Edges

_HEAD_BYTES = (1 << 14, 1 << 22)  # the second, if the first are all comments

_WEB_PAGE = re.compile(
    r"(<\?xml[^>]*>\s*)?(<!(?=doctype\s+html)|<html)|<!|<(html|head|body|title|h1|meta|script|div|p|center)\b[^,;\t\n]*>",
    re.I,
)
# Text that would otherwise pass for an edge list with a title, or with names for ids.
_FOREIGN = {
    r"<\?xml": "is XML, but neither GraphML nor GEXF",
    r"(strict\s+)?(di)?graph(\s+\S+)?\s*\{": "is a Graphviz file with other text before it",
    r'\{\s*"|\[\s*[\[{]': "is JSON with other text before it",
    r"nodedef>": "is a GDF file of GUESS",
    r"version https://git-lfs": "is a Git LFS pointer",
    r"(c\b.*\n)*p (edge|col|max|min|cnf) +\d+ +\d+": "is a DIMACS file of another kind than `p sp`",
    r".*\n[ \d]+\n[rcpiq][suhzr][ae] +\d+ +\d+": "is a Rutherford-Boeing matrix",
}


def read_stream(stream: Stream, options: ReadOptions) -> Edges:
    """Read a graph that is not packed."""
    with advice.advising(stream.team, options, advice.on_first_lines(stream, _read)):
        return _read(stream, options)


def _read(stream: Stream, options: ReadOptions) -> Edges:
    known = format_by_head(stream, options)
    if known and known.medium in (Medium.ZIP, Medium.PATH):
        raise InputError(f"{stream.name} is not {known.title}.")
    if known and known.medium is not Medium.LINES:
        return known.read(stream.name, options, stream)
    with open_text(stream, options.encoding, math.inf if known and known.long_lines else MAX_LINE_BYTES) as text:
        return text_format(text, options).read(stream.name, options, text)


def format_by_head(stream: Stream, options: ReadOptions) -> Format | None:
    """What can be told before any line is read, since there may be none, or just one."""
    for size in _HEAD_BYTES:
        head = stream.peek(size)
        text = head.decode(detect_encoding(head[:4096]) or "utf-8", "replace").lstrip("\ufeff \t\r\n")
        if not signatures.UNDECIDED.match(text):
            break
    return (
        registry.named_in(options)
        or registry.recognised(Medium.BYTES, head)
        or registry.recognised(Medium.MARKUP, text)
        or registry.recognised(Medium.LINES, text)
        or registry.by_look(stream.name, text, options)
    )


def text_format(text: Text, options: ReadOptions) -> Format:
    """Pass the lines before the content, and tell its format."""
    text.skip(options.skip_lines)
    if text.skip_while(r"\s*$") is None:
        raise NoEdges(f"{text.name} is empty.")
    head = "\n".join(text.sample()).lstrip()
    if re.search(r"[\x00\x02-\x08\x0e-\x19]", head[:4096]):  # Hive puts \x01 between fields
        binary = [own.title for own in registry.FORMATS.values() if own.medium not in (Medium.LINES, Medium.MARKUP)]
        raise InputError(f"{text.name} is neither text nor a binary format that sccbench reads ({'; '.join(binary)}).")
    if known := registry.named_in(options) or registry.recognised(Medium.LINES, head):
        return known
    if _WEB_PAGE.match(head):
        raise WebPage(f"{text.name} is a web page, not a graph.")
    for pattern, what in _FOREIGN.items():
        if re.match(pattern, head, re.I):
            raise InputError(f"{text.name} {what}, not a graph file that sccbench reads.")
    return registry.by_look(text.name, head + "\n.", options) or registry.get("edges")

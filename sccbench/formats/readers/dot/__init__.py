"""Graphviz's DOT. As in Graphviz, a vertex is known by its id and not by its label, and an edge runs as written."""

from sccbench.errors import InputError
from sccbench.formats.edges import members
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_collector import EdgeCollector
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.readers.dot.parser import Parser
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.whole_text import whole_text


def read(stream: Stream, options: ReadOptions) -> Edges:
    notes: list[str] = []
    text = whole_text(stream, options.encoding, notes)
    parser, edges, titles = Parser(stream.name, text), None, list[str]()
    while parser.has_graph():
        title = parser.heading()
        titles.append(title)
        wanted = options.member is None or options.member.lower() in (title.lower(), str(len(titles)))
        with EdgeCollector(stream.team, stream.name, parser.done) as found:
            parser.body(found)
            if wanted and edges is None:
                edges = found.edges()[0]
                edges.symmetric, edges.notes = not parser.is_directed, notes + parser.notes()
    if not titles:
        raise InputError(f"{stream.name} holds no `graph` or `digraph`.")
    place = members.chosen(stream.name, "graph", titles, options.member)
    assert edges is not None
    edges.reading.part = titles[place] or f"graph {place + 1}" if len(titles) > 1 else ""
    return edges

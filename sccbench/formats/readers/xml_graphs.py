"""GraphML and GEXF, which differ only in their words. Expat streams the elements, and no entity is expanded."""

from dataclasses import dataclass
from xml.parsers import expat

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams.stream import Stream
from sccbench.formats.tables import direction
from sccbench.formats.tables.direction import BOTH_WAYS, IS_DIRECTED, UNMARKED, WORDS
from sccbench.formats.text.lines import detect_encoding
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import EdgeCollector

MAX_DEPTH = 1000  # of elements
_BLOCK_BYTES = 1 << 20
_OTHER = ""  # an element that is no part of the structure, and all inside it


@dataclass(frozen=True)
class _Language:
    root: str
    children: dict[str, tuple[str, ...]]  # the elements of the structure that each may hold
    default: str  # the attribute of a graph that gives its edges' direction
    mark: str  # that of an edge
    marks: dict[str, int]


_GRAPHML = _Language(
    "graphml",
    {"graphml": ("graph",), "graph": ("node", "edge"), "node": ("graph",), "edge": ("graph",)},
    "edgedefault",
    "directed",
    IS_DIRECTED | WORDS,
)
_GEXF = _Language(
    "gexf",
    {
        "gexf": ("graph",),
        "graph": ("nodes", "edges"),
        "nodes": ("node",),
        "edges": ("edge",),
        "node": ("nodes", "edges"),
        "edge": (),
    },
    "defaultedgetype",
    "type",
    WORDS,
)
_STRUCTURE = frozenset(("graph", "nodes", "edges", "node", "edge"))


def read_graphml(stream: Stream, options: ReadOptions) -> Edges:
    return _read(stream, _GRAPHML, options)


def read_gexf(stream: Stream, options: ReadOptions) -> Edges:
    return _read(stream, _GEXF, options)


def _read(stream: Stream, language: _Language, options: ReadOptions) -> Edges:
    is_wide = detect_encoding(stream.peek(4096))  # an editor that saves it so leaves the declaration as it was
    parser = expat.ParserCreate("utf-16" if is_wide else None)
    with EdgeCollector(stream.team, stream.name, stream.done) as found:
        walk = _Walk(language, found)
        parser.StartElementHandler, parser.EndElementHandler = walk.start, walk.end
        parser.EntityDeclHandler = _refuse_entities
        block = stream.read(_BLOCK_BYTES)
        block = block if is_wide else block.lstrip()
        while block:
            _parse(parser, block, stream.name)
            found.flush()
            block = stream.read(_BLOCK_BYTES)
        _parse(parser, b"", stream.name)
        edges, declared = found.edges()
    warning = None if options.sets_direction else direction.undeclared(language.default)
    direction.apply(edges, np.frombuffer(found.marks, np.uint8), BOTH_WAYS, warning)
    edges.reading.ignored = list(walk.attributes)
    return edges.declared_first(declared)


def _parse(parser: "expat.XMLParserType", block: bytes, name: str) -> None:
    try:
        parser.Parse(block, not block)
    except InputError as error:
        raise InputError(f"{name}, line {parser.CurrentLineNumber}: {error}") from error
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{name} is not well-formed XML ({error}).") from error


def _refuse_entities(*_: object) -> None:
    raise InputError("it declares XML entities, which sccbench does not expand.")


class _Walk:
    def __init__(self, language: _Language, found: EdgeCollector) -> None:
        self._language, self._found, self._graphs = language, found, 0
        self._open: list[str] = []
        self._defaults = [UNMARKED]  # of each open graph
        self.attributes: dict[str, None] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        opened = self._open
        if len(opened) == MAX_DEPTH:
            raise InputError(f"its elements are nested more than {MAX_DEPTH:,} deep.")
        if tag in ("key", "attribute"):
            self.attributes[attributes.get("attr.name") or attributes.get("title") or attributes.get("id", tag)] = None
        if opened and opened[-1] == _OTHER:
            return opened.append(_OTHER)
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if not opened or tag not in self._language.children[opened[-1]]:
            return opened.append(self._unexpected(tag))
        if tag == "edge":
            self._edge(attributes)
        elif tag == "node":
            if not attributes.get("id"):
                raise InputError("a <node> has no id.")
            self._found.vertices.append(attributes["id"])
        elif tag == "graph":
            self._graph(attributes)
        return opened.append(tag)

    def end(self, tag: str) -> None:
        if self._open.pop() == "graph":
            self._defaults.pop()

    def _unexpected(self, tag: str) -> str:
        if not self._open and tag != self._language.root:
            raise InputError(f"expected <{self._language.root}>, not <{tag}>.")
        if tag == "hyperedge":
            raise InputError("it has hyperedges, which join more than a source and a target.")
        if tag in _STRUCTURE:
            raise InputError(f"<{tag}> is in <{self._open[-1]}>, where the format has none.")
        return _OTHER if self._open else tag

    def _graph(self, attributes: dict[str, str]) -> None:
        self._graphs += len(self._open) == 1
        if self._graphs > 1:
            raise InputError(f"expected <{self._language.root}> with exactly one <graph> in it.")
        mark = direction.mark_of(attributes.get(self._language.default), WORDS | {"mixed": UNMARKED})
        self._defaults.append(self._defaults[-1] if mark == UNMARKED else mark)

    def _edge(self, attributes: dict[str, str]) -> None:
        source, target, found = attributes.get("source"), attributes.get("target"), self._found
        if not source or not target:
            raise InputError("an <edge> lacks its source or its target.")
        found.sources.append(source)
        found.targets.append(target)
        word = attributes.get(self._language.mark)
        mark = UNMARKED if word is None else direction.mark_of(word, self._language.marks)
        found.marks.append(self._defaults[-1] if mark == UNMARKED else mark)

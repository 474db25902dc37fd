"""Graphviz's DOT. As in Graphviz, a vertex is known by its id and not by its label, and an edge runs as written."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from sccbench.errors import InputError
from sccbench.formats.options import Cure, Note, ReadOptions, flags
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.lines import whole_text
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import BATCH, EdgeCollector
from sccbench.support import memory
from sccbench.support.wording import counted

MAX_DEPTH = 100  # of subgraphs
ID, QUOTED, END = "an id", "a quoted id", "the end of the file"  # other tokens' kinds are their own text
_KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_TOKEN = re.compile(
    r"(?:[ \t\r\n\f\v\ufeff\x1a]++|//[^\r\n]*+|#[^\r\n]*+|/\*.*?\*/)*+"
    r'(?:"((?:[^"\\]++|\\.)*+)"'
    r"|(->|--|[{}\[\];,=:+<])"
    rf"|([{_LETTER}][{_LETTER}0-9]*+|-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?)([.{_LETTER}][.{_LETTER}0-9]*+)?)"
    r"|(.|\Z))",
    re.S,
)
_ESCAPE = re.compile(r"\\(\r\n|.)", re.S)
_UNESCAPED = {'"': '"', "\n": "", "\r\n": ""}  # every other backslash stays
_ANGLE = re.compile("[<>]")


def read(stream: Stream, options: ReadOptions) -> Edges:
    notes: list[str] = []
    text = whole_text(stream, options.encoding, notes)
    parser, edges, titles = _Parser(stream.name, text), None, list[str]()
    while parser.has_graph():
        title = parser.heading()
        titles.append(title)
        wanted = options.member is None or options.member.lower() in (title.lower(), str(len(titles)))
        with EdgeCollector(stream.team, stream.name, parser.done) as found:
            parser.body(found)
            if wanted and edges is None:
                edges = found.edges()[0]
                edges.symmetric, edges.notes = not parser.is_directed, notes + parser.notes(options)
                edges.reading.ignored = list(parser.attributes)
    if not titles:
        raise InputError(f"{stream.name} holds no `graph` or `digraph`.")
    place = options.member_among(titles, stream.name, "graph")
    assert edges is not None
    edges.reading.part = titles[place] or f"graph {place + 1}" if len(titles) > 1 else ""
    return edges


@dataclass
class _Subgraph:
    """One that has a name may be opened again, and then has its earlier vertices too."""

    vertices: set[str] = field(default_factory=set)
    named: dict[str, "_Subgraph"] = field(default_factory=dict)


class _Parser:
    """For each graph, call `heading` and then `body`."""

    _found: EdgeCollector

    def __init__(self, name: str, text: str) -> None:
        self._tokens = _Tokens(name, text)
        self.done, self.is_directed = self._tokens.done, True
        self._open: list[_Subgraph] = []
        self._drawn_otherwise = 0  # statements with a `dir` that differs from their direction
        self.attributes: dict[str, None] = {}
        self._run_on = ""  # a vertex such as 10.0.0.1, which is neither a number nor a word

    def has_graph(self) -> bool:
        while self._tokens.take(";"):
            pass
        return self._tokens.kind != END

    def heading(self) -> str:
        tokens = self._tokens
        tokens.take("strict")
        self.is_directed = tokens.take("digraph")
        if not self.is_directed and not tokens.take("graph"):
            raise tokens.unexpected("`digraph` or `graph`")
        return tokens.id() if tokens.is_id() else ""

    def body(self, found: EdgeCollector) -> None:
        self._found, self._drawn_otherwise, self._run_on, self.attributes = found, 0, "", {}
        self._block(_Subgraph())

    def notes(self, options: ReadOptions) -> list[str]:
        notes = []
        if self._drawn_otherwise and not options.sets_direction:
            notes.append(
                f"{counted(self._drawn_otherwise, 'statement sets', 'statements set')} `dir`, which only moves the "
                "arrowheads. As in Graphviz, the edges were read as they are written. To confirm that, pass "
                f"{flags(**{'directed' if self.is_directed else 'undirected': True})}."
            )
        if self._run_on and not options.names:
            cause = f"{self._run_on!r} has no quotes, and was read as one name, though Graphviz splits it in two."
            notes.append(Note(cause, Cure("it is one", names=True)))
        return notes

    def _block(self, graph: _Subgraph) -> None:
        tokens, found = self._tokens, self._found
        if len(self._open) > MAX_DEPTH:
            raise tokens.error(f"subgraphs are nested more than {MAX_DEPTH} deep.")
        tokens.expect("{")
        self._open.append(graph)
        while not tokens.take("}"):
            if not tokens.take(";"):
                self._statement()
            if len(found.sources) + len(found.vertices) >= BATCH:
                found.flush()
        self._open.pop()
        if len(self._open) > 1:  # the whole graph is never an end of an edge
            self._open[-1].vertices |= graph.vertices

    def _statement(self) -> None:
        tokens = self._tokens
        if tokens.kind in ("graph", "node", "edge"):
            tokens.advance()
            if tokens.kind != "[":
                raise tokens.unexpected("`[`")
            return self._attributes()
        first = tokens.id() if tokens.is_id() else None
        if first is not None and tokens.take("="):
            tokens.id()
            return None
        ends = [self._end(first)]
        while tokens.kind in ("->", "--"):
            if (tokens.kind == "->") != self.is_directed:
                raise tokens.error("a `digraph` joins its vertices by `->`, and a `graph` by `--`.")
            tokens.advance()
            ends.append(self._end(tokens.id() if tokens.is_id() else None))
        self._join(ends)
        return self._attributes()

    def _end(self, first: str | None) -> Collection[str]:
        """A subgraph, or vertices with commas between them, of which the `first` has been read."""
        tokens = self._tokens
        if first is None:
            return self._subgraph().vertices
        names, self._run_on = [first], self._run_on or (first if first == tokens.run_on else "")
        while True:
            while tokens.take(":"):  # a port, and a point of the compass
                tokens.id()
            if not tokens.take(","):
                break
            names.append(tokens.id())
        if len(self._open) > 1:
            self._open[-1].vertices.update(names)
        return names

    def _subgraph(self) -> _Subgraph:
        tokens, graph = self._tokens, _Subgraph()
        if tokens.take("subgraph"):
            graph = self._open[-1].named.setdefault(tokens.id(), graph) if tokens.is_id() else graph
        elif tokens.kind != "{":
            raise tokens.unexpected("a vertex, a subgraph or `}`")
        self._block(graph)
        return graph

    def _join(self, ends: list[Collection[str]]) -> None:
        found = self._found
        if len(ends) == 1 or not all(ends):
            found.vertices += (name for end in ends if isinstance(end, list) for name in end)
        for sources, targets in pairwise(ends):
            if (count := len(sources) * len(targets)) > BATCH and not memory.fits(0, count):
                raise self._tokens.error(f"one statement makes {count:,} edges, which is more than the memory holds.")
            for source in sources:
                found.sources += [source] * len(targets)
                found.targets += targets
                if len(found.sources) >= BATCH:
                    found.flush()

    def _attributes(self) -> None:
        tokens = self._tokens
        while tokens.take("["):
            while not tokens.take("]"):
                key = tokens.id()
                value = tokens.id() if tokens.take("=") else ""
                self.attributes[key] = None
                self._drawn_otherwise += key == "dir" and value != ("forward" if self.is_directed else "none")
                if not tokens.take(","):
                    tokens.take(";")


class _Tokens:
    """`kind` and `value` are those of the next one."""

    def __init__(self, name: str, text: str) -> None:
        self._name, self._text, self._at = name, text, 0
        self.kind = self.value = self.run_on = ""  # the last is the latest number that runs into more
        self.advance()

    def done(self) -> float:
        return self._at / max(len(self._text), 1)

    def advance(self) -> None:
        token = _TOKEN.match(self._text, self._at)
        assert token is not None
        quoted, sign, word, more, stray = token.groups()
        self._at = token.end()
        if quoted is not None:
            self.kind, self.value = QUOTED, _ESCAPE.sub(_unescaped, quoted) if "\\" in quoted else quoted
        elif word:
            self.kind, self.value = word.lower() if word.lower() in _KEYWORDS else ID, word
            self.run_on = word if more else self.run_on
        elif sign == "<":
            self.kind, self.value = QUOTED, self._html()
        elif sign or not stray:
            self.kind = self.value = sign or END
        elif stray == '"' or self._text.startswith("/*", self._at - 1):
            raise self.error("a quote or a comment is never closed.")
        else:
            raise self.error(f"{stray!r} has no meaning in DOT. If it is part of a name, put the name in quotes.")

    def _html(self) -> str:
        start, depth = self._at, 1
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        raise self.error("a `<` is never closed.")

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            raise self.unexpected(f"`{kind}`")

    def is_id(self) -> bool:
        return self.kind is ID or self.kind is QUOTED

    def id(self) -> str:
        """Quoted ones may be joined by `+`."""
        if not self.is_id():
            raise self.unexpected(ID)
        kind, parts = self.kind, [self.value]
        self.advance()
        while kind is QUOTED and self.take("+"):
            parts.append(self.value)
            if not self.take(QUOTED):
                raise self.unexpected(QUOTED)
        return "".join(parts)

    def unexpected(self, wanted: str) -> InputError:
        return self.error(f"expected {wanted}, not {END if self.kind == END else repr(self.value[:40])}.")

    def error(self, problem: str) -> InputError:
        before = self._text[: self._at]
        line = 1 + before.count("\n") + before.count("\r") - before.count("\r\n")
        return InputError(f"{self._name}, line {line}: {problem}")


def _unescaped(escape: re.Match[str]) -> str:
    return _UNESCAPED.get(escape[1], escape[0])

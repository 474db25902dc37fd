"""DOT's statements, as vertices and edges."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from sccbench.formats.edges.edge_collector import BATCH, EdgeCollector
from sccbench.formats.readers.dot.tokens import END, Tokens
from sccbench.support.wording import counted

MAX_DEPTH = 100  # of subgraphs


@dataclass
class _Subgraph:
    """One that has a name may be opened again, and then has its earlier vertices too."""

    vertices: set[str] = field(default_factory=set)
    named: dict[str, "_Subgraph"] = field(default_factory=dict)


class Parser:
    """For each graph, call `heading` and then `body`."""

    _found: EdgeCollector

    def __init__(self, name: str, text: str) -> None:
        self._tokens = Tokens(name, text)
        self.done, self.is_directed = self._tokens.done, True
        self._open: list[_Subgraph] = []
        self._drawn_otherwise = 0  # statements with a `dir` that differs from their direction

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
        self._found, self._drawn_otherwise = found, 0
        self._block(_Subgraph())

    def notes(self) -> list[str]:
        if not self._drawn_otherwise:
            return []
        return [
            f"{counted(self._drawn_otherwise, 'statement sets', 'statements set')} `dir`, which only moves the "
            "arrowheads. As in Graphviz, the edges were read as they are written."
        ]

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
        names = [first]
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
                self._drawn_otherwise += key == "dir" and value != ("forward" if self.is_directed else "none")
                if not tokens.take(","):
                    tokens.take(";")

"""Edges before they are a graph: what every reader and generator produces, and the numbering of their ids."""

import re
import weakref
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Protocol

import numpy as np

from sccbench.arrays import Array, Csr, Vertices, read_only
from sccbench.errors import Aside, InputError
from sccbench.graph import Graph, csr, require_size, spill
from sccbench.graph.hashing import random_below
from sccbench.graph.strings import STRINGS, Ids, PackedStrings, are_names, as_array
from sccbench.jit import Team, parallel
from sccbench.support.escaping import printable

_CHUNK = 1 << 20  # edges that are copied at a time
_MOST_IGNORED = 6  # columns that are named
_WHOLE_NUMBER = re.compile(r"(-?[0-9]{1,19})(\.0*)?")


class Directions(Protocol):
    """The options that overrule what a source says of its edges' directions."""

    @property
    def directed(self) -> bool: ...
    @property
    def undirected(self) -> bool: ...
    @property
    def orient(self) -> int | None: ...


@dataclass
class Reading:
    """What a reader made of its source, for the line that starts with "read as"."""

    format: str = ""
    part: str = ""  # the member, sheet or the like
    ends: str = ""
    ways: str = ""  # the columns that give each edge's direction
    ignored: list[str] = field(default_factory=list)
    vertices: str = ""  # where they were listed
    earlier: str = ""  # the whole line, of a cached graph that is only given another direction
    is_of_a_table: bool = False
    ends_are_guessed: bool = False  # no header and no option names them
    may_hide_missing: bool = False  # a word for a missing value would pass for a name

    def line(self, are_names: bool, direction: str, overruling: Directions | None) -> str:
        if overruling and overruling.orient is not None:
            direction = f"oriented at random with seed {overruling.orient}"
        elif overruling and (overruling.directed or overruling.undirected):
            direction = "directed" if overruling.directed else "undirected"
        if self.earlier:
            return f"{self.earlier}; then {direction}"
        source = f"{self.format} ({self.part})" if self.part else self.format
        more = len(self.ignored) - _MOST_IGNORED
        ignored = ", ".join(self.ignored[:_MOST_IGNORED]) + f" and {more} more" * (more > 0)
        clauses = [", ".join(filter(None, [source, self.ends, "names" if are_names else "numbers", direction]))]
        further = {"directions": self.ways, "vertices": self.vertices, "ignored": ignored}
        return printable("; ".join(clauses + [f"{title}: {words}" for title, words in further.items() if words]))


@dataclass
class Edges:
    """No method changes the arrays of one that the caller still holds."""

    vertices: int
    columns: list[Vertices]  # sources and targets
    ids: Ids | None = None
    first_id: int = 0
    ids_ascend: bool = True
    symmetric: bool = False  # each edge is listed once and goes both ways
    two_way: Array | None = None  # for each line, if only some go both ways
    rows: tuple[Array, Array | None] | None = None  # if asked for: each row's count of lines, and each line's mark
    notes: list[str] = field(default_factory=list)  # the doubts about how the source was read
    shortfall: str | None = None  # why the file seems to lack edges, if it does
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def of_rows(cls, team: Team, rows: Csr) -> "Edges":
        return cls(len(rows.indptr) - 1, [csr.sources(team, rows), rows.indices])

    @classmethod
    def of_pairs(cls, vertices: int, pairs: Iterable[Iterable[int]], ids: Array | None = None) -> "Edges":
        ends = np.fromiter(chain.from_iterable(pairs), np.uint32)
        return cls(vertices, [ends[::2].copy(), ends[1::2].copy()], ids)

    @classmethod
    def of_entries(cls, vertices: int, rows: Array, columns: Array) -> "Edges":
        """Those of a sparse matrix."""
        if rows.ndim != 1 or rows.shape != columns.shape or {rows.dtype.kind, columns.dtype.kind} - set("iu"):
            raise InputError("the rows and columns of the entries must be integer arrays of one length.")
        if len(rows) and (min(rows.min(), columns.min()) < 0 or max(rows.max(), columns.max()) >= vertices):
            raise InputError(f"an entry lies outside the {vertices:,} rows and columns.")
        return cls(vertices, [rows.astype(np.uint32), columns.astype(np.uint32)])

    @classmethod
    def of_ids(cls, columns: list[Vertices], ids: Ids, notes: list[str] | None = None) -> "Edges":
        """`ids` ascend."""
        are_numbers = not isinstance(ids, PackedStrings) and ids.dtype == np.int64 and len(ids) > 0
        if are_numbers and int(ids[-1]) - int(ids[0]) == len(ids) - 1 and abs(int(ids[0])) < 2**62:
            return cls(len(ids), columns, first_id=int(ids[0]), notes=notes or [])
        return cls(len(ids), columns, ids, notes=notes or [])

    @property
    def lines(self) -> int:
        return len(self.columns[0])

    @property
    def all_ids(self) -> Array:
        return np.arange(self.first_id, self.first_id + self.vertices) if self.ids is None else as_array(self.ids)

    def hold_against_header(self, lines: int) -> None:
        """A header may count the edges of an undirected graph that the file lists both ways."""
        if self.lines not in (lines, 2 * lines):
            self.notes.append(Aside(f"the header says {lines:,} edge lines, but there are {self.lines:,}."))
            if self.lines < lines:
                self.shortfall = self.notes[-1]

    def in_two_spaces(self, spaces: tuple[str, str]) -> "Edges":
        """Sources and targets are different things even where their ids agree, so each id gets its space in front."""
        columns, sides, ids = [], list[Array](), self.all_ids
        for space, column in zip(spaces, self.columns, strict=True):
            is_used = np.zeros(self.vertices, np.bool_)
            is_used[column] = True
            columns.append(_renamed(column, np.cumsum(is_used) - 1 + sum(map(len, sides))))
            sides.append(np.strings.add(f"{space}:", ids[is_used].astype(STRINGS)))
        ids = np.concatenate(sides)
        return replace(self, vertices=len(ids), columns=columns, ids=ids, first_id=0, ids_ascend=False)

    def with_numbers_for_names(self, insist: bool) -> "Edges":
        """These edges, or if every name is a whole number of 64 bits, the same with numbers for ids."""
        numbers = []
        for name in self.all_ids.tolist():
            if not (number := _WHOLE_NUMBER.fullmatch(name)):
                if insist and not (name.isascii() and name.removeprefix("-").isdigit()):
                    raise InputError(f"the id {name!r} is not a whole number.")
                return self
            numbers.append(int(number[1]))
        try:
            return self._with_ids(*np.unique(np.array(numbers, np.int64), return_inverse=True))
        except OverflowError:
            return self

    def with_vertices(self, listed: Array) -> tuple["Edges", int]:
        """The same edges among more vertices, and how many of their ids are not listed."""
        own = self.all_ids if self.vertices else listed[:0]
        if own.dtype != listed.dtype:  # numbers beyond 64 bits are kept as text
            own, listed = own.astype(STRINGS), listed.astype(STRINGS)
        ids, places = np.unique(np.concatenate([own, listed]), return_inverse=True)
        require_size(len(ids))
        return self._with_ids(ids, places), len(ids) - int(np.count_nonzero(np.bincount(places[len(own) :])))

    def declared_first(self, declared: Vertices) -> "Edges":
        """With those vertices in that order, and then the rest."""
        firsts = np.full(self.vertices, len(declared))
        np.minimum.at(firsts, declared, np.arange(len(declared)))
        order = np.argsort(firsts, kind="stable")
        ids = self.ids.chosen(order) if isinstance(self.ids, PackedStrings) else self.all_ids[order]
        columns = [_renamed(column, np.argsort(order)) for column in self.columns]
        return replace(self, columns=columns, ids=ids, first_id=0, ids_ascend=False)

    def _with_ids(self, ids: Array, places: Array) -> "Edges":
        plain = Edges.of_ids([_renamed(column, places) for column in self.columns], ids)
        return replace(
            self, vertices=len(ids), columns=plain.columns, ids=plain.ids, first_id=plain.first_id, ids_ascend=True
        )

    def build(self, team: Team, overruling: Directions | None = None) -> Graph:
        """The graph. Call it on edges that no variable holds, and their memory is reused and freed as it goes."""
        columns, alive, own = list(self.columns), weakref.ref(self), replace(self, columns=[])
        del self
        if alive():
            columns = list(map(read_only, columns))
        vertices, seed = own.vertices, overruling and overruling.orient
        as_marked = not overruling or not (overruling.directed or overruling.undirected or seed is not None)
        both_ways = own.symmetric if as_marked else bool(overruling and overruling.undirected)
        require_size(vertices)
        if as_marked and own.two_way is not None:
            columns = _with_ways_back(columns, own.two_way, vertices)
        lines = len(columns[0]) * (1 + both_ways)
        spill.require_room("the graph", vertices, lines, held=columns)
        spill.make_way(columns, vertices, lines)
        if seed is not None:
            columns = [spill.writable(column, vertices) for column in columns]
            flip_at_random(team, lines, *columns, seed, 0)
        elif both_ways:
            columns = [spill.joined(columns, vertices), spill.joined(columns[::-1], vertices)]
        graph = Graph.from_edges(vertices, columns, team)
        graph.original_ids, graph.first_id, graph.notes = own.ids, own.first_id, list(map(str, own.notes))
        direction = "undirected" if own.symmetric else "directed" if own.two_way is None else "partly undirected"
        graph.read_as = own.reading.line(are_names(own.ids), direction, overruling)
        graph.self_loops //= 1 + both_ways
        return graph


def _renamed(column: Vertices, places: Array) -> Vertices:
    places, out = places.astype(np.uint32), spill.empty(len(column), np.uint32, len(places))
    for start in range(0, len(column), _CHUNK):
        out[start : start + _CHUNK] = places[column[start : start + _CHUNK]]
    return out


def _with_ways_back(columns: list[Vertices], two_way: Array, vertices: int) -> list[Vertices]:
    two_way, whole = two_way & (columns[0] != columns[1]), []
    for own, other in (columns, columns[::-1]):
        filled, both = len(own), spill.empty(len(own) + int(np.count_nonzero(two_way)), np.uint32, vertices)
        both[:filled] = own
        for start in range(0, len(own), _CHUNK):
            chosen = other[start : start + _CHUNK][two_way[start : start + _CHUNK]]
            both[filled : filled + len(chosen)] = chosen
            filled += len(chosen)
        whole.append(both)
    return whole


@parallel(1 << 16)
def flip_at_random(start: int, stop: int, sources: Vertices, targets: Vertices, seed: int, first_line: int) -> None:
    """Each line's coin depends only on the seed and the line's place among the edges."""
    for line in range(start, stop):
        if random_below(seed, first_line + line, 2):
            sources[line], targets[line] = targets[line], sources[line]

"""What every reader and generator produces, and the step from it to a graph."""

from dataclasses import dataclass, field, replace

import numpy as np

from sccbench.arrays import Array, Csr, Vertices
from sccbench.errors import InputError
from sccbench.formats.edges.direction import BOTH_WAYS, UNMARKED
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.reading import Reading
from sccbench.formats.text.numbering import renumber
from sccbench.graph import Graph, csr, require_size, spill
from sccbench.graph.hashing import random_below
from sccbench.graph.strings import STRINGS, Ids, PackedStrings, are_names, as_array
from sccbench.jit import Team, parallel

_CHUNK = 1 << 20  # edges that are renamed at a time


@dataclass
class Edges:
    vertices: int
    columns: list[Vertices]  # sources and targets; the only references, so that building can free them
    ids: Ids | None = None
    first_id: int = 0
    symmetric: bool = False  # each edge is listed once and goes both ways
    notes: list[str] = field(default_factory=list)
    shortfall: str | None = None  # why the file seems to lack edges, if it does
    two_way: Array | None = None  # for each line, if only some go both ways
    assumed: str | None = None  # the warning about a direction that the file does not give
    reading: Reading = field(default_factory=Reading)

    @classmethod
    def of_rows(cls, team: Team, rows: Csr) -> "Edges":
        return cls(len(rows.indptr) - 1, [csr.sources(team, rows), rows.indices])

    @classmethod
    def of_ids(cls, columns: list[Vertices], ids: Ids, notes: list[str] | None = None) -> "Edges":
        """`ids` ascend."""
        are_numbers = not isinstance(ids, PackedStrings) and ids.dtype == np.int64 and len(ids) > 0
        if are_numbers and int(ids[-1]) - int(ids[0]) == len(ids) - 1 and abs(int(ids[0])) < 2**62:
            return cls(len(ids), columns, first_id=int(ids[0]), notes=notes or [])
        return cls(len(ids), columns, ids, notes=notes or [])

    @classmethod
    def of_two_spaces(
        cls, team: Team, columns: list[Vertices], ids: Ids, spaces: tuple[str, str], notes: list[str]
    ) -> "Edges":
        """Sources and targets are different things even where their ids agree, so each id gets its space in front."""
        sides: list[Array] = []
        for space, column in zip(spaces, columns, strict=True):
            used = renumber(team, [column], np.empty(0, np.int64))
            column += sum(map(len, sides))
            sides.append(np.strings.add(f"{space}:", as_array(ids)[used].astype(STRINGS)))
        return cls(sum(map(len, sides)), columns, np.concatenate(sides), notes=notes)

    @property
    def lines(self) -> int:
        return len(self.columns[0])

    @property
    def all_ids(self) -> Array:
        return np.arange(self.first_id, self.first_id + self.vertices) if self.ids is None else as_array(self.ids)

    def set_directions(self, marks: Array, default: int, warning: str | None = None) -> None:
        """`marks` has one for each line. The `warning` is given if any of them needs the default."""
        unmarked = marks == UNMARKED
        two_way = (marks == BOTH_WAYS) | unmarked if default == BOTH_WAYS else marks == BOTH_WAYS
        self.symmetric = bool(two_way.all()) if len(marks) else default == BOTH_WAYS
        self.two_way = two_way if two_way.any() and not self.symmetric else None
        self.assumed = warning if unmarked.any() else None

    def hold_against_header(self, lines: int) -> None:
        """A header may count the edges of an undirected graph that the file lists both ways."""
        if self.lines not in (lines, 2 * lines):
            self.notes.append(f"the header says {lines:,} edge lines, but there are {self.lines:,}.")
            if self.lines < lines:
                self.shortfall = self.notes[-1]

    def with_numbers_for_names(self, insist: bool) -> "Edges":
        """These edges, or if every name is a whole number, the same with numbers for ids. This object is used up."""
        names = self.all_ids
        is_number = np.strings.isdecimal(np.strings.replace(names, "-", "", np.strings.startswith(names, "-") * 1))
        if not is_number.all():
            if insist:
                raise InputError(f"the id {names[is_number.argmin()]!r} is not a whole number.")
            return self
        try:
            return self._renamed(*np.unique(names.astype(np.int64), return_inverse=True))
        except OverflowError:
            return self

    def with_vertices(self, listed: Array) -> tuple["Edges", int]:
        """The same edges among more vertices, and how many of their ids are not listed. This object is used up."""
        own = self.all_ids if self.vertices else listed[:0]
        if own.dtype != listed.dtype:  # numbers beyond 64 bits are kept as text
            own, listed = own.astype(STRINGS), listed.astype(STRINGS)
        ids, places = np.unique(np.concatenate([own, listed]), return_inverse=True)
        require_size(len(ids))
        return self._renamed(ids, places), len(ids) - int(np.count_nonzero(np.bincount(places[len(own) :])))

    def in_order(self, order: Vertices) -> "Edges":
        """With `order[v]` as vertex v. This object is used up."""
        self._rename(np.argsort(order))
        ids = self.ids.chosen(order) if isinstance(self.ids, PackedStrings) else self.all_ids[order]
        return replace(self, ids=ids, first_id=0)

    def _renamed(self, ids: Array, places: Array) -> "Edges":
        self._rename(places)
        plain = Edges.of_ids(self.columns, ids)
        return replace(self, vertices=plain.vertices, ids=plain.ids, first_id=plain.first_id)

    def _rename(self, places: Array) -> None:
        places = places.astype(np.uint32)
        for side in (0, 1):
            self.columns[side] = column = spill.writable(self.columns[side], len(places))
            for start in range(0, len(column), _CHUNK):
                column[start : start + _CHUNK] = places[column[start : start + _CHUNK]]

    def build(self, team: Team, options: ReadOptions | None = None) -> Graph:
        """The graph. This object is used up."""
        options, columns = options or ReadOptions(), self.columns
        as_marked = not options.sets_direction
        both_ways = options.undirected or (as_marked and self.symmetric)
        require_size(self.vertices)
        if as_marked and self.two_way is not None:
            self._add_ways_back(self.two_way)
        lines = 2 * self.lines if both_ways else self.lines
        spill.require_room("the graph", self.vertices, lines, held=columns)
        spill.make_way(columns, self.vertices, lines)
        if options.orient is not None:
            columns[:] = (spill.writable(column, self.vertices) for column in columns)
            flip_at_random(team, self.lines, *columns, options.orient, 0)
        elif both_ways:
            columns[:] = spill.joined(columns, self.vertices), spill.joined(columns[::-1], self.vertices)
        graph = Graph.from_edges(self.vertices, columns, team)
        graph.original_ids, graph.first_id, graph.notes = self.ids, self.first_id, self.notes
        own = "undirected" if self.symmetric else "directed" if self.two_way is None else "partly undirected"
        graph.read_as = self.reading.line(are_names(self.ids), options.direction(own))
        if as_marked and self.assumed:
            graph.notes.append(self.assumed)
        if both_ways:
            graph.self_loops //= 2
        return graph

    def _add_ways_back(self, two_way: Array) -> None:
        sources, targets = self.columns
        two_way &= sources != targets
        for side, (own, other) in enumerate([(sources, targets), (targets, sources)]):
            back = spill.empty(int(np.count_nonzero(two_way)), np.uint32, self.vertices, 2 * len(own))
            filled = 0
            for start in range(0, len(own), _CHUNK):
                chosen = other[start : start + _CHUNK][two_way[start : start + _CHUNK]]
                back[filled : filled + len(chosen)] = chosen
                filled += len(chosen)
            self.columns[side] = spill.joined([own, back], self.vertices)


@parallel(1 << 16)
def flip_at_random(start: int, stop: int, sources: Vertices, targets: Vertices, seed: int, first_line: int) -> None:
    """Each line's coin depends only on the seed and the line's place among the edges."""
    for line in range(start, stop):
        if random_below(seed, first_line + line, 2):
            sources[line], targets[line] = targets[line], sources[line]

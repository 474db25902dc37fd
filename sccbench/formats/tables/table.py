"""A table as any container offers it, and the plan for reading it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any
from urllib.parse import unquote

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, MissingId
from sccbench.formats.options import ReadOptions
from sccbench.formats.tables.direction import FORWARD, Meaning
from sccbench.formats.tables.header import Row
from sccbench.graph.edges import Edges, Reading
from sccbench.jit import Team

SAMPLE_ROWS = 1000
_SAMPLE_CELLS, _LEAST_SAMPLE_ROWS = 50_000, 24
LISTS = (list, set, frozenset, dict, np.ndarray)  # of ids, in one cell. A tuple is one id.
LITERAL = re.compile(r"""\[(.*)\]|\{(.*)\}|(?:c|set|list)?\(((?:['"].*|.*,.*)?)\)""", re.S)  # a printed list
_QUOTED = re.compile("'[^']+'|" + '"[^"]+"')
Scanned = tuple[Edges, Array | None]  # and each edge's mark


@dataclass
class Plan:
    ends: tuple[int, int]
    reading: Reading
    notes: list[str] = field(default_factory=list)
    ways: dict[int, Meaning] = field(default_factory=dict)  # the columns that give each edge's direction
    unless_listed: str = (
        ""  # with this doubt, `ways` is only held against the edges, which may list each way themselves
    )
    spaces: tuple[str, str] | None = None  # where sources and targets are numbered apart
    is_matrix: bool = False
    lists: tuple[bool, bool] = (False, False)  # whether each end's cells list ids
    has_tuples: bool = False  # a list is one id
    is_plain: bool = True  # each row is one edge, between stored columns


class Table:
    """`sample` has the first values of each column, and None for a missing one. A title is empty if there is none."""

    label = ""  # of its format, if the table tells more than the registry
    is_text = False  # its cells have no types
    look: tuple[bool, bool] | None = None  # of text: whether its ids are names, and whether blanks separate them
    implied = 0  # how many of the last columns are not stored with the rest, such as an index
    ends: tuple[int, int] | None = None  # if the caller or the format has said
    declared: Sequence[object] = ()  # vertices that may have no edges
    default, default_warning = FORWARD, ""  # for the direction of unmarked edges

    def __init__(self, team: Team, titles: list[str], sample: list[list[Any]]) -> None:
        self.team, self.titles, self.sample, self.notes = team, titles, sample, list[str]()
        self.later_titles: dict[str, None] = {}  # those of rows or parts beyond the sample, as they are read

    def rows(self, columns: list[int]) -> Iterator[Sequence[Any]]:
        """Those cells of every row."""
        raise NotImplementedError

    def scan(self, plan: Plan, options: ReadOptions) -> Scanned | None:
        """The edges of a plain plan, if the container has a quicker way than cell by cell."""
        return None

    def question(self, edges: Edges, options: ReadOptions) -> None:
        """Raise or note the doubts that only this container has, and only its edges show."""

    def missing(self, row: int, column: int) -> InputError:
        """The error about the row that `rows` gave last."""
        return MissingId(f"row {row + 1:,} lacks an id in the column {self.title(column)!r}.")

    def title(self, column: int) -> str:
        return "".join(self.titles[column : column + 1]) or f"column {column + 1}"

    def column(self, column: int) -> list[Any]:
        return self.sample[column] if column < len(self.sample) else []

    def body(self) -> list[Row]:
        """The stored columns of the sample, as text."""
        columns = [list(map(as_text, values)) for values in self.sample[: len(self.sample) - self.implied]]
        return [Row.of(list(row)) for row in zip(*columns, strict=False)]

    def head(self) -> "Table":
        """The sample as a table of its own."""
        head = Records(self.team, self.titles, zip(*self.sample, strict=False))
        head.implied, head.ends = self.implied, self.ends
        return head


class Records(Table):
    """Rows that come one by one, and only once. Each is a sequence, or a mapping from titles."""

    def __init__(self, team: Team, titles: list[str] | None, records: Iterable[Any]) -> None:
        rest = iter(records)
        first = list(islice(rest, SAMPLE_ROWS))
        self._by_title = bool(first) and isinstance(first[0], Mapping)
        super().__init__(team, list(dict.fromkeys(chain.from_iterable(first))) if titles is None else titles, [])
        self._records = chain(first, map(self._noted, rest) if titles is None else rest)
        columns = list(range(len(self.titles)))
        rows = list(self._cells(first[: sample_rows(len(columns))], columns))
        self.sample = [[row[column] for row in rows] for column in columns]

    def rows(self, columns: list[int]) -> Iterator[Sequence[Any]]:
        return self._cells(self._records, columns)

    def _noted(self, record: Any) -> Any:
        self.later_titles.update(dict.fromkeys(record.keys() - self.titles and record))
        return record

    def _cells(self, records: Iterable[Any], columns: list[int]) -> Iterator[Sequence[Any]]:
        if self._by_title:
            keys = [self.titles[column] for column in columns]
            return (tuple(map(record.get, keys)) for record in records)
        return ([record[column] if column < len(record) else None for column in columns] for record in records)


def sample_rows(width: int) -> int:
    return min(max(_SAMPLE_CELLS // max(width, 1), _LEAST_SAMPLE_ROWS), SAMPLE_ROWS)


def as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def as_typed(text: str | None) -> int | str | None:
    """The value in the name of a folder."""
    return int(number[1]) if (number := re.fullmatch(r"(0|-?[1-9][0-9]{0,17})(\.0+)?", text or "")) else text


def parts_of(cell: str, separator: str) -> list[str]:
    """The ids that a cell lists, as in `a;b`, `[a, b]`, `('a', 'b')` or R's `c("a", "b")`."""
    if literal := LITERAL.fullmatch(cell := cell.strip()):
        cell = literal[1] or literal[2] or literal[3] or ""
        if not _QUOTED.sub("", cell).strip(f"{separator}, \n"):
            return [part[1:-1] for part in _QUOTED.findall(cell)]
    parts = (part.strip() for part in cell.split(separator.replace("\\n", "\n")))
    return [part[1:-1] if _QUOTED.fullmatch(part) else part for part in parts if part]


def partitions_in(path: str) -> dict[str, str | None]:
    """The columns that folders such as `year=2020` give a part."""
    pairs = (map(unquote, folder.split("=", 1)) for folder in re.split(r"[/\\]", path)[:-1] if "=" in folder)
    return {key: None if value == "__HIVE_DEFAULT_PARTITION__" else value for key, value in pairs}

"""The rows of a sweep's tables. A class's fields are its table's columns, in order."""

import functools
import math
import re
import typing
from dataclasses import KW_ONLY, dataclass, fields
from typing import ClassVar, NamedTuple, Self

from sccbench.support.escaping import spreadsheet_safe
from sccbench.support.files import encoded

ORIENTED = "Oriented at random, so the largest SCC differs a little from the published one."  # in a graph's note
DISK_WAITS = "disk_waits"  # the counter of a run that had to wait for its graph's pages
OUTSIDE_PHASES = "other"  # the part of a run, or of a graph, that no phase accounts for
_STATUSES = ("ok", "wrong", "timeout", "crashed", "skipped")
_TRUTHS = {"true": True, "false": False, "": False}
_NOTHING = ("", "NA", "nan", "NaN")  # as R and pandas write it


class Point(NamedTuple):
    graph: str
    algorithm: str
    threads: int


@dataclass
class Row:
    table: ClassVar[str]
    later_columns: ClassVar[tuple[str, ...]] = ()  # an older sweep lacks these

    @classmethod
    @functools.cache
    def columns(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    @classmethod
    def number_columns(cls) -> list[str]:
        return [column for column in cls.columns() if _TYPES[cls][column] is not str]

    @classmethod
    def holds_fractions(cls, column: str) -> bool:
        return _TYPES[cls][column] in (float, float | None)

    @classmethod
    def parse(cls, cells: dict[str, str]) -> Self:
        values = {}
        for column, cell in cells.items():
            if cell == "NA" and getattr(cls, column, None) == "":
                continue
            try:
                values[column] = _value(cell, _TYPES[cls][column])
            except (ValueError, OverflowError):
                raise ValueError(f"in the column {column}: {cell!r} is not a number") from None
        row = cls(**values)
        row.check()
        return row

    def check(self) -> None:
        """Raise `ValueError` if the values cannot be those of a sweep."""
        for column in ("seconds", "seconds_low", "seconds_high", "reverse_seconds"):
            seconds = getattr(self, column, None)
            if seconds is not None and not 0 <= seconds < math.inf:
                raise ValueError(f"in the column {column}: {seconds} is not a time")

    def cells(self) -> list[str]:
        return [_cell(getattr(self, column)) for column in self.columns()]


@dataclass
class OfPoint(Row):
    graph: str
    algorithm: str
    threads: int

    @property
    def point(self) -> Point:
        return Point(self.graph, self.algorithm, self.threads)


@dataclass
class OfRun(OfPoint):
    repeat: int


@dataclass
class RunRow(OfRun):
    table = "runs"
    later_columns = ("plan", "reverse_seconds", "fingerprint", "code", "session", "cpus", "cold", "peak_bytes")
    _: KW_ONLY
    status: str
    seconds: float | None = None
    sccs: int | None = None
    largest_scc: int | None = None
    oversubscribed: bool = False
    checked: str = ""
    reverse: bool = False
    device: str = ""
    detail: str = ""
    plan: str = ""  # of an algorithm that chooses one
    reverse_seconds: float | None = None  # what the reverse graph that it used takes to build, with its threads
    fingerprint: str = ""  # of the graph
    code: str = ""  # a digest of the entry's files
    session: int | None = None  # its place in the description's list, from 0
    cpus: str = ""  # that it was kept to
    cold: int | None = None  # 1 for a program's one run in its process
    peak_bytes: int | None = None  # beyond its input, in an untimed run of the same point

    def check(self) -> None:
        super().check()
        if self.status not in _STATUSES:
            raise ValueError(f"in the column status: {self.status!r} is none of {', '.join(_STATUSES)}")
        self.cpus = self.cpus.removesuffix(".0")  # pandas takes `1` for a number, and a spreadsheet `1-2` for a date
        if not re.fullmatch(r"(\d{1,5}(-\d{1,5})?( |$))*", self.cpus):
            self.cpus = ""
        if self.status == "ok" and self.seconds is None:
            raise ValueError("the run is ok, but has no seconds")


@dataclass
class PhaseRow(OfRun):
    table = "phases"
    _: KW_ONLY
    phase: str
    seconds: float
    resolved: int | None


@dataclass
class CounterRow(OfRun):
    table = "counters"
    _: KW_ONLY
    counter: str
    value: float


@dataclass(kw_only=True)
class GraphRow(Row):
    table = "graphs"
    later_columns = ("published_sccs", "read_as")
    graph: str
    kind: str
    vertices: int
    edges: int
    self_loops: int | None = None
    repeated_edges: int | None = None
    sccs: int
    largest_scc: int
    diameter: int | None
    reverse_seconds: float
    fingerprint: str
    published_vertices: int | None = None
    published_lines: int | None = None
    published_largest_scc: int | None = None
    published_diameter: int | None = None
    note: str = ""
    citation: str = ""
    published_sccs: int | None = None
    read_as: str = ""


@dataclass(kw_only=True)
class SizeRow(Row):
    table = "scc_sizes"
    graph: str
    size: int
    count: int


@dataclass
class ProjectedRow(OfPoint):
    table = "projected"
    later_columns = ("seconds_low", "seconds_high")
    _: KW_ONLY
    seconds: float
    serial_seconds: float
    work_seconds: float
    seconds_low: float | None = None
    seconds_high: float | None = None


@dataclass
class ProjectedPhaseRow(OfPoint):
    table = "projected_phases"
    _: KW_ONLY
    phase: str
    seconds: float
    serial_seconds: float
    work_seconds: float


TABLES: tuple[type[Row], ...] = (RunRow, PhaseRow, CounterRow, GraphRow, SizeRow)
OPTIONAL_TABLES: tuple[type[Row], ...] = (ProjectedRow, ProjectedPhaseRow)  # begun with their first row
RUN_KEY = OfRun.columns()

_TYPES = {kind: typing.get_type_hints(kind) for kind in TABLES + OPTIONAL_TABLES}


def _value(cell: str, kind: object) -> object:
    if kind is str:
        return cell.removeprefix("'")
    if kind is bool:
        return _TRUTHS[cell.lower()] if cell.lower() in _TRUTHS else float(cell) != 0
    choices = typing.get_args(kind) or (kind,)
    if cell in _NOTHING and type(None) in choices:
        return None
    return int(float(cell)) if int in choices else float(cell)


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        text = encoded(" ".join(value.splitlines())).decode()
        return f"'{text}" if text.startswith("'") else spreadsheet_safe(text)
    if isinstance(value, bool):
        return str(int(value))
    return str(value).removesuffix(".0")

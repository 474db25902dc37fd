"""What a file cannot say about itself, and the doubts that ask for it."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from sccbench.errors import InputError, UsageError
from sccbench.support import system
from sccbench.support.escaping import printable
from sccbench.support.progress import log

DIRECTIONS = frozenset({"directed", "undirected", "orient"})
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}
NOT_RECORDED = "not recorded by the release that cached it"  # in place of how a graph was read
_OPPOSITES = {"header": "--no-header", "names": "--numbers"}
_QUOTES = "'\""
_FLAG = re.compile(
    r"""--(columns|split|ways|member|delimiter|vertex-column)(?: (?!takes|must|does)('[^']*'|"[^"]*"|\S*[^\s.,;]))?"""
    r"|--(names|numbers|directed|undirected|allow-empty)\b"
)
_MOST_LISTED = 8  # members, in a message


@dataclass(frozen=True)
class ReadOptions:
    """Each is told from the content where it is None. docs/formats.md describes them."""

    format: str | None = None
    undirected: bool = False
    orient: int | None = None
    columns: str | None = None
    header: bool | None = None
    names: bool | None = None
    delimiter: str | None = None
    comments: str | None = None
    skip_lines: int = 0
    encoding: str | None = None
    member: str | None = None
    vertices: str | None = None
    directed: bool = False
    vertex_column: str | None = None
    split: str | None = None
    allow_empty: bool = False
    ways: str | None = None
    strict: bool = field(default=False, compare=False)  # it changes no graph

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if option.type is not Any and not isinstance(value, option.type):  # type: ignore[arg-type]
                raise UsageError(f"{option.name} cannot be {value!r}.")
        if self.undirected and self.orient is not None:
            raise UsageError("--undirected keeps both directions and --orient keeps one; choose one of them.")
        if self.directed and (self.undirected or self.orient is not None):
            raise UsageError("--directed keeps each edge as it is listed, so it excludes --undirected and --orient.")
        if self.ways is not None and (self.sets_direction or not self.ways.strip() or self.ways.count(",") > 1):
            raise UsageError("--ways takes one column or two, and excludes --directed, --undirected and --orient.")
        if self.split == "":
            raise UsageError("--split takes the characters that separate the ids in a cell, such as ';'.")
        if self.vertex_column is not None and (self.vertices is None or not self.vertex_column.strip()):
            raise UsageError("--vertex-column takes the name or position of a column of the file of --vertices.")
        if self.orient is not None and not 0 <= self.orient < 2**63:
            raise UsageError("--orient takes a seed from 0 to 2^63 - 1.")
        parts = [part.strip() for part in self.columns.split(",")] if self.columns else []
        if self.columns is not None and (len(parts) != 2 or not all(parts) or parts[0] == parts[1]):
            raise UsageError("--columns takes two different names or positions, such as '2,3' or 'from,to'.")
        separator = self.separator
        if separator is not None and (len(separator) != 1 or not separator.isascii() or separator in '"\n\r'):
            raise UsageError("--delimiter takes one ASCII character other than a quote, or `tab` or `space`.")
        if self.comments and not self.comments.isascii():
            raise UsageError("--comments takes ASCII characters.")
        try:
            "".encode(codecs.lookup(self.encoding or "utf-8").name)
        except LookupError:
            raise UsageError(f"unknown encoding {self.encoding!r}; try utf-8, utf-16, cp1252 or shift_jis.") from None

    @property
    def separator(self) -> str | None:
        return None if self.delimiter is None else DELIMITERS.get(self.delimiter, self.delimiter)

    @property
    def sets_direction(self) -> bool:
        """Whether it overrules what the source says of its edges' directions."""
        return self.directed or self.undirected or self.orient is not None

    def member_among(self, titles: list[str], name: str, kind: str) -> int:
        """The place of the sheet, network or graph that `member` gives by title or by number, or of the only one."""
        listed = ", ".join(f"{place} {title!r}" for place, title in enumerate(titles[:_MOST_LISTED], 1))
        listed += ", ..." * (len(titles) > _MOST_LISTED)
        if self.member is None:
            if len(titles) > 1:
                raise InputError(f"{name} holds several {kind}s ({listed}); give one's name or number with --member.")
            return 0
        for spellings in (titles, [title.lower() for title in titles], [str(i + 1) for i in range(len(titles))]):
            for spelling in (self.member, self.member.lower()):
                if spelling in spellings:
                    return spellings.index(spelling)
        raise InputError(f"{name} holds no {kind} {self.member!r}. It has: {listed}.")

    def heed(self, notes: list[str], name: str = "") -> None:
        """Warn of each doubt about a graph, or with `strict`, refuse it."""
        subject = f"{name}: " if name else ""
        if notes and self.strict:
            raise InputError(f"{subject}{' Also, '.join(notes)} Strict reading allows no doubt.")
        for note in notes:
            log.warning("%s%s", subject, note)

    def refuse(self, names: Iterable[str], what: str) -> None:
        """An option that would be ignored is an error."""
        if misplaced := [name for name in names if name in self.given()]:
            raise UsageError(f"--{misplaced[0].replace('_', '-')} does not apply to {what}.")

    def given(self) -> dict[str, object]:
        """The options that differ from their defaults, so that a new option changes no stored key."""
        values = ((option, getattr(self, option.name)) for option in fields(self) if option.compare)
        return {option.name: value for option, value in values if value != option.default}


@dataclass(frozen=True)
class RowOptions(ReadOptions):
    """For a caller who needs to know which edge each row gave. `on_table` is shown a table and its plan first."""

    on_table: Any = field(default=None, compare=False)
    parse_float: Any = field(default=None, compare=False)  # for JSON


def flags(**options: object) -> str:
    """As they are typed on the command line."""
    words = []
    for name, value in options.items():
        flag = _OPPOSITES[name] if value is False else f"--{name.replace('_', '-')}"
        words += [flag] if isinstance(value, bool) else [flag, printable(system.command_line([str(value)]))]
    return " ".join(words)


def as_keywords(message: str) -> str:
    """With the keywords of `load` in place of flags."""

    def keyword(flag: re.Match[str]) -> str:
        name, value = (flag[1] or flag[3]).replace("-", "_"), flag[2]
        if flag[1]:
            return f"`{name}`" if value is None else f"{name}={value if value[0] in _QUOTES else repr(value)}"
        return "names=False" if name == "numbers" else f"{name}=True"

    reworded = _FLAG.sub(keyword, message)
    return message if reworded == message else f"{reworded} These are options of `sccbench.load`."


class Cure:
    """Options that would settle a doubt, `when` the source is as those words say."""

    def __init__(self, when: str, **options: Any) -> None:
        self.when, self.options = when, options

    def __str__(self) -> str:
        return f"If {self.when}, pass {flags(**self.options)}."


class Doubt(InputError):
    """A source may be read in several ways, or in none. Its message has no cure until `tables.advice` has tried them.

    `line` is the line of text that raised it, which may lie beyond the sample.
    """

    def __init__(self, cause: str, *cures: Cure, line: str = "") -> None:
        super().__init__(cause)
        self.cures, self.line = list(cures), line


class Note(str):
    """A doubt that draws only a warning. It names its cures."""

    cures: tuple[Cure, ...]

    def __new__(cls, cause: str, *cures: Cure) -> "Note":
        note = super().__new__(cls, " ".join([cause, *map(str, cures)]))
        note.cures = cures
        return note

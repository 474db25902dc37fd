"""What a file cannot say about itself."""

import codecs
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields

from sccbench.errors import UsageError

DIRECTIONS = frozenset({"directed", "undirected", "orient"})
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " "}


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

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if not isinstance(value, option.type):  # type: ignore[arg-type]
                raise UsageError(f"{option.name} cannot be {value!r}.")
        if self.undirected and self.orient is not None:
            raise UsageError("--undirected keeps both directions and --orient keeps one; choose one of them.")
        if self.directed and (self.undirected or self.orient is not None):
            raise UsageError("--directed keeps each edge as it is listed, so it excludes --undirected and --orient.")
        if self.vertex_column is not None and (self.vertices is None or not self.vertex_column.strip()):
            raise UsageError(
                "--vertex-column takes the name or position of a column of the file that --vertices names."
            )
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
        return not DIRECTIONS.isdisjoint(self.given())

    def direction(self, own: str) -> str:
        """In words; `own` is the source's."""
        if self.orient is not None:
            return f"oriented at random with seed {self.orient}"
        return "directed" if self.directed else "undirected" if self.undirected else own

    def refuse(self, names: Iterable[str], what: str) -> None:
        """An option that would be ignored is an error."""
        if misplaced := [name for name in names if name in self.given()]:
            raise UsageError(f"--{misplaced[0].replace('_', '-')} does not apply to {what}.")

    def given(self) -> dict[str, object]:
        """The options that differ from their defaults, so that a new option changes no stored key."""
        defaults = asdict(ReadOptions())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}

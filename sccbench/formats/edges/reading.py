"""What a reader made of its source, for the line that starts with "read as"."""

from dataclasses import dataclass, field

from sccbench.support.escaping import printable

NOT_RECORDED = "not recorded by the release that cached it"
_MOST_IGNORED = 6  # columns that are named


@dataclass
class Reading:
    format: str = ""
    part: str = ""  # the member, sheet or the like
    ends: str = ""
    ignored: list[str] = field(default_factory=list)
    vertices: str = ""  # where they were listed
    earlier: str = ""  # the whole line, of a cached graph that is only given another direction

    @classmethod
    def of_columns(cls, names: list[str], columns: tuple[int, int], mark: int | None = None) -> "Reading":
        """`mark` is the column that gives each edge's direction."""
        names = [*names, *[""] * (max(columns) + 1 - len(names))]
        titles = [name or f"column {column + 1}" for column, name in enumerate(names)]
        ignored = [title for column, title in enumerate(titles) if column not in (*columns, mark)]
        return cls(ends=f"{titles[columns[0]]} → {titles[columns[1]]}", ignored=ignored)

    def line(self, are_names: bool, direction: str) -> str:
        if self.earlier:
            return f"{self.earlier}; then {direction}"
        source = f"{self.format} ({self.part})" if self.part else self.format
        clauses = [", ".join(filter(None, [source, self.ends, "names" if are_names else "numbers", direction]))]
        if self.vertices:
            clauses.append(f"vertices: {self.vertices}")
        if self.ignored:
            more = len(self.ignored) - _MOST_IGNORED
            clauses.append(f"ignored: {', '.join(self.ignored[:_MOST_IGNORED])}" + f" and {more} more" * (more > 0))
        return printable("; ".join(clauses))

"""A table of text, and its forms in Markdown and CSV. `terminal.py` and `latex.py` have the others."""

import csv
import io
import math
from dataclasses import KW_ONLY, dataclass, field

from sccbench.report.numbers.formatting import Number, is_best
from sccbench.support import escaping


@dataclass
class Table:
    name: str
    title: str
    columns: list[str]
    rows: list[list[str]]
    _: KW_ONLY
    left: tuple[int, ...] = (0,)  # the columns of words; the rest hold numbers
    keys: int = 1  # how many of the first columns say what a row is about
    unit: str = ""  # of all the other columns
    notes: list[str] = field(default_factory=list)
    parts: dict[int, list[str]] = field(default_factory=dict)  # for a column of several values, the name of each
    in_print: list["Table"] = field(default_factory=list)  # what stands for it on a page, if anything does
    in_csv: "Table | None" = None

    @property
    def heads(self) -> list[str]:
        return [
            f"{name} ({self.unit})" if self.unit and i >= self.keys else name for i, name in enumerate(self.columns)
        ]

    def markdown(self) -> str:
        lines = [[_in_markdown(cell) for cell in line] for line in (self.heads, *self.rows)]
        lines.insert(1, ["---" if i in self.left else "--:" for i in range(len(self.columns))])
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join([f"**{escaping.markdown(self.title)}**", body, *map(escaping.markdown, self.notes)]) + "\n"

    def csv(self) -> str:
        if self.in_csv:
            return self.in_csv.csv()
        groups = [self.parts.get(i, [name]) for i, name in enumerate(self.columns)]
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(escaping.spreadsheet_safe, _unique([name for group in groups for name in group])))
        for row in self.rows:
            writer.writerow(
                plain for cell, group in zip(row, groups, strict=True) for plain in _plain(cell, len(group))
            )
        return text.getvalue()


def _in_markdown(cell: str) -> str:
    return f"**{escaping.markdown(cell)}**" if is_best(cell) else escaping.markdown(cell)


def _plain(cell: str, count: int) -> list[str]:
    if not isinstance(cell, Number):
        return [escaping.spreadsheet_safe(cell)] * count
    return [_plain_number(float(value)) for value in cell.values]


def _plain_number(value: float) -> str:
    if not math.isfinite(value):
        return ""
    return f"{value:.0f}" if value.is_integer() else f"{value:.6g}"


def _unique(names: list[str]) -> list[str]:
    return [f"{name} {names[: i + 1].count(name)}" if name in names[:i] else name for i, name in enumerate(names)]

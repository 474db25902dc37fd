"""A table of text, and its forms: for a terminal, Markdown, LaTeX and CSV."""

import csv
import io
import math
import re
from dataclasses import KW_ONLY, dataclass, field

from sccbench.support import escaping


@dataclass
class Table:
    name: str
    title: str
    columns: list[str]
    rows: list[list[str]]
    _: KW_ONLY
    left: tuple[int, ...] = (0,)  # the columns of words; the rest hold numbers
    notes: list[str] = field(default_factory=list)

    def text(self) -> str:
        lines = [self.columns, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = []
        for line in lines:
            cells = (cell.ljust(widths[i]) if i in self.left else cell.rjust(widths[i]) for i, cell in enumerate(line))
            padded.append("  ".join(cells).rstrip())
        return "\n".join([self.title, *padded, *self.notes])

    def markdown(self) -> str:
        lines = [[escaping.markdown(cell) for cell in line] for line in (self.columns, *self.rows)]
        lines.insert(1, ["---" if i in self.left else "--:" for i in range(len(self.columns))])
        body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return "\n\n".join([f"**{escaping.markdown(self.title)}**", body, *map(escaping.markdown, self.notes)]) + "\n"

    def latex(self) -> str:
        header, *rows = (" & ".join(map(escaping.latex, line)) + r" \\" for line in (self.columns, *self.rows))
        alignment = "".join("l" if i in self.left else "r" for i in range(len(self.columns)))
        caption = escaping.latex(" ".join([f"{self.title}.", *self.notes]))
        lines = [r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", rf"\begin{{tabular}}{{{alignment}}}"]
        return "\n".join([*lines, r"\hline", header, r"\hline", *rows, r"\hline", r"\end{tabular}", r"\end{table}", ""])

    def csv(self) -> str:
        def plain(i: int, cell: str) -> str:
            return escaping.spreadsheet_safe(cell) if i in self.left else re.sub("[,×†]", "", cell)

        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(escaping.spreadsheet_safe, self.columns))
        for row in self.rows:
            writer.writerow(plain(i, cell) for i, cell in enumerate(row))
        return text.getvalue()


def whole(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:,.0f}"


def significant(value: float, suffix: str = "") -> str:
    """Three significant digits, and no exponent."""
    if not math.isfinite(value):
        return ""
    decimals = max(2 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{value:,.{decimals}f}{suffix}"


def number(value: float) -> str:
    """A count in full, and anything else to three digits."""
    return whole(value) if float(value).is_integer() else significant(value)

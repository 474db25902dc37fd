"""Telling, from its first lines, how an edge list is laid out. Where they leave doubt, the error names the option."""

import csv
import re
from dataclasses import dataclass, field

from sccbench.data.options import ReadOptions
from sccbench.data.text.lines import Text
from sccbench.data.text.scanner import Layout
from sccbench.errors import InputError

_DELIMITERS = "\t;,|"  # in order of preference; blanks are the last resort
_SAMPLE_ROWS = 1000
_TITLE_ROWS = 20  # a header is looked for this far down
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_FILLER = r"(?:node|vertex|user|page|id|name|label)*"
_SOURCE = re.compile(
    rf"{_FILLER}(source|src|from|start|origin|sender|tail|citing|follower){_FILLER}|(node|vertex|id)(1|a)"
)
_TARGET = re.compile(
    rf"{_FILLER}(target|tgt|trg|dst|dest|destination|to|end|sink|receiver|recipient|head|cited|followee|followed){_FILLER}|(node|vertex|id)(2|b)"
)
_EXTRA = re.compile(r"(weight|w|value|cost|count|length|distance|rating|sign|time|timestamp|date|year|type|label)s?")


@dataclass
class Dialect:
    layout: Layout
    comments: str
    first_row_in_doubt: bool = False  # names with no known header: the first row is taken for an edge
    notes: list[str] = field(default_factory=list)


@dataclass
class _Row:
    index: int
    line: str
    fields: list[str]

    def numbers(self, columns: tuple[int, int]) -> int:
        return sum(c < len(self.fields) and bool(_NUMBER.fullmatch(self.fields[c])) for c in columns)

    @property
    def filled(self) -> int:
        return sum(map(bool, self.fields))

    @property
    def words(self) -> list[str]:
        return [re.sub(r"[\W_]", "", name.lower()) for name in self.fields]


def sniff(text: Text, options: ReadOptions) -> Dialect:
    """Work out the layout, and leave `text` at the first edge."""
    comments = "#%" if options.comments is None else options.comments
    marks = f"[{re.escape(comments)}]" if comments else "(?!)"
    last_comment = ""
    while (line := text.peek_line()) is not None and re.match(rf"\s*($|{marks}(\s|$|{marks}))", line):
        last_comment = line.strip() or last_comment
        text.skip()
    sample = text.sample()[:_SAMPLE_ROWS]
    lines = [(index, line) for index, line in enumerate(sample) if not re.match(rf"\s*{marks}", line)]
    delimiter = options.separator or _delimiter(lines)
    rows = _rows(lines, delimiter)
    if not rows:
        raise (
            text.error("expected edges, but found only comments. If names start with # or %, pass --comments ''.")
            if sample
            else InputError(f"{text.name} holds no edges.")
        )
    last_comment = next((line for line in reversed(sample[: rows[0].index]) if line.strip()), last_comment)
    commented = _Row(-1, last_comment, _split(last_comment.lstrip(f"{comments} \t"), delimiter))

    header, columns = _known_header(text, rows, commented, options)
    body = [row for row in rows if header is None or row.index > header.index]
    numeric = _are_numbers(body, columns, header is not None)
    named = not numeric if options.names is None else options.names
    if header is None:
        while len(body) > 1 and _is_title(body[0], columns, numeric, options):
            header, body = body[0], body[1:]
        if options.header and (header is None or header.filled < 2):
            header, body = body[0], body[1:]
        _refuse_if_ambiguous(text, header, body, named, delimiter, options)
    if not body:
        raise InputError(f"{text.name} holds a header but no edges.")

    layout = Layout(ord(delimiter), *columns, named=named, wary=named and options.comments is None)
    if named and delimiter != " " and options.columns is None:
        layout = layout._replace(widest=len((header if header and header.filled > 1 else body[0]).fields))
    all_pointed = all("." in row.fields[c] for row in body for c in columns if c < len(row.fields))
    dialect = Dialect(layout._replace(decimals=all_pointed or options.names is False), comments)
    dialect.first_row_in_doubt = (
        named and not numeric and options.header is None and (header is None or header.filled < 2)
    )
    for row in rows:
        if row.index < body[0].index and not (row is header and (options.header or _named_columns(row))):
            dialect.notes.append(f"line {text.line + row.index} was taken for a title or header: {row.line[:60]!r}")
    text.skip(header.index + 1 if header and header.index >= 0 else body[0].index if header else 0)
    return dialect


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^ \t]+', line.replace("\xa0", " "))]
    try:
        return [
            word.strip(" \t\xa0\x1a")
            for word in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:  # a field beyond the module's limit
        return line.split(delimiter)


def _rows(lines: list[tuple[int, str]], delimiter: str) -> list[_Row]:
    return [row for index, line in lines if (row := _Row(index, line, _split(line, delimiter))).filled]


def _delimiter(lines: list[tuple[int, str]]) -> str:
    """The one that gives a known header, or else numbers, or else two fields, on most lines."""
    tables = {d: _rows(lines, d) for d in (*_DELIMITERS, " ") if d == " " or any(d in line for _, line in lines)}
    splits = {d: sum(row.filled > 1 for row in rows) for d, rows in tables.items()}
    likely = sorted(
        (d for d in tables if d != " " and 2 * splits[d] >= len(tables[d]) and splits[d]), key=lambda d: -splits[d]
    )
    for delimiter in likely:
        if any(map(_named_columns, tables[delimiter][:_TITLE_ROWS])):
            return delimiter
    numbers = {d: sum(row.numbers((0, 1)) == 2 for row in rows) for d, rows in tables.items()}
    for delimiter in (*likely, " "):
        if 2 * numbers[delimiter] > splits[delimiter] or (numbers[delimiter] and delimiter != " "):
            return delimiter
    return likely[0] if likely else " "


def _named_columns(row: _Row) -> tuple[int, int] | None:
    """The source and target columns, if the row is a header that names them. The plainest names win."""
    words = row.words if len(row.line) < 4096 else []
    found = [[i for i, word in enumerate(words) if pattern.fullmatch(word)] for pattern in (_SOURCE, _TARGET)]
    if not all(found):
        return None
    source, target = (min(at, key=lambda i: (words[i] in ("start", "end"), len(words[i]))) for at in found)
    return source, target


def _known_header(
    text: Text, rows: list[_Row], commented: _Row, options: ReadOptions
) -> tuple[_Row | None, tuple[int, int]]:
    """The header row, where its words or --columns identify it, and the columns to read."""
    wanted = [part.strip().lower() for part in options.columns.split(",")] if options.columns else []
    positions = (
        (int(wanted[0]) - 1, int(wanted[1]) - 1)
        if wanted and all(re.fullmatch("[1-9][0-9]{0,5}", part) for part in wanted)
        else None
    )
    if wanted and not positions:
        for row in (*rows[:_TITLE_ROWS], commented):
            names = [name.lower() for name in row.fields]
            if set(wanted) <= set(names):
                return row, (names.index(wanted[0]), names.index(wanted[1]))
        raise InputError(
            f"{text.name} has no header with the columns {options.columns!r} (positions count from 1). "
            f"Its first row is {rows[0].line[:80]!r}."
        )
    if options.header is not False:
        for at, row in enumerate(rows[:_TITLE_ROWS]):
            # Under rows of its own width it is an edge between vertices that happen to have such names.
            alike = [above for above in rows[:at] if above.filled == row.filled]
            if (columns := _named_columns(row)) and (
                not alike or not _are_names_like(row, alike, rows[at + 1 :], columns)
            ):
                return row, positions or columns
        if len(commented.fields) == len(rows[0].fields) and (columns := _named_columns(commented)):
            return commented, positions or columns
    return None, positions or (0, 1)


def _are_names_like(header: _Row, above: list[_Row], below: list[_Row], columns: tuple[int, int]) -> bool:
    """Whether a header-like row lies among edges: numbers come before it, or names before it recur."""
    later = {name for row in (header, *below) for name in row.fields}
    return any(row.numbers(columns) == 2 or later.intersection(filter(None, row.fields)) for row in above)


def _are_numbers(rows: list[_Row], columns: tuple[int, int], under_header: bool) -> bool:
    """Whether ids are numbers, so that a stray word is an error. Rows above the first number may be a title."""
    first = 0 if under_header else next((i for i, row in enumerate(rows[:_TITLE_ROWS]) if row.numbers(columns)), 0)
    body = [row for row in rows[first:] if row.filled > 1]
    numeric = sum(row.numbers(columns) == 2 for row in body)
    words_above = [name for row in rows[:first] if row.filled > 1 for name in row.fields]
    return (2 * numeric >= len(body) and len(words_above) == len(set(words_above))) or numeric == len(body) > first


def _is_title(row: _Row, columns: tuple[int, int], numeric: bool, options: ReadOptions) -> bool:
    if options.header is False or (row.fields[0] and _NUMBER.fullmatch(row.fields[0])):
        return False
    return (row.filled < 2 and not row.numbers(columns)) or (
        numeric and (row.numbers(columns) == 0 or (row.filled > 2 and row.numbers(columns) < 2))
    )


def _refuse_if_ambiguous(
    text: Text, header: _Row | None, body: list[_Row], named: bool, delimiter: str, options: ReadOptions
) -> None:
    if options.columns is not None or not body:
        return
    widths = {len(row.fields) for row in body}
    if header and header.filled > 2 and widths == {len(header.fields)}:
        words = header.words
        if any(map(_EXTRA.fullmatch, words[:2])) or not all(map(_EXTRA.fullmatch, filter(None, words[2:]))):
            raise InputError(
                f"{text.name}: cannot tell the source and target among {header.line[:80]!r}. Name them with --columns."
            )
    if named and delimiter == " " and any(len(row.fields) > 2 and row.fields[2][:1].isalpha() for row in body):
        raise InputError(
            f"{text.name}: lines have more than two words, so names may hold spaces. Quote them, or pass --columns 1,2."
        )
    whole = max(widths) > 4 and all(name.isdigit() for row in body for name in row.fields)
    if whole and (len(widths) > 2 or min(widths) >= len(body) > 4):
        raise InputError(
            f"{text.name} looks like adjacency lists or a dense matrix. If it has one edge a line, pass --columns 1,2."
        )

"""Telling, from its first lines, how an edge list is laid out. Where they leave doubt, the error names the option."""

import re
from dataclasses import dataclass

from sccbench.errors import InputError, NoEdges, about
from sccbench.formats.dialect import doubts, punctuation
from sccbench.formats.dialect.rows import EXTRA, NUMBER, TITLE_ROWS, Row, delimiter_of, rows_of
from sccbench.formats.edges import direction
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.reading import Reading
from sccbench.formats.text.fields import MISSING_WORDS
from sccbench.formats.text.lines import Rewriting, Text, split
from sccbench.formats.text.scanner import Layout

_SAMPLE_ROWS = 1000
_LABELS = {",": "CSV", "\t": "TSV", " ": "edge list", "\x01": "Hive text"}
_GLUED = re.compile(r"(\s*[#%].*[^\d\s,])[ \t]*(\d+[ \t,]+\d+\s*)")
Columns = tuple[int, int]


@dataclass(kw_only=True)
class Dialect:
    layout: Layout
    comments: str
    notes: list[str]
    header: list[str]  # the names of the two columns, if a header is known to give them
    first_row_in_doubt: Row | None  # names with no header: this row is taken for an edge
    header_line: str | None
    spaces: tuple[str, str] | None  # where sources and targets are numbered apart
    possible_size: list[int]  # see `doubts.possible_size`
    marks: dict[str, int] | None  # what the words in the column `layout.mark` mean
    rewriting: Rewriting | None  # that the lines need first
    reading: Reading


@dataclass
class _Sample:
    delimiter: str
    rows: list[Row]
    commented: Row  # the last comment above them, which may be their header
    rewriting: Rewriting | None
    notes: list[str]


@dataclass(kw_only=True)
class _Table:
    """The sample, understood."""

    header: Row | None  # the last row above the edges
    header_is_known: bool  # by its words, or by --columns
    body: list[Row]
    columns: Columns
    numeric: bool  # the ids look like numbers
    named: bool  # they are read as names

    @property
    def heading(self) -> Row | None:
        """The header, unless it is a title of one field."""
        return self.header if self.header and self.header.filled > 1 else None


def sniff(text: Text, options: ReadOptions) -> Dialect:
    """Work out the layout, and leave `text` at the first edge."""
    comments = "#%" if options.comments is None else options.comments
    sample = _sample(text, comments, options.separator)
    with about(text.name):
        table = _read_table(sample, options)
        if doubt := _doubt(table, sample, options):
            raise InputError(doubt + _cure_for_first_row(table, options))
    notes = sample.notes + _notes(table, sample, options, text.line)
    titles = _titles(table)
    layout, (mark, marks) = _layout(table, sample.delimiter, options), _marks(table, titles, options)
    reading = Reading.of_columns(titles, table.columns, mark)
    reading.format = "tuples" if sample.rewriting else _LABELS.get(sample.delimiter, "CSV")
    if table.header:
        text.skip(table.header.index + 1)
    names = []
    if table.header and table.header_is_known:
        names = [table.header.fields[c] for c in table.columns if c < len(table.header.fields)]
    return Dialect(
        layout=layout if mark is None else layout._replace(events=True, mark=mark),
        comments=comments,
        notes=notes,
        header=names,
        first_row_in_doubt=_first_row_in_doubt(table, options),
        header_line=table.header.line if table.header else None,
        spaces=table.header.spaces(table.columns) if table.header else None,
        possible_size=doubts.possible_size(table.body) if _may_start_with_size(table, options) else [],
        marks=marks,
        rewriting=sample.rewriting,
        reading=reading,
    )


def _titles(table: _Table) -> list[str]:
    """Of each column, as far as there is a header."""
    width = len(table.body[0].fields)
    if table.heading and (table.header_is_known or len(table.heading.fields) == width):
        titles = table.heading.fields
        return titles if len(titles) <= width or titles[-1] else titles[:width]
    return [""] * (min(width, 3) if "{" in table.body[0].line else width - (table.body[0].fields[-1] == ""))


def _marks(table: _Table, titles: list[str], options: ReadOptions) -> tuple[int | None, dict[str, int] | None]:
    def values(column: int) -> list[str]:
        return [row.fields[column] for row in table.body if column < len(row.fields)]

    return direction.column_of_marks([] if options.sets_direction else titles, table.columns, values, any_title=True)


def _first_row_in_doubt(table: _Table, options: ReadOptions) -> Row | None:
    is_open = table.named and not table.numeric and options.header is None and not table.heading
    return table.body[0] if is_open else None


def _cure_for_first_row(table: _Table, options: ReadOptions) -> str:
    """So that following the advice about columns does not lead to a doubt about the header."""
    first = _first_row_in_doubt(table, options)
    later = {name for row in table.body[1:] for name in row.fields}
    if first and later and sum(name not in later for name in first.fields[:3]) > 1:
        return " With --columns, also pass --header if the first row names them, or else --no-header."
    return ""


def _may_start_with_size(table: _Table, options: ReadOptions) -> bool:
    settled = options.format or options.columns or options.header is not None
    return not (settled or table.named or table.header_is_known)


def _read_table(sample: _Sample, options: ReadOptions) -> _Table:
    known, columns = _known_header(sample, options)
    header, body = known, [row for row in sample.rows if known is None or row.index > known.index]
    numeric = _are_numbers(body, columns, under_header=known is not None)
    if known is None:
        header, body = _pass_titles(body, columns, numeric, options)
    if not body:
        raise NoEdges("it holds a header but no edges.")
    named = not numeric if options.names is None else options.names
    return _Table(
        header=header,
        header_is_known=known is not None,
        body=body,
        columns=columns,
        numeric=numeric,
        named=named,
    )


def _doubt(table: _Table, sample: _Sample, options: ReadOptions) -> str | None:
    if table.header and not positions_in(options):
        doubt = doubts.about_row_numbers(table.header, table.body)
        if doubt:
            return doubt
    if table.header_is_known or options.columns:
        return None
    index_mark = sample.commented if sample.commented.fields[:1] == ["#"] else None
    return doubts.about_unnamed_columns(table.header or index_mark, table.body, table.named, sample.delimiter)


def _layout(table: _Table, delimiter: str, options: ReadOptions) -> Layout:
    ids = [row.fields[c] for row in table.body for c in table.columns if c < len(row.fields)]
    layout = Layout(
        delimiter=ord(delimiter),
        source=table.columns[0],
        target=table.columns[1],
        named=table.named,
        quoted=table.named and _names_are_quoted(table),
        wary=options.comments is None and (table.named or min(table.columns) > 0),
        decimals=options.names is False or all("." in field for field in ids),
    )
    has_attributes = "{" in table.body[0].line  # NetworkX's, which have any number of words
    if table.named and not options.columns and not has_attributes:
        models = table.body if delimiter == " " else [table.heading or table.body[0]]
        layout = layout._replace(widest=max(len(row.fields) for row in models))
    return layout


def _names_are_quoted(table: _Table) -> bool:
    """As R writes them, which leaves NA bare."""
    cells = [(row.line, row.fields[c]) for row in table.body for c in table.columns if c < len(row.fields)]
    names = [(line, name.replace('"', '""')) for line, name in cells if name and name.lower() not in MISSING_WORDS]
    return bool(names) and all(f'"{name}"' in line for line, name in names)


def _notes(table: _Table, sample: _Sample, options: ReadOptions, first_line: int) -> list[str]:
    notes = []
    for row in sample.rows:
        surely_the_header = row is table.header and (table.header_is_known or options.header)
        if row.index < table.body[0].index and not surely_the_header:
            notes.append(f"line {first_line + row.index} was taken for a title or header: {row.line[:60]!r}")
    if not table.header and not options.columns:
        notes += doubts.remark_on_widths(table.body, table.named)
    return notes


def _marked(comments: str) -> str:
    return f"[{re.escape(comments)}]" if comments else "(?!)"


def pass_comments(text: Text, comments: str, notes: list[str]) -> str:
    """Those at the top. Returns the last. It may be a header that runs into the first edge, as one of SNAP's does."""
    mark, comment = _marked(comments), ""
    while (line := text.peek_line()) is not None and re.match(rf"\s*($|{mark}(\s|$|{mark}))", line):
        glued = _GLUED.fullmatch(line) if len(line) < 1000 and line.isascii() else None
        if glued and _is_two_ends(glued[1].lstrip(f"{comments} \t")):
            notes.append(f"line {text.line} is a header that runs into an edge, `{' '.join(glued[2].split())}`.")
            text.at += glued.start(2)
            return glued[1].strip()
        comment = line.strip() or comment
        text.skip()
    return comment


def _is_two_ends(words: str) -> bool:
    fields = re.split(r"[\s,]+", words)
    return len(fields) == 2 and Row(0, words, fields).ends() is not None


def _sample(text: Text, comments: str, delimiter: str | None) -> _Sample:
    notes: list[str] = []
    comment, is_filled = pass_comments(text, comments, notes), re.compile(rf"\s*+(?!{_marked(comments)})\S").match
    rewriting = punctuation.of_tuples(list(filter(is_filled, text.sample()[:_SAMPLE_ROWS])))
    text.rewrite(rewriting)
    sample = text.sample()[:_SAMPLE_ROWS]
    lines = [(index, line) for index, line in enumerate(sample) if is_filled(line)]
    delimiter = delimiter or delimiter_of(lines)
    rows = rows_of(lines, delimiter)
    if not rows:
        if sample:
            raise InputError(f"{text.name} holds no edges. If names start with # or %, pass --comments ''.")
        raise NoEdges(f"{text.name} holds no edges.")
    index = next((i for i in reversed(range(rows[0].index)) if sample[i].strip()), -1)
    comment = sample[index] if index >= 0 else comment
    fields = split(comment, delimiter)
    if delimiter == " " or fields[:1] != ["#"] or len(fields) != len(rows[0].fields):  # else `#` heads a column
        fields = split(comment.lstrip(f"{comments} \t"), delimiter)
    if not notes and re.search(r"[A-Za-z]{3}\d+[ \t,]\d+$", comment) and rows[0].numbers((0, 1)) == 2:
        notes.append(f"the comment {comment[-60:]!r} may run into the first edge. If so, break that line.")
    return _Sample(delimiter, rows, Row(index, comment, fields), rewriting, notes)


def positions_in(options: ReadOptions) -> Columns | None:
    match = re.fullmatch(r"\s*([1-9][0-9]{0,5})\s*,\s*([1-9][0-9]{0,5})\s*", options.columns or "")
    return (int(match[1]) - 1, int(match[2]) - 1) if match else None


def _known_header(sample: _Sample, options: ReadOptions) -> tuple[Row | None, Columns]:
    """The header row, where its words or --columns identify it, and the columns to read."""
    positions, candidates = positions_in(options), [*sample.rows[:TITLE_ROWS], sample.commented]
    if options.columns and not positions:
        for row in candidates:
            if columns := row.find(options.columns):
                return row, columns
        raise InputError(
            f"no header has the columns {options.columns!r} (positions count from 1). "
            f"The first row is {sample.rows[0].line[:80]!r}."
        )
    if options.header is not False:
        for row in candidates:
            columns = row.ends()
            if columns and _heads_the_rows(row, columns, sample):
                return row, positions or columns
    return None, positions or (0, 1)


def _heads_the_rows(row: Row, columns: Columns, sample: _Sample) -> bool:
    """A row with a header's words may instead be prose, or an edge between vertices that have such names."""
    below = [other for other in sample.rows if other.index > row.index]
    if row is sample.commented or sample.delimiter == " ":
        as_wide = not below or len(row.fields) == len(below[0].fields)
        plain = set(columns) == {0, 1} and (as_wide or row is not sample.commented)
        if not plain and (not as_wide or row.unknown_words(len(row.fields), columns)):
            return False
    later = {name for other in (row, *below) for name in other.fields if name}
    alike = (other for other in sample.rows if other.index < row.index and other.filled == row.filled)
    return not any(other.numbers(columns) == 2 or later.intersection(other.fields) for other in alike)


def _are_numbers(rows: list[Row], columns: Columns, under_header: bool) -> bool:
    """Whether ids are numbers, so that a stray word is an error. Rows above the first number may be a title."""
    first = 0 if under_header else next((i for i, row in enumerate(rows[:TITLE_ROWS]) if row.numbers(columns)), 0)
    body = [row for row in rows[first:] if row.filled > 1]
    body = [row for row in body if row.missing(columns) < 2] or body
    numeric = sum(row.numbers(columns) == 2 or row.numbers(columns) == row.missing(columns) == 1 for row in body)
    words_above = [name for row in rows[:first] if row.filled > 1 for name in row.fields]
    return (2 * numeric >= len(body) and len(words_above) == len(set(words_above))) or numeric == len(body) > first


def _pass_titles(
    rows: list[Row], columns: Columns, numeric: bool, options: ReadOptions
) -> tuple[Row | None, list[Row]]:
    """The last row above the edges, which may be a header of unknown words, and the edges."""

    def is_title(row: Row) -> bool:
        if options.header is False or NUMBER.fullmatch(row.fields[0]):
            return False
        return (numeric or row.filled < 2) and row.numbers(columns) < (2 if row.filled > 2 else 1)

    first = next((i for i, row in enumerate(rows[:-1]) if not is_title(row)), len(rows) - 1)
    only_titles_above = first == 0 or rows[first - 1].filled < 2
    if only_titles_above and (options.header or (options.header is None and _heads_numbers(rows[first:]))):
        first += 1
    return rows[first - 1] if first else None, rows[first:]


def _heads_numbers(rows: list[Row]) -> bool:
    """Whether the first row has a word such as `amount` above a column of numbers."""
    columns = (column for column, word in enumerate(rows[0].words) if EXTRA.fullmatch(word))
    return any(row.numbers((c, c)) for c in columns if c > 1 for row in rows[1:])

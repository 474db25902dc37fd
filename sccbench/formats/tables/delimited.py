"""Text as a table: its delimiter, its titles and header, the kind of its ids, and the scanner's layout for it."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import Aside, InputError, NoEdges
from sccbench.formats.options import Cure, Doubt, Note, ReadOptions
from sccbench.formats.tables import direction, doubts, traces
from sccbench.formats.tables.header import EXTRA, NUMBER, TITLE_ROWS, Row, heads_a_matrix, positions_in
from sccbench.formats.tables.table import SAMPLE_ROWS, Plan, Scanned, Table, partitions_in
from sccbench.formats.text.columns import FILL_IN, LONE, PADDED_NUMBERS, TOO_WIDE, ScannedColumns, scan_texts
from sccbench.formats.text.fields import MISSING_WORDS, NEVER_NAMES
from sccbench.formats.text.lines import MAX_LINE_BYTES, Rewriting, Text, split
from sccbench.formats.text.scanner import Layout
from sccbench.graph.edges import Edges
from sccbench.graph.strings import PackedStrings
from sccbench.support.wording import counted

_DELIMITERS = "\x01\t;,|"  # in order of preference; blanks are the last resort
_LABELS = {",": "CSV", "\t": "TSV", " ": "edge list", "\x01": "Hive text"}
_NETWORKX = re.compile(r"\S+ \S+ \{.*\}$")
_GLUED = re.compile(r"(\s*[#%].*[^\d\s,])[ \t]*(\d+[ \t,]+\d+\s*)")
_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_TUPLE = re.compile(r"\s*(\w*\([^()]*,[^()]*\)|\[[^\[\]]*,[^\[\]]*\]),?\s*")
_OPENING = re.compile(rb"(?<![^\r\n])[ \t]*\w*[(\[]")
_CLOSING = re.compile(rb"[)\]],?[ \t]*(?=[\r\n])")
_IN_QUOTES = re.compile(rb"""("[^"\r\n]*")|(?<![^ (\[,])u?'([^'\r\n]*)'(?=[ ,)\]])""")
_ONLY_NUMBERS = re.compile(rb"[-+.0-9()\[\], \t\r\n]*")
_AS_IT_IS = "To confirm this reading, pass --comments '#%'."
_AS_HEADER, _AS_EDGE = Cure("the first row is a header", header=True), Cure("the first row is an edge", header=False)
_MATRIX_TITLES = 4  # rows, among which a matrix's labels are looked for
_PADDING = " \t\xa0\x1a\ufeff"
_ERROR_CELL = re.compile(r"\s*#(N/A|[A-Z/0]{2,}[!?])[\s,;|]")  # which starts as a comment does
_CHUNK = 1 << 20  # lines
Columns = tuple[int, int]


@dataclass
class _Sample:
    delimiter: str
    rows: list[Row]
    commented: Row  # the last comment above them, which may be their header
    rewriting: Rewriting | None
    notes: list[str]


class TextTable(Table):
    """Made from the first lines of `text`, which it leaves at the first edge. `texts` may be replaced by parts."""

    is_text = True

    def __init__(self, text: Text, options: ReadOptions, implied: Sequence[str] = ()) -> None:
        self.name, self.done, self._text, self._options = text.name, text.stream.done, text, options
        self.texts: Iterable[Text] = [text]
        self.comments = "#%" if options.comments is None else options.comments
        sample = _sample(text, self.comments, options.separator)
        self.delimiter, self.rewriting = sample.delimiter, sample.rewriting
        self.label = "tuples" if sample.rewriting else _LABELS.get(sample.delimiter, "CSV")
        self.header, columns = _known_header(sample, options, implied)  # the last row above the edges
        self.header_is_known = self.header is not None
        self._body = [row for row in sample.rows if self.header is None or row.index > self.header.index]
        numeric = _are_numbers(self._body, columns, under_header=self.header_is_known)
        numeric &= not implied or self.header is None or max(columns) < len(self.header.fields)
        if self.header is None:
            self.header, self._body = _pass_titles(self._body, columns, numeric, options)
        if not self._body:
            raise NoEdges("it holds a header but no edges.")
        self.named = not numeric if options.names is None else options.names
        self.look = self.named, self.delimiter == " "
        self._heading = self.header if self.header and self.header.filled + len(implied) > 1 else None
        self.first_row_in_doubt = self.named and not numeric and options.header is None and not self._heading
        cells = zip_longest(*(row.fields for row in self._body))
        super().__init__(text.team, self._titles(sample), [[cell or None for cell in own] for own in cells])
        self._are_quoted = self.named and _names_are_quoted(self._body, columns)
        self._refuse_row_numbers()
        self.notes = sample.notes * (options.comments is None) + self._remark_on_titles(sample, text.line)
        text.skip(self.header.index + 1 if self.header else 0)

    def _titles(self, sample: _Sample) -> list[str]:
        first = self._body[0]
        width, heading = len(first.fields), self._heading
        if not heading and sample.commented.fields[:1] == ["#"] and len(sample.commented.fields) == width > 2:
            heading = sample.commented  # `#` heads the rows' numbers
        if heading and (self.header_is_known or len(heading.fields) == width):
            return heading.fields if len(heading.fields) <= width or heading.fields[-1] else heading.fields[:width]
        return [""] * (min(width, 3) if "{" in first.line else width - (first.fields[-1] == ""))

    def _refuse_row_numbers(self) -> None:
        """R writes each row's name before its fields, and no title above it. It quotes them all."""
        heading, firsts = self._heading, [row.fields[0] for row in self._body]
        if not heading or positions_in(self._options.columns) or len(set(firsts)) < len(firsts):
            return
        are_names = firsts == list(map(str, range(1, len(firsts) + 1))) or all(r.line[0] == '"' for r in self._body)
        if are_names and all(row.filled == len(heading.fields) + 1 for row in self._body):
            cause = "rows have one field more than the header. Give the ends' positions with --columns."
            raise Doubt(cause, Cure("the first names the row", columns="2,3"))

    def _remark_on_titles(self, sample: _Sample, first_line: int) -> list[str]:
        notes: list[str] = []
        is_sure = self.header_is_known or self._options.header
        for row in sample.rows:
            if self.header and row.index < self.header.index + (not is_sure):
                line = first_line + row.index
                cure = _AS_HEADER if row is self._heading else Cure(f"line {line} is a title", skip_lines=line)
                notes.append(Note(f"line {line} was taken for a title or header: {row.line[:60]!r}.", cure))
        return notes

    def imply(self, columns: dict[str, list[str | None]]) -> None:
        """Add those that the names of the parts' folders give, each with its first values."""
        if columns := {title: values for title, values in columns.items() if title not in self.titles}:
            self.sample = [*map(self.column, range(len(self.titles))), *columns.values()]
            self.titles, self.implied = [*self.titles, *columns], len(columns)

    def body(self) -> list[Row]:
        return self._body

    def layout(self, plan: Plan) -> Layout:
        options, marks = self._options, [*plan.ways, -1, -1]
        ids = [cell for end in plan.ends for cell in self.column(end) if cell]
        layout = Layout(
            delimiter=ord(self.delimiter),
            source=plan.ends[0],
            target=plan.ends[1],
            named=self.named,
            quoted=self._are_quoted,
            wary=options.comments is None and (self.named or min(plan.ends) > 0),
            decimals=options.names is False or all("." in cell for cell in ids),
            mark=marks[0],
            second_mark=marks[1],
        )
        return layout._replace(widest=self._widest() or layout.widest)

    def _widest(self) -> int | None:
        """The most fields that a line of names may have. NetworkX's attributes have any number of words."""
        if not self.named or self._options.columns or "{" in self._body[0].line:
            return None
        models = self._body if self.delimiter == " " else [self._heading or self._body[0]]
        return max(len(row.fields) for row in models)

    def scan(self, plan: Plan, options: ReadOptions) -> Scanned:
        scanned = scan_texts(self.team, self.texts, self.name, self.done, self.layout(plan), self.comments)
        if not len(scanned.columns[0]):
            raise NoEdges(f"{self.name} holds no edges.")
        edges = scanned.edges()
        self.notes += self.remarks_on(scanned)
        marks = [_marks(words, meaning) for words, meaning in zip(scanned.extras, plan.ways.values(), strict=False)]
        return edges, np.bitwise_or.reduce(marks) if marks else None

    def remarks_on(self, scanned: ScannedColumns) -> list[str]:
        is_padded = scanned.is_padded and self._options.names is None
        return self._remarks_on_lines(scanned.comments, scanned.joined) + [PADDED_NUMBERS] * is_padded

    def _remarks_on_lines(self, comments: int, joined: int) -> list[str]:
        notes: list[str] = []
        if comments and self._options.comments is None:
            cause = f"{counted(comments, 'line')} among the edges began as comments do, and was left out."
            notes.append(Note(cause, Cure("that is right", comments=self.comments)))
        if joined and self._options.format is None:
            were = counted(joined, "line break inside quotes was", "line breaks inside quotes were")
            notes.append(Aside(Note(f"{were} taken for part of a field.", Cure("that is right", format="edges"))))
        return notes

    def rows(self, columns: list[int]) -> Iterator[Sequence[str | None]]:
        stored, widest = len(self.titles) - self.implied, self._widest()
        is_any_word_a_name = self.named and not self._are_quoted
        lacking = {"", *NEVER_NAMES, *(() if is_any_word_a_name else (*MISSING_WORDS, "NA", "NaN", "None"))}
        for cells in self.cells(has_blanks=True):
            fields = [cell and cell.strip(_PADDING) for cell in cells]
            if widest and not self.implied and any(fields[widest:]):
                raise self._text.error(TOO_WIDE, line=self.line)
            if any(fields[:stored] if self.implied else fields):
                own = (fields[column] if column < len(fields) else "" for column in columns)
                yield [None if cell in lacking and not (cell and f'"{cell}"' in self.line) else cell for cell in own]
        self.notes += self._remarks_on_lines(self._skipped, self._joined)

    def cells(self, has_blanks: bool = False) -> Iterator[Sequence[str | None]]:
        stored, self._skipped, self._joined = len(self.titles) - self.implied, 0, 0
        for text in self.texts:
            self._text, self.line = text, ""
            implied = list(map(partitions_in(text.name.removeprefix(self.name)).get, self.titles[stored:]))
            for fields in self._fields(has_blanks):
                if fields:
                    yield [*[*fields, *[""] * stored][:stored], *implied] if implied else fields
                self._joined, self.line = self._joined + self.line.count("\n") - 1, ""

    def _fields(self, has_blanks: bool) -> Iterator[list[str]]:
        """`line` gathers the lines of a row."""

        def lines() -> Iterator[str]:
            for line in self._text.lines():
                if not self.line and line.lstrip()[:1] in tuple(self.comments) and not _ERROR_CELL.match(line):
                    self._skipped += 1
                else:
                    self.line += line
                    yield line

        if self.delimiter == " ":
            yield from (split(line.rstrip("\n\x1a"), " ") for line in lines())
            return
        csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
        has_blanks |= any(f'{self.delimiter} "' in row.line for row in self._body)
        try:
            yield from csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=has_blanks)
        except csv.Error as error:
            raise self._text.error(f"its quotes are not in order ({error}).", line=self.line) from None

    def missing(self, row: int, column: int) -> InputError:
        return self._text.error(f"an id is missing. {FILL_IN}", LONE, line=self.line)

    def question(self, edges: Edges, options: ReadOptions) -> None:
        """Any two fields pass for names, so some mistakes show only in the whole graph."""
        edges.reading.may_hide_missing &= not self._are_quoted
        if not isinstance(edges.ids, PackedStrings):
            if size := self.possible_size():
                _question_size(edges, size, is_like_an_edge=self._is_even())
        elif edges.lines:
            ends = [column[0] for column in edges.columns]
            is_open = self.first_row_in_doubt and edges.vertices < 2 * edges.lines and ends[0] != ends[1]
            if is_open and not any((column[1:] == end).any() for column in edges.columns for end in ends):
                cause = f"{edges.ids[ends[0]]!r} and {edges.ids[ends[1]]!r} occur only in the first row, like titles."
                raise Doubt(cause, _AS_HEADER, _AS_EDGE)
            words = edges.reading.ends.split(" → ") if self.header_is_known and not options.names else []
            if words and len(traces.among(edges, set(words))) == 2:
                cause = f"the header's words {words} are also vertices, as if it were repeated further down."
                edges.notes.append(Note(cause, Cure("they are names too", names=True)))

    def _is_even(self) -> bool:
        return self._body[0].filled == self._body[-1].filled

    def possible_size(self) -> list[int]:
        options = self._options
        is_settled = options.header is not None or ((options.format or options.columns) and self._is_even())
        return [] if is_settled or self.named or self.header_is_known else doubts.possible_size(self._body)


def _marks(first_words: Array, meaning: direction.Meaning) -> Array:
    marks = np.empty(len(first_words), np.uint8)
    for start in range(0, len(marks), _CHUNK):
        distinct, which = np.unique(first_words[start : start + _CHUNK].view(np.uint64), return_inverse=True)
        spelt = (number.to_bytes(direction.KEPT_BYTES).lstrip(b"\0") for number in distinct.tolist())
        words = (word.decode(errors="replace") for word in spelt)
        marks[start : start + _CHUNK] = np.fromiter(map(meaning, words), np.uint8)[which]
    return marks


def _question_size(edges: Edges, first_row: list[int], is_like_an_edge: bool) -> None:
    """The first row was read as an edge, but it counts the other rows, and bounds their ids."""
    *sizes, entries = first_row
    if entries != edges.lines - 1 or edges.all_ids.dtype != np.int64:
        return
    highest = [int(edges.all_ids[column[1:].max()]) for column in edges.columns]
    if highest[0] > sizes[0] or highest[1] > sizes[-1]:
        return
    cause = f"the first row, `{' '.join(map(str, first_row))}`, may be the graph's size."
    as_size = {"format": "mtx"} if sizes == sizes[:1] * 2 else {"header": True}
    cures = [Cure("it is the size", **as_size), Cure("it is an edge", format="edges") if is_like_an_edge else _AS_EDGE]
    if len(sizes) == 2 or entries > sizes[0]:
        raise Doubt(cause, *cures[: 1 + is_like_an_edge])
    edges.notes.append(Note(f"{cause} It was read as an edge.", *cures))


def _names_are_quoted(body: list[Row], columns: Columns) -> bool:
    """As R writes them, which leaves NA bare."""
    cells = [(row.line, row.fields[c]) for row in body for c in columns if c < len(row.fields)]
    names = [(line, name.replace('"', '""')) for line, name in cells if name and name.lower() not in MISSING_WORDS]
    return bool(names) and all(f'"{name}"' in line for line, name in names)


def _marked(comments: str) -> str:
    return f"[{re.escape(comments)}]" if comments else "(?!)"


def pass_comments(text: Text, comments: str, notes: list[str]) -> str:
    """Those at the top. Returns the last. It may be a header that runs into the first edge, as one of SNAP's does."""
    mark, comment = _marked(comments), ""
    while (line := text.peek_line()) is not None and re.match(rf"\s*($|{mark}(\s|$|{mark}))", line):
        glued = _GLUED.fullmatch(line) if len(line) < 1000 and line.isascii() else None
        if glued and _is_two_ends(glued[1].lstrip(f"{comments} \t")):
            notes.append(f"line {text.line} is a header that runs into an edge, {glued[2].strip()!r}. {_AS_IT_IS}")
            text.at += glued.start(2)
            return glued[1].strip()
        comment = line.strip() or comment
        text.skip()
    return comment


def _is_two_ends(words: str) -> bool:
    fields = re.split(r"[\s,]+", words)
    return len(fields) == 2 and Row.of(fields).ends() is not None


def _sample(text: Text, comments: str, delimiter: str | None) -> _Sample:
    notes: list[str] = []
    comment, is_filled = pass_comments(text, comments, notes), re.compile(rf"\s*+(?!{_marked(comments)})\S").match
    filled = list(filter(is_filled, text.sample()[:SAMPLE_ROWS]))
    are_tuples = filled and all(_TUPLE.fullmatch(_QUOTED.sub("", line)) for line in filled)
    rewriting = _without_brackets if are_tuples else None
    text.rewrite(rewriting)
    sample = text.sample()[:SAMPLE_ROWS]
    lines = [(index, line) for index, line in enumerate(sample) if is_filled(line)]
    delimiter = delimiter or _delimiter_of(lines)
    rows = _rows_of(lines, delimiter)
    if not rows:
        if sample:
            raise Doubt(f"{text.name} holds no edges.", Cure("names start with # or %", comments=""))
        raise NoEdges(f"{text.name} holds no edges.")
    index = next((i for i in reversed(range(rows[0].index)) if sample[i].strip()), -1)
    comment = sample[index] if index >= 0 else comment
    fields = split(comment, delimiter)
    if delimiter == " " or fields[:1] != ["#"] or len(fields) != len(rows[0].fields):  # else `#` heads a column
        fields = split(comment.lstrip(f"{comments} \t"), delimiter)
    if not notes and re.search(r"[A-Za-z]{3}\d+[ \t,]\d+$", comment) and rows[0].numbers((0, 1)) == 2:
        notes.append(f"the comment {comment[-60:]!r} may run into the first edge. If so, break that line. {_AS_IT_IS}")
    return _Sample(delimiter, rows, Row(index, comment, fields), rewriting, notes)


def _without_brackets(block: bytes) -> bytes:
    """CSV of tuples, as Spark, Scala and Python print them."""
    if _ONLY_NUMBERS.fullmatch(block):
        return block.translate(None, b"()[]")
    if b"'" in block:
        block = _IN_QUOTES.sub(lambda name: name[1] or b'"' + name[2].replace(b'"', b'""') + b'"', block)
    return _CLOSING.sub(b"", _OPENING.sub(b"", block))


def _rows_of(lines: list[tuple[int, str]], delimiter: str) -> list[Row]:
    rows = (Row(index, line, split(line, delimiter)) for index, line in lines)
    return [row for row in rows if row.filled]


def _delimiter_of(lines: list[tuple[int, str]]) -> str:
    """The one that gives a known header, or else numbers, or else two fields, on most lines."""
    if all(_NETWORKX.match(line) for _, line in lines):
        return " "
    if headed := [d for d in _DELIMITERS if d in lines[0][1] and Row.of(split(lines[0][1], d)).ends()]:
        return headed[0]
    tables = {d: _rows_of(lines, d) for d in (*_DELIMITERS, " ") if d == " " or any(d in line for _, line in lines)}
    splits = {d: sum(row.filled > 1 for row in rows) for d, rows in tables.items()}
    likely = [d for d in tables if d != " " and splits[d] and 2 * splits[d] >= len(tables[d])]
    if not likely:
        return " "
    likely.sort(key=lambda d: -splits[d])
    for delimiter in likely:
        if any(row.ends() for row in tables[delimiter][:TITLE_ROWS]):
            return delimiter
    numbers = {d: sum(row.numbers((0, 1)) == 2 for row in rows) for d, rows in tables.items()}
    for delimiter in likely:
        if numbers[delimiter]:
            return delimiter
    return likely[0] if 2 * numbers[" "] <= splits[" "] else " "


def _known_header(sample: _Sample, options: ReadOptions, implied: Sequence[str]) -> tuple[Row | None, Columns]:
    """The header row, where its words or --columns identify it, and the columns to read."""
    positions, candidates = positions_in(options.columns), [*sample.rows[:TITLE_ROWS], sample.commented]
    if options.columns and not positions:
        for row in candidates:
            if columns := Row.of([*row.fields, *implied]).find(options.columns):
                return row, columns
        first = f"The first row is {sample.rows[0].line[:80]!r}."
        raise InputError(f"no header has the columns {options.columns!r} (positions count from 1). {first}")
    if options.header is not False:
        for at, row in enumerate(sample.rows[:_MATRIX_TITLES] if not positions else ()):
            below = [other.fields for other in sample.rows[at + 1 :]]
            titles = [""] * (bool(below) and len(below[0]) == len(row.fields) + 1) + row.fields  # as R leaves it out
            if heads_a_matrix(titles := titles if titles[-1] else titles[:-1], below):
                return Row(row.index, row.line, titles), (0, 0)
        for row in candidates:
            columns = row.ends() or (Row.of([*row.fields, *implied]).ends() if implied and row.known_ends() else None)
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
    """Whether the first row has a word above a column of numbers: one such as `amount`, or any if all are new."""
    later = {name for row in rows[1:] for name in row.fields}
    are_new = len(rows[0].fields) > 2 and not any(name in later or NUMBER.fullmatch(name) for name in rows[0].fields)
    for column, word in enumerate(rows[0].words):
        numbers = [row.numbers((column, column)) for row in rows[1:] if any(row.fields[column : column + 1])]
        if (column > 1 and EXTRA.fullmatch(word) and any(numbers)) or (are_new and len(numbers) > 1 and all(numbers)):
            return True
    return False

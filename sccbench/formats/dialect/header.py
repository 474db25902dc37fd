"""Which columns of a table with a header hold the edges, or the vertices."""

import re
from urllib.parse import unquote

from sccbench.errors import InputError
from sccbench.formats.dialect import doubts
from sccbench.formats.dialect.rows import EXTRA, Row
from sccbench.formats.dialect.sniffing import positions_in
from sccbench.formats.edges.options import ReadOptions

# What a header calls the column of ids, the most certain first.
_ID_WORDS = (r".*:id(\(.*\))?", r"((node|vertex)[ _]?)?ids?", "nodes?|vertex|vertices|key|index", "names?|label")


def id_column(names: list[str]) -> int | None:
    for pattern in _ID_WORDS:
        for column, name in enumerate(names):
            if re.fullmatch(pattern, name, re.I):
                return column
    return None


def _header(names: list[str]) -> Row:
    return Row(0, ",".join(names), names)


def names_the_ends(names: list[str]) -> bool:
    return _header(names).ends() is not None


def partitions_in(path: str) -> dict[str, str]:
    """The columns that folders such as `year=2020` give a part."""
    pairs = (folder.partition("=") for folder in re.split(r"[/\\]", path)[:-1])
    return {unquote(key): unquote(value) for key, equals, value in pairs if equals}


def needs(implied: list[str], stored: list[str], options: ReadOptions) -> bool:
    """Whether an end may be among the columns that a table implies but does not store."""
    if options.columns or names_the_ends(stored):
        return bool(options.columns)
    is_short = len(stored) < 2 or any(map(EXTRA.fullmatch, _header(stored).words[:2]))
    return is_short or bool(_header(stored + implied).known_ends()) or names_the_ends(stored + implied)


def spaces_of(names: list[str], columns: tuple[int, int]) -> tuple[str, str] | None:
    return _header(names).spaces(columns)


def choose_columns(names: list[str], options: ReadOptions) -> tuple[tuple[int, int], tuple[str, str] | None]:
    """By the rules of CSV. Also returns the two spaces of ids, if the header names them."""
    header = _header(names)
    columns = _given(header, options) if options.columns else header.ends()
    if columns is None:
        if len(names) < 2:
            raise InputError(f"it needs a source and a target column, and has only {header.line!r}.")
        if doubt := doubts.about_header(header):
            raise InputError(doubt)
        columns = 0, 1
    return columns, header.spaces(columns)


def _given(header: Row, options: ReadOptions) -> tuple[int, int]:
    columns = header.find(options.columns or "") or positions_in(options)
    if columns is None or max(columns) >= len(header.fields):
        raise InputError(
            f"it has no columns {options.columns!r} (positions count from 1). It has {header.line[:200]!r}."
        )
    return columns

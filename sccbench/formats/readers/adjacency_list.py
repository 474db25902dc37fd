"""Adjacency lists, as NetworkX writes them: each line is a vertex, then its successors."""

import re

from sccbench.formats.dialect import punctuation
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.successor_lists import read_lists
from sccbench.formats.text.lines import Text

_AMONG_NUMBERS = " \t,;:|[]"


def read(text: Text, options: ReadOptions) -> Edges:
    comments = "#" if options.comments is None else options.comments
    while (line := text.skip_while(r"\s*$")) and line.lstrip()[0] in comments:
        text.skip()
    if options.header:
        text.skip()
    lines = [line for line in text.sample() if line.strip() and line.lstrip()[0] not in comments]
    mark = None if _are_numbers(lines) else punctuation.mark_after_vertex(lines)
    separators = _separators(lines, mark, options)
    text.rewrite(punctuation.without_mark(mark, separators[0]) if mark else None)
    edges = read_lists(text, options, separators, comments)
    edges.reading.ends = "first → the rest"
    return edges


def _are_numbers(lines: list[str]) -> bool:
    return all(letter.isdigit() or letter in f"-{_AMONG_NUMBERS}" for letter in set(_unquoted("".join(lines))))


def _unquoted(line: str) -> str:
    return re.sub(r'"[^"]*"', "", line)


def _separators(lines: list[str], mark: str | None, options: ReadOptions) -> str:
    if options.separator:
        return " \t" if options.separator == " " else options.separator
    lists = [re.split(mark, _unquoted(line), maxsplit=1)[-1].strip() if mark else _unquoted(line) for line in lines]
    if not mark and _are_numbers(lines):
        return _AMONG_NUMBERS
    brackets = "[]" if mark and all(re.fullmatch(r"\[.*\],?", names) for names in lists) else ""
    found = "".join(sign for sign in "\t,;" if any(sign in names for names in lists))
    has_bars = any("|" in names for names in lists) and not any(" " in names.replace(" | ", "") for names in lists)
    return (found or ("|" if has_bars else " ")) + brackets

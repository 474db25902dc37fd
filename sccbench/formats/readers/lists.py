"""Lines that list vertices: adjacency lists, Cytoscape's SIF, and paths along arrows."""

import re

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.formats.text.lines import Text
from sccbench.formats.text.words import read_lists
from sccbench.graph.edges import Edges

_AMONG_NUMBERS = " \t,;:|[]"
_MARK = r"(?::|->|=>|→)"
_ARROW = re.compile(r'("[^"\r\n]*")|-+>|=>|→|;(?=[ \t]*[\r\n])'.encode())


def read_sif(text: Text, options: ReadOptions) -> Edges:
    """Each line is a vertex alone, or a source, a relation, and its targets. Among tabs, names may hold spaces."""
    if options.comments is None:  # the format has none, so a name may start with `#`
        text.skip_while(r"\s*($|#\s)")
    seen = {"\t": False, " ": False}

    def separators(block: Array) -> str:
        has_tab = bool(np.any(block == ord("\t")))
        if has_tab and seen[" "] and not seen["\t"]:
            raise InputError(f"{text.name} has spaces between its words, and later tabs. Save it with one kind.")
        seen["\t"] |= has_tab
        seen[" "] |= bool(np.any(block == ord(" ")))
        return "\t" if seen["\t"] else " "

    edges = read_lists(text, options, separators, options.comments or "", "relation")
    edges.reading.ends, edges.reading.ignored = "first → third and later", ["the relation"]
    return edges


def read_paths(text: Text, options: ReadOptions) -> Edges:
    def without_arrows(block: bytes) -> bytes:
        if b"<-" in re.sub(rb'"[^"\r\n]*"', b"", block):
            raise InputError(f"{text.name} has an arrow that points left. Write every path from left to right.")
        return _ARROW.sub(lambda found: found[1] or b"\1", block)

    text.rewrite(without_arrows)
    edges = read_lists(text, options, lambda _: "\1", "#" if options.comments is None else options.comments, "path")
    edges.reading.ends = "each → the next"
    return edges


def read_successors(text: Text, options: ReadOptions) -> Edges:
    """As NetworkX writes them: each line is a vertex, then its successors."""
    comments = "#" if options.comments is None else options.comments
    text.skip_comments(comments)
    if options.header:
        text.skip()
    lines = [line for line in text.sample() if line.strip() and line.lstrip()[0] not in comments]
    mark = None if _are_numbers(lines) else _mark_after_vertex(lines)
    separators = _separators(lines, mark, options)
    if mark:  # a separator takes the place of each line's first
        pattern = re.compile(rf'(?<![^\r\n])((?:"[^"\r\n]*"|[^\r\n"])*?){mark}'.encode())
        text.rewrite(lambda block: pattern.sub(lambda line: line[1] + separators[0].encode(), block))
    edges = read_lists(text, options, lambda _: separators, comments, "successors")
    edges.reading.ends = "first → the rest"
    return edges


def _mark_after_vertex(lines: list[str]) -> str | None:
    """The pattern of what follows the vertex of each adjacency list, if anything does."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines]
    lists = [line for line in bare if re.search(rf"[\s,;]|{_MARK}", line)]
    spaced = rf"{_MARK}(?=\s|$)"
    if lists and all(re.search(spaced, line) for line in lists):
        return spaced
    is_single = all(len(re.findall(_MARK, line)) == 1 and "://" not in line for line in lists)
    return _MARK if lists and is_single and all(re.match(rf"[^\s,;]+?\s*{_MARK}", line) for line in lists) else None


def _are_numbers(lines: list[str]) -> bool:
    return all(letter in f"-0123456789{_AMONG_NUMBERS}" for letter in set(_unquoted("".join(lines))))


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

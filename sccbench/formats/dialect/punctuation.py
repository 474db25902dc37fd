"""Marks that programs print around ids, and that are no part of them: `(1, 2)`, and `app: db log`."""

import re

from sccbench.formats.text.lines import Rewriting

_QUOTED = re.compile(r"\"[^\"]*\"|'[^']*'")
_TUPLE = re.compile(r"\s*(\w*\([^()]*,[^()]*\)|\[[^\[\]]*,[^\[\]]*\]),?\s*")
_OPENING = re.compile(rb"(?<![^\r\n])[ \t]*\w*[(\[]")
_CLOSING = re.compile(rb"[)\]],?[ \t]*(?=[\r\n])")
_IN_QUOTES = re.compile(rb"""("[^"\r\n]*")|(?<![^ (\[,])u?'([^'\r\n]*)'(?=[ ,)\]])""")
_ONLY_NUMBERS = re.compile(rb"[-+.0-9()\[\], \t\r\n]*")
_MARK = r"(?::|->|=>|→)"


def of_tuples(lines: list[str]) -> Rewriting | None:
    """What makes CSV of the lines, if they are tuples as Spark, Scala and Python print them."""
    return _without_brackets if lines and all(_TUPLE.fullmatch(_QUOTED.sub("", line)) for line in lines) else None


def _without_brackets(block: bytes) -> bytes:
    if _ONLY_NUMBERS.fullmatch(block):
        return block.translate(None, b"()[]")
    if b"'" in block:
        block = _IN_QUOTES.sub(lambda name: name[1] or b'"' + name[2].replace(b'"', b'""') + b'"', block)
    return _CLOSING.sub(b"", _OPENING.sub(b"", block))


def mark_after_vertex(lines: list[str]) -> str | None:
    """The pattern of what follows the vertex of each adjacency list, if anything does."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip() for line in lines]
    lists = [line for line in bare if re.search(rf"[\s,;]|{_MARK}", line)]
    spaced = rf"{_MARK}(?=\s|$)"
    if lists and all(re.search(spaced, line) for line in lists):
        return spaced
    is_single = all(len(re.findall(_MARK, line)) == 1 and "://" not in line for line in lists)
    return _MARK if lists and is_single and all(re.match(rf"[^\s,;]+?\s*{_MARK}", line) for line in lists) else None


def without_mark(mark: str, separator: str) -> Rewriting:
    """What puts a separator in the place of each line's first mark."""
    pattern = re.compile(rf'(?<![^\r\n])((?:"[^"\r\n]*"|[^\r\n"])*?){mark}'.encode())
    return lambda block: pattern.sub(lambda line: line[1] + separator.encode(), block)

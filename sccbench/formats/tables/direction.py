"""Which ways an edge runs: its own mark decides, else the file's, else the format's default with a warning."""

import re
from collections.abc import Callable, Iterable
from functools import cache, partial

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.text.fields import MISSING_WORDS
from sccbench.graph.edges import Edges

NO_WAY, FORWARD, BACKWARD, BOTH_WAYS, UNMARKED = range(5)  # the marks of two columns are joined by `|`
Meaning = Callable[[object], int]  # of the values in one column
KEPT_BYTES = 8  # of a mark, by the scanner

_YES, _NO = ("true", "1", "yes", "t", "y"), ("false", "0", "no", "f", "n")
WORDS = {"directed": FORWARD, "undirected": BOTH_WAYS, "mutual": BOTH_WAYS, "": UNMARKED}
IS_DIRECTED = dict.fromkeys(_YES[:3], FORWARD) | dict.fromkeys(_NO[:3], BOTH_WAYS)
_WAYS = WORDS | dict.fromkeys(("forward", "ft", "->", "oneway", "one-way"), FORWARD)
_WAYS |= dict.fromkeys(("backward", "reverse", "tf", "<-"), BACKWARD)
_WAYS |= dict.fromkeys(("both", "<->", "--", "twoway", "two-way", "bidirectional"), BOTH_WAYS)
_IS_ONE_WAY = dict.fromkeys(_YES, FORWARD) | dict.fromkeys((*_NO, "", "reversible", "alternating"), BOTH_WAYS)
_IS_TWO_WAY = dict.fromkeys(_YES, BOTH_WAYS) | dict.fromkeys(_NO, FORWARD)
_TWO_WAY_TITLE = re.compile("twoway|2way|bothway|bidir|reciprocal|mutual|symmetric|undirected")
_WAY_BACK = re.compile("reverse|backward|rev|back|bwd")
_CHUNK = 1 << 20  # edges


def word_of(value: object) -> str:
    word = "" if value is None else str(value).strip().lower()
    return "" if word in MISSING_WORDS else word.removesuffix(".0")


def mark_of(value: object, vocabulary: dict[str, int], cure: str = "") -> int:
    word = word_of(value)
    for known, mark in vocabulary.items():
        if word in (known, known[:KEPT_BYTES]):
            return mark
    raise InputError(f"a direction is {value!r}, which is none of {', '.join(filter(None, vocabulary))}.{cure}")


def _by(vocabulary: dict[str, int]) -> Meaning:
    return partial(mark_of, vocabulary=vocabulary, cure=" Pass --directed or --undirected to take all edges alike.")


def plain_meaning(title: str, words: set[str]) -> Meaning | None:
    """Of a column that can only give each edge's direction, as Gephi's `Type` does. `title` has only letters."""
    vocabulary = WORDS | IS_DIRECTED if title in ("directed", "isdirected") else WORDS
    return _by(vocabulary) if words - {""} and words <= set(vocabulary) else None


def meanings(titles: list[str], words: set[str]) -> list[Meaning]:
    """Of the column that `--ways` names, or of its two: one for the way there, and one for the way back."""
    if len(titles) == 1:
        return [_by(_vocabulary(titles[0]))]
    closed = {"", *_NO} - (set() if words <= {"", "0", "1"} else {"0"})  # a cost may be 0
    return [partial(_if_open, way, closed) for way in (FORWARD, BACKWARD)]


def _vocabulary(title: str) -> dict[str, int]:
    if _TWO_WAY_TITLE.search(title):
        return _WAYS | _IS_TWO_WAY
    return _WAYS | _IS_ONE_WAY | {"-1": BACKWARD} | ({} if "oneway" in title else {"": UNMARKED})


def _if_open(way: int, closed: set[str], value: object) -> int:
    return NO_WAY if (word := word_of(value)) in closed or word.startswith("-") else way


def suspects(titles: dict[int, str], words: Callable[[int], set[str]]) -> list[int]:
    """One column or two that `--ways` could name."""
    for column, title in titles.items():
        is_question = "oneway" in title or _TWO_WAY_TITLE.search(title)
        if words(column) <= set(_vocabulary(title) if is_question else _WAYS) and words(column) - {""}:
            return [column]
        if _WAY_BACK.search(title):
            partners = {_WAY_BACK.sub(word, title) for word in ("", "forward", "fwd")} - {""}
            if there := [other for other in titles if titles[other] in partners]:
                return [there[0], column]
    return []


def marks_of(columns: Iterable[Iterable[object]], meanings: Iterable[Meaning]) -> Array:
    try:
        each = [np.fromiter(map(cache(meaning), own), np.uint8) for own, meaning in zip(columns, meanings, strict=True)]
    except TypeError as error:
        raise InputError("a direction is a list or an object, and not one value.") from error
    return np.asarray(np.bitwise_or.reduce(each))


def are_listed(edges: Edges, marks: Array) -> bool:
    """Whether the edges hold all that the marks of the first of them say, as OSMnx lists each street both ways."""
    if len(marks) > edges.lines or not np.isin(marks, (FORWARD, BOTH_WAYS, UNMARKED)).all():
        return False
    sources, targets = edges.columns
    rows = np.flatnonzero(marks == BOTH_WAYS)
    lacking = targets[rows].astype(np.int64) << 32 | sources[rows]
    for start in range(0, edges.lines, _CHUNK):
        chunk = slice(start, start + _CHUNK)
        near = np.isin(sources[chunk], lacking >> 32)
        lacking = np.setdiff1d(lacking, sources[chunk][near].astype(np.int64) << 32 | targets[chunk][near])
    return not len(lacking) and (len(rows) > 0 or len(marks) == edges.lines)


def apply(edges: Edges, marks: Array, default: int = FORWARD, warning: str | None = None) -> None:
    """To edges that were just read. The `warning` is for when the default is needed."""
    if (unmarked := marks == UNMARKED).any():
        marks = np.where(unmarked, np.uint8(default), marks)
        edges.notes += [warning] if warning else []
    if (back := marks == BACKWARD).any():
        sources, targets = edges.columns
        sources[back], targets[back] = targets[back], sources[back]
    if not marks.all():
        edges.columns, marks = [column[marks != NO_WAY] for column in edges.columns], marks[marks != NO_WAY]
    two_way = marks == BOTH_WAYS
    edges.symmetric = bool(two_way.all()) if len(marks) else default == BOTH_WAYS
    edges.two_way = two_way if two_way.any() and not edges.symmetric else None


def undeclared(attribute: str) -> str:
    """The warning of a format whose edges go both ways by default."""
    return (
        f"it has no `{attribute}`, so its unmarked edges were taken both ways, and each makes a cycle. "
        "Pass --directed if they run from source to target, or else --undirected."
    )

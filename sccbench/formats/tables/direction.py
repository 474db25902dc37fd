"""Which ways an edge runs: its own mark decides, else the file's, else the format's default with a warning."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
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
_CODES = {"f": FORWARD, "ft": FORWARD, "t": BACKWARD, "tf": BACKWARD, "b": BOTH_WAYS, "": BOTH_WAYS, "n": NO_WAY}
_WAYS = WORDS | {"closed": NO_WAY} | dict.fromkeys(("forward", "ft", "->", "oneway", "one-way"), FORWARD)
_WAYS |= dict.fromkeys(("backward", "reverse", "tf", "<-"), BACKWARD)
_WAYS |= dict.fromkeys(("both", "<->", "--", "twoway", "two-way", "bidirectional"), BOTH_WAYS)
_IS_ONE_WAY = dict.fromkeys(_YES, FORWARD) | dict.fromkeys((*_NO, "", "reversible", "alternating"), BOTH_WAYS)
_IS_TWO_WAY = dict.fromkeys(_YES, BOTH_WAYS) | dict.fromkeys(_NO, FORWARD)
_TWO_WAY_TITLE = re.compile("twoway|2way|bothway|bidir|reciprocal|mutual|symmetric|undirected")
_DIRECTION_TITLE = re.compile(rf"dir(ection|travel)?|traveldir.*|(is)?({_TWO_WAY_TITLE.pattern})(ectional)?")
TITLE = re.compile(rf"^(type|direction|(is.?)?directed)$|one.?way|reverse.?cost|^({_TWO_WAY_TITLE.pattern})$")
_COST = "cost|time|length|weight|dist"
_WAY_BACK = re.compile(rf"(.*?)(?:reverse|backward|bwd)(.*)|r(?:ev)?((?:{_COST}).*)")
_SAMPLED = 2048  # edges that go both ways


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
    return partial(mark_of, vocabulary=vocabulary, cure=" --directed or --undirected alone takes all edges alike.")


def plain_meaning(title: str, words: set[str]) -> Meaning | None:
    """Of a column that can only give each edge's direction, as Gephi's `Type` does. `title` has only letters."""
    vocabulary = WORDS | IS_DIRECTED if title in ("directed", "isdirected") else WORDS
    return _by(vocabulary) if words - {""} and words <= set(vocabulary) else None


def meanings(titles: list[str], words: set[str]) -> list[Meaning]:
    """Of the column that `--ways` names, or of its two: one for the way there, and one for the way back."""
    if len(titles) == 2:
        return [partial(_if_open, way, bool(re.search(_COST, titles[0]))) for way in (FORWARD, BACKWARD)]
    if words & {"ft", "tf", "b"}:  # the codes of Esri, Geofabrik and HERE
        return [_by(_CODES)]
    if _TWO_WAY_TITLE.search(titles[0]):
        return [_by(_WAYS | _IS_TWO_WAY)]
    return [_by(_WAYS | _IS_ONE_WAY | {"-1": BACKWARD} | ({} if "oneway" in titles[0] else {"": UNMARKED}))]


def _if_open(way: int, is_cost: bool, value: object) -> int:
    word = word_of(value)
    if re.match(r"[-+]?(\.?[0-9]|inf)", word):
        return NO_WAY if word[0] == "-" or (word == "0" and not is_cost) else way
    return mark_of(value, dict.fromkeys(_YES, way) | dict.fromkeys(("", *_NO), NO_WAY))


def lenient(meaning: Meaning) -> Meaning:
    """For a column that is not trusted, so that a word which is not known is no error."""

    def of(value: object) -> int:
        with suppress(InputError):
            return meaning(value)
        return NO_WAY

    return of


def suspects(titles: dict[int, str], words: Callable[[int], set[str]]) -> list[int]:
    """One column or two that `--ways` could name."""
    for column, title in titles.items():
        own = words(column) - {""}
        is_coded = own <= {*_CODES, *_YES, *_NO, "-1"} and _DIRECTION_TITLE.fullmatch(title)
        if own and (
            "oneway" in title
            or is_coded
            or (own <= set(_WAYS) and own != {"closed"})
            or own & {"undirected", "bidirectional"}
        ):
            return [column]
        if not own and TITLE.search(title):  # its values may come later
            return [column]
        if back := _WAY_BACK.fullmatch(title):
            before, after = back[1] or "", back[2] or back[3] or ""
            partners = {before + word + after for word in ("", "forward", "fwd")} - {""}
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
    """Whether the edges hold all that their marks say, to judge by a sample, as OSMnx lists each street both ways."""
    if not np.isin(marks, (FORWARD, BOTH_WAYS, UNMARKED)).all():
        return False
    (sources, targets), rows = edges.columns, np.flatnonzero(marks == BOTH_WAYS)
    rows = rows[:: len(rows) // _SAMPLED + 1]
    near = np.isin(sources, targets[rows])
    keys = sources[near].astype(np.int64) << 32 | targets[near]
    return bool(np.isin(targets[rows].astype(np.int64) << 32 | sources[rows], keys).all())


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

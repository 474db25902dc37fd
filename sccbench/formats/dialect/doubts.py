"""Edge lists whose first two columns may well not be the edges."""

import math
import re
from bisect import bisect_left

from sccbench.formats.dialect.rows import EXTRA, NUMBER, Row

_FEWEST_FOR_A_SIZE = 3  # lines; with fewer, an edge often equals their count by chance
_CHANCE = 1e-3  # numbers that are less likely than this to equal ids by accident are ids
_N_TRIPLE = re.compile(r"\s*(<[^<> ]*>|_:\S+)\s+<[^<> ]*>\s+\S.*\.\s*")
_LISTS = "Pass --format adjlist if a line is a vertex and its successors"


def about_row_numbers(header: Row, body: list[Row]) -> str | None:
    """R writes each row's number before its fields, and no name above it."""
    counted = all(row.fields[0] == str(number) for number, row in enumerate(body, 1))
    if counted and header.filled > 1 and all(row.filled == len(header.fields) + 1 for row in body):
        return "rows have one field more than the header, perhaps a row number. Pass --columns 2,3 or --columns 1,2."
    return None


def about_header(header: Row) -> str | None:
    """One that does not name the ends. The first two columns are safe only if the rest are weights, times and so on."""
    words, known = header.words, header.known_ends()
    if len(words) > 2:
        is_safe = not known and not any(map(EXTRA.fullmatch, words[:2]))
        is_safe &= all(map(EXTRA.fullmatch, filter(None, words[2:])))
    else:  # the other end can only be the other column
        is_safe = not known or not (any(column != side for column, side in known) or any(map(EXTRA.fullmatch, words)))
    if is_safe:
        return None
    if len({side for _, side in known}) == 1:
        column, side = known[0]
        found, lacking = ("target", "source") if side else ("source", "target")
        return (
            f"{header.fields[column]!r} is the {found}, but no column of {header.line[:80]!r} is known as the "
            f"{lacking}. Name both with --columns."
        )
    return f"cannot tell the source and target among {header.line[:80]!r}. Name them with --columns."


def about_unnamed_columns(header: Row | None, body: list[Row], named: bool, delimiter: str) -> str | None:
    widths = {len(row.fields) for row in body}
    if header and header.filled > 1 and widths == {len(header.fields)} and (doubt := about_header(header)):
        return doubt
    if named and _has_colons(body):
        return f"a colon follows the first name of every line. {_LISTS}, or else --columns 1,2."
    if named and min(widths) == max(widths) > 2 and len({row.fields[1] for row in body}) == 1 < len(body):
        return (
            f"every second field is {body[0].fields[1]!r}. Pass --columns 1,3, or if that is the target, --columns 1,2."
        )
    if all(_N_TRIPLE.fullmatch(row.line) for row in body):
        return "it looks like N-Triples. To read an edge from each subject to its object, pass --columns 1,3."
    if _is_matrix(body):
        return "it looks like a dense matrix; save it in sparse form. If it has one edge a line, pass --columns 1,2."
    if doubt := _about_further_ids(body, named):
        return doubt
    if named and delimiter == " " and any(len(row.fields) > 2 and row.fields[2][:1].isalpha() for row in body):
        return "lines have more than two words, so names may hold spaces. Quote them, or pass --columns, as 1,2 or 1,3."
    if (len(widths) > 2 and _all_digits(body)) or (named and _has_lists(body)):
        return (
            f"it looks like adjacency lists. {_LISTS}, --format metis for METIS, or --columns 1,2 if it has one edge a "
            "line."
        )
    return None


def _about_further_ids(body: list[Row], named: bool) -> str | None:
    """Fields after the second that hold the same ids as the first two."""
    firsts, seconds = ({row.fields[c] for row in body if c < len(row.fields)} - {""} for c in (0, 1))
    ids, further = firsts | seconds, {name for row in body for name in row.fields[2:] if name}
    is_ragged = len({row.filled for row in body}) > 1
    is_middle_apart = not firsts & seconds and bool(firsts & further) and not all(map(NUMBER.fullmatch, further))
    if not is_ragged:
        for column in range(2, max(len(row.fields) for row in body)):
            values = {row.fields[column] for row in body if column < len(row.fields)} - {""}
            if _are_ids(values, ids, named) or (named and is_middle_apart and values & firsts):
                lists = f" {_LISTS}." if len(firsts) == len(body) and not is_middle_apart else ""
                return (
                    f"field {column + 1} holds the same ids as the first two. Name the source and the target, "
                    f"as in --columns 1,{column + 1} or --columns 1,2.{lists}"
                )
    elif named and is_middle_apart:
        return "lines look like a source, a relation and its targets. Pass --format sif, or else --columns 1,2."
    elif _are_ids(further, ids, named) or _are_successors(body, further, ids):
        return f"lines differ in length, and their further fields are ids. {_LISTS}, or else --columns 1,2."
    return None


def _are_ids(values: set[str], ids: set[str], named: bool) -> bool:
    """Weights and times are often equal to small ids, so numbers count only where the ids lie far apart."""
    shared = values & ids
    if not shared or 2 * len(shared) < len(values):
        return False
    if not all(map(NUMBER.fullmatch, shared)):
        return named
    numbers = sorted({int(name) for name in ids if _is_count(name)})
    step, chance = math.gcd(*numbers) or 1, 1.0
    for number in (int(name) for name in shared if _is_count(name)):
        at = bisect_left(numbers, number)
        gaps = [abs(other - number) for other in numbers[max(at - 1, 0) : at + 2] if other != number]
        chance *= step / min(gaps, default=step)
    return len(shared) > 1 and chance < _CHANCE


def _are_successors(body: list[Row], further: set[str], ids: set[str]) -> bool:
    """Each vertex has one list, and a list names a vertex once. A weight that is left out where it is 1 does not."""
    lists = [[name for name in row.fields if name] for row in body]
    is_once = len({names[0] for names in lists}) == len(lists) and all(len(set(names)) == len(names) for names in lists)
    return is_once and 2 * len(further & ids) >= len(further) > 0


def possible_size(body: list[Row]) -> list[int]:
    """The first row's numbers, if for all that the sample shows they are `rows columns entries` or `vertices edges`."""
    if len(body) < 2 or len(body[0].fields) not in (2, 3) or not all(map(_is_count, body[0].fields)):
        return []
    *sizes, entries = map(int, body[0].fields)
    ids = [int(name) for row in body[1:] for name in row.fields[:2] if _is_count(name)]
    least = 1 if len(sizes) == 2 and sizes[0] == sizes[1] else _FEWEST_FOR_A_SIZE
    if entries < max(len(body) - 1, least) or max(ids, default=0) > max(sizes):
        return []
    return [*sizes, entries]


def remark_on_widths(body: list[Row], named: bool) -> list[str]:
    further = [name for row in body for name in row.fields[2:] if name]
    are_words = named and not any(NUMBER.fullmatch(name) or name.startswith("{") for name in further)
    if len({row.filled for row in body}) > 1 and (_all_digits(body) or are_words):
        return [
            "lines differ in length, and only two fields of each are read. For adjacency lists, pass --format adjlist."
        ]
    return []


def _is_count(name: str) -> bool:
    return name.isascii() and name.isdigit() and len(name) < 19


def _is_matrix(body: list[Row]) -> bool:
    if min(len(row.fields) for row in body) < len(body) or len(body) < 3:
        return False
    if not all(NUMBER.fullmatch(name) for row in body for name in row.fields):
        return False
    values = [[float(name) for name in row.fields] for row in body]
    if len(body) > 4:
        return True
    # So few short rows might as well be edges with weights and times.
    is_square = all(len(row) == len(body) for row in values)
    zeros_and_ones = all(value in (0, 1) for row in values for value in row)
    return is_square and (zeros_and_ones or all(row[i] == 0 for i, row in enumerate(values)))


def _has_colons(body: list[Row]) -> bool:
    """As in `app: db log`, whatever the delimiter was taken to be."""
    after_first = all(re.match(r"\s*[^\s,;:]+\s*:(\s|$)", row.line) for row in body)
    return after_first and all(row.line.count(":") == 1 for row in body)


def _has_lists(body: list[Row]) -> bool:
    """Whether a target is several of the sources with marks between them, or several numbers."""
    sources = {row.fields[0] for row in body}
    numbered = all(map(str.isdigit, sources))
    for row in body:
        parts = re.split(r"[,;|] ?| ", row.fields[1].strip("[]")) if len(row.fields) > 1 else []
        if len(parts) > 1 and numbered and all(map(str.isdigit, parts)):
            return True
        if (
            len(parts) > 1
            and row.fields[1] not in sources
            and re.search("[,;|]", row.fields[1])
            and sources >= set(parts)
        ):
            return True
    return False


def _all_digits(body: list[Row]) -> bool:
    return all(name.isdigit() for row in body for name in row.fields if name)

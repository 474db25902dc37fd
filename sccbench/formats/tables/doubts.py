"""Tables whose first two columns may well not be the edges, to judge by their rows."""

import math
import re
from bisect import bisect_left

from sccbench.formats.options import Cure, Doubt, Note
from sccbench.formats.tables.header import NUMBER, Row
from sccbench.formats.text.columns import AS_LISTS

_FEWEST_FOR_A_SIZE = 3  # lines; with fewer, an edge often equals their count by chance
_CHANCE = 1e-3  # numbers that are less likely than this to equal ids by accident are ids
_N_TRIPLE = re.compile(r"\s*(<[^<> ]*>|_:\S+)\s+<[^<> ]*>\s+\S.*\.\s*")
FIRST_TWO = Cure("the first two columns are the ends", columns="1,2")
_FIRST_AND_THIRD = Cure("the first and third are the ends", columns="1,3")
_AS_SIF = Cure("a line is a source, a relation and its targets", format="sif")


def about_rows(body: list[Row], named: bool, has_blanks: bool) -> Doubt | None:
    """`has_blanks` tells that they separate the fields."""
    widths = {len(row.fields) for row in body}
    if named and all(re.search(r"\s(-+>|=>|→)\s", row.line) for row in body) and has_blanks:
        return Doubt("each line has an arrow.", Cure("a line is a path along its arrows", format="paths"), AS_LISTS)
    if named and _has_colons(body):
        return Doubt("a colon follows the first name of every line.", AS_LISTS, FIRST_TWO)
    if named and min(widths) == max(widths) > 2 and len({row.fields[1] for row in body}) == 1 < len(body):
        return Doubt(f"every second field is {body[0].fields[1]!r}.", _FIRST_AND_THIRD, FIRST_TWO)
    if all(_N_TRIPLE.fullmatch(row.line) for row in body):
        return Doubt("it looks like N-Triples.", Cure("an edge runs from each subject to its object", columns="1,3"))
    if _is_matrix(body):
        return Doubt("it looks like a dense matrix. Label its rows and columns, or save it in sparse form.", FIRST_TWO)
    if doubt := _about_further_ids(body, named):
        return doubt
    if named and has_blanks and any(len(row.fields) > 2 and row.fields[2][:1].isalpha() for row in body):
        cause = "lines have more than two words, so names may hold spaces, and then need quotes."
        return Doubt(cause, FIRST_TWO, _FIRST_AND_THIRD)
    if (len(widths) > 2 and _all_digits(body)) or (named and _has_lists(body)):
        metis = Cure("it is a METIS file", format="metis")
        return Doubt("it looks like adjacency lists.", AS_LISTS, metis, FIRST_TWO)
    return None


def _about_further_ids(body: list[Row], named: bool) -> Doubt | None:
    """Fields after the second that hold the same ids as the first two."""
    firsts, seconds = ({row.fields[c] for row in body if c < len(row.fields)} - {""} for c in (0, 1))
    ids, further = firsts | seconds, {name for row in body for name in row.fields[2:] if name}
    is_ragged = len({row.filled for row in body}) > 1
    is_middle_apart = not firsts & seconds and bool(firsts & further) and not all(map(NUMBER.fullmatch, further))
    if not is_ragged:
        for column in range(2, max(len(row.fields) for row in body)):
            values = {row.fields[column] for row in body if column < len(row.fields)} - {""}
            if _are_ids(values, ids, named) or (named and is_middle_apart and values & firsts):
                cures = [Cure("that is the target", columns=f"1,{column + 1}")]
                cures += [FIRST_TWO, *[AS_LISTS] * (len(firsts) == len(body))] * (not is_middle_apart)
                return Doubt(f"field {column + 1} holds the same ids as the first two.", *cures)
    elif named and is_middle_apart:
        return Doubt("lines differ in length, and the second field looks like a relation.", _AS_SIF)
    elif _are_ids(further, ids, named) or _are_successors(body, further, ids):
        is_header = named and {name for row in body[1:] for name in row.fields if name}.isdisjoint(body[0].fields)
        lists = Cure(f"{AS_LISTS.when}, under a header", format="adjlist", header=True) if is_header else AS_LISTS
        return Doubt("lines differ in length, and their further fields are ids.", lists, FIRST_TWO)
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


def remarks(body: list[Row], named: bool) -> list[str]:
    """The lesser doubts."""
    if _second_field_counts(body):
        cause = "the second field counts up within each first one, as the number of a choice would."
        return [Note(f"{cause} Name the ends with --columns.", _FIRST_AND_THIRD)]
    further = [name for row in body for name in row.fields[2:] if name]
    are_words = named and not any(NUMBER.fullmatch(name) or name.startswith("{") for name in further)
    if len({row.filled for row in body}) > 1 and (_all_digits(body) or are_words):
        return [Note("lines differ in length, and only two fields of each are read.", AS_LISTS, FIRST_TWO)]
    return []


def _second_field_counts(body: list[Row]) -> bool:
    """As in PRISM's `state choice successor probability`, or in `point rank neighbour`."""
    rows = [row for row in body if len(row.fields) == len(body[-1].fields) > 2]
    if not all(_is_count(name) for row in rows for name in row.fields[:3]):
        return False
    counts: dict[str, set[int]] = {}
    for row in rows:
        counts.setdefault(row.fields[0], set()).add(int(row.fields[1]))
    used, thirds = set[int]().union(*counts.values()), {row.fields[2] for row in rows}
    are_counts = all(own == set(range(min(used), min(used) + len(own))) for own in counts.values())
    return are_counts and len(counts) > 3 and min(used) < 2 and len(used) < min(len(counts), len(thirds))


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

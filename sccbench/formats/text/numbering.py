"""From the scanner's codes to vertices: the ids that occur, renumbered in ascending order."""

import numpy as np

from sccbench.arrays import Array, Bitmap, Vertices
from sccbench.formats.text.scanner import NAMED
from sccbench.graph import bitmap, require_size
from sccbench.jit import Team, parallel

STRINGS = np.dtypes.StringDType()
_GRAIN = 1 << 16


def mark_numbers(team: Team, columns: list[Vertices], highest: int) -> Bitmap:
    """The set of codes up to `highest` that occur."""
    seen = bitmap.empty(highest + 1)
    for column in columns:
        _mark(team, len(column), column, seen)
    return seen


def rank_codes(team: Team, columns: list[Vertices], seen: Bitmap, below: int, places: Vertices) -> None:
    """Rewrite numbers as `below` plus their rank in `seen`, and names as their `places`."""
    ranks = bitmap.ranks(seen)
    for column in columns:
        _rank(team, len(column), column, seen, ranks, below, places)


def renumber(columns: list[Vertices], others: Array) -> Array:
    """Rewrite `columns` in place and return each vertex's id. `others` has the id of each named code."""
    team = Team.of_all_cores()
    highest = max(int(np.max(column, initial=0, where=column < NAMED if len(others) else True)) for column in columns)
    seen = mark_numbers(team, columns, highest)
    numbers = bitmap.members(team, seen).astype(np.int64)
    require_size(len(numbers) + len(others))
    order = np.argsort(others, kind="stable")
    others = others[order]
    below = 0 if others.dtype == STRINGS else int(np.searchsorted(others, 0))
    places = np.empty(len(others), np.uint32)
    places[order] = np.r_[:below, below + len(numbers) : len(others) + len(numbers)]
    rank_codes(team, columns, seen, below, places)
    if others.dtype == STRINGS:
        return others
    ids = np.concatenate([others[:below], numbers.astype(others.dtype), others[below:]])
    return ids if ids.dtype == np.int64 else np.array([str(number) for number in ids], STRINGS)


def whole_numbers(digits: list[bytes]) -> Array:
    """As int64 if they all fit, or else as Python's own integers."""
    try:
        return np.fromiter(map(int, digits), np.int64, len(digits))
    except OverflowError:
        return np.fromiter(map(int, digits), object, len(digits))


@parallel(_GRAIN)
def _mark(start: int, stop: int, codes: Vertices, seen: Bitmap) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        if codes[at] < NAMED:
            bitmap.put(seen, codes[at])


@parallel(_GRAIN)
def _rank(start: int, stop: int, codes: Vertices, seen: Bitmap, ranks: Array, below: int, places: Vertices) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        code = codes[at]
        codes[at] = below + bitmap.rank(seen, ranks, code) if code < NAMED else places[code - NAMED]

"""KONECT's `out.*` files: an edge list under a line such as `% asym unweighted`."""

import re

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.errors import InputError
from sccbench.formats.edges import Edges
from sccbench.formats.text.columns import scan_columns
from sccbench.formats.text.lines import Text
from sccbench.formats.text.names import as_list
from sccbench.formats.text.numbering import STRINGS, renumber, whole_numbers
from sccbench.formats.text.scanner import NAMED, Layout

SIGNATURE = re.compile(r"\s*%[ \t]*(asym|sym|bip)((?:[ \t]+\S+){0,2})[ \t]*(\n|$)", re.I)


def read(text: Text) -> Edges:
    first = SIGNATURE.match(text.peek_line() or "")
    if not first:
        raise text.error("expected KONECT's first line, such as `% asym unweighted`.")
    kind, dynamic = first[1].lower(), "dynamic" in first[2].lower().split()
    text.skip()
    counts = re.fullmatch(r"%\s*([0-9]{1,18})\s+\d+\s+\d+\s*", text.peek_line() or "")
    scanned = scan_columns(text, Layout(events=dynamic), "%#")
    columns, large = scanned.columns, whole_numbers(as_list(scanned.names))
    lines = len(columns[0])
    if not lines:
        raise InputError(f"{text.name} holds no edges.")
    ids = _number_two_sides(columns, large) if kind == "bip" else renumber(columns, large)
    edges = Edges(len(ids), columns, ids, symmetric=kind != "asym")
    if dynamic:
        columns[:] = _surviving(np.sort(columns, axis=0) if edges.symmetric else np.array(columns), scanned.events)
    if counts and int(counts[1]) != lines:
        edges.notes.append(f"the header says {int(counts[1]):,} edge lines, but there are {lines:,}.")
    return edges


def _number_two_sides(columns: list[Vertices], large: Array) -> Array:
    """Both sides of a bipartite file count from 1, so the ids become `left:1`, `right:1` and so on."""
    sides: list[Array] = []
    for side, column in zip(("left:", "right:"), columns, strict=True):
        named = column >= NAMED
        used, column[named] = np.unique(column[named] - NAMED, return_inverse=True)
        column[named] += NAMED
        ids = renumber([column], large[used])
        column += sum(map(len, sides))
        sides.append(np.strings.add(side, ids.astype(STRINGS)))
    return np.concatenate(sides)


def _surviving(pairs: Array, events: Array) -> list[Vertices]:
    """The edges whose last event, by time and then by line, is not a removal."""
    order = np.lexsort((events >> 1, pairs[1], pairs[0]))
    pairs, removed = pairs[:, order], events[order] & 1
    last = np.append((pairs[:, 1:] != pairs[:, :-1]).any(axis=0), True)
    return [column[last & (removed == 0)] for column in pairs]

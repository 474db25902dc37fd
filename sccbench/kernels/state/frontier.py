"""A queue that many threads append to. Each fills an outbox on its stack and reserves room for all of it at once.

A hub is a vertex whose list is too long to leave to one thread. It is set aside, and its list is shared in slices.
"""

import numpy as np

from sccbench.arrays import Array, Csr, Vertices
from sccbench.graph import Graph
from sccbench.graph.csr import neighbours
from sccbench.jit import Team, atomic_add, inline, inline_view, view

OUTBOX = 1024  # one atomic per this many appends
GRAIN = 256  # frontier vertices that a thread claims at a time
FEWEST_PUSHERS = 3  # the atomics of a shared queue cost about what a second thread gains
UNLIMITED = 2**62

_HUB = 16  # times `Team.serial_below`, in edges: a longer list is worth a loop of its own


def longest_list(team: Team) -> int:
    """The most edges of one vertex that are left to one thread."""
    return _HUB * max(team.serial_below, 1) if team.threads >= FEWEST_PUSHERS else UNLIMITED


def room_for_hubs(team: Team, graph: Graph) -> Vertices:
    """For the hubs of one direction."""
    return np.empty(min(graph.edges // longest_list(team), graph.vertices) + 1, np.uint32)


@inline_view
def list_unless_hub(edges: Csr, v: int, longest: int, hubs: Vertices, counts: Array, field: int) -> Vertices:
    """v's list; or if that is too long, an empty one, and v joins the first `counts[field]` of `hubs`."""
    others = neighbours(edges, v)
    size = len(others)
    if size > longest:
        hubs[atomic_add(counts, field, 1)] = v
        size = 0
    return view(others, 0, size)


@inline_view
def slice_of_hub(edges: Csr, hubs: Vertices, number: int, slices: int) -> Vertices:
    """Each hub's list is cut into `slices`, and they are numbered through."""
    others, part = neighbours(edges, hubs[number // slices]), number % slices
    return view(others, len(others) * part // slices, len(others) * (part + 1) // slices)


@inline
def flush(outbox: Array, held: int, queue: Array, tail: Array) -> None:
    at = atomic_add(tail, 0, held) if held else 0
    for i in range(held):
        queue[np.uint64(at + i)] = outbox[i]


@inline
def post(outbox: Array, held: int, item: int, queue: Array, tail: Array) -> int:
    """Append `item`, and return how many the outbox then holds. `flush` what is left at the end."""
    outbox[np.uint64(held)] = item
    if held + 1 < len(outbox):
        return held + 1
    flush(outbox, held + 1, queue, tail)
    return 0

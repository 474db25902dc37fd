"""Disjoint vertex sets for task-parallel steps: the hybrid representation of section 4.1 of Hong et al.

`order` lists the unresolved vertices so that each set is one stretch of it, and a vertex's word is its position.
A stretch gives a random pivot in constant time, and a position tells membership as a colour would, so colours never
run out. A search swaps what it finds to the front of the stretch: splitting a set costs only what was visited.

A task owns its stretch of `order`, `work` and `spare`, and its vertices' words. The words that it reads of other
tasks' vertices may be changing, but always lie outside its stretch.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Csr, Uint32s, Vertices
from sccbench.graph import bitmap, building
from sccbench.graph.csr import neighbours
from sccbench.graph.hashing import random_below
from sccbench.jit import helper, inline, parallel, prefetch
from sccbench.kernels.state.run import DONE, Run


class Subgraphs(NamedTuple):
    order: Vertices
    state: Uint32s
    work: Vertices  # a search's stack or queue
    spare: Vertices  # for the algorithm's own use
    seed: int


def arrange(run: Run, keys: Vertices | None = None) -> tuple[Subgraphs, Array]:
    """One set for each key, by default each colour, and the bounds between the sets."""
    vertices = bitmap.members(run.team, run.alive)
    keys = run.state[vertices] if keys is None else keys
    bounds, order = building.group(run.team, int(keys.max(initial=0)) + 1, [keys, vertices])
    _number(run.team, len(order), order, run.state)
    sets = Subgraphs(order, run.state, run.queue, np.empty_like(order), run.seed)
    return sets, np.append(0, bounds[1:][bounds[1:] > bounds[:-1]])


@inline
def holds(sets: Subgraphs, start: int, stop: int, v: int) -> bool:
    return bool(np.uint64(sets.state[v] - start) < np.uint64(stop - start))


@inline
def links_within(edges: Csr, sets: Subgraphs, start: int, stop: int, v: int) -> int:
    links = 0
    for w in neighbours(edges, v):
        links += holds(sets, start, stop, w) & (w != v)
    return links


@inline
def move(sets: Subgraphs, v: int, position: int) -> None:
    """Swap v with the vertex at `position`."""
    old, other = sets.state[v], sets.order[np.uint64(position)]
    sets.order[old], sets.state[other] = other, old
    sets.order[np.uint64(position)], sets.state[v] = v, position


@inline
def random_position(sets: Subgraphs, start: int, stop: int) -> int:
    """A position in the stretch that depends on the seed and the stretch, and not on which thread asks."""
    return start + random_below(sets.seed, start << 32 | stop, stop - start)


@helper
def first_by_scanning(sets: Subgraphs, start: int, stop: int) -> np.uint32:
    """A member of the stretch, found as it must be where there are only colours and no lists."""
    v = np.uint64(0)
    while not holds(sets, start, stop, v):
        v += np.uint64(1)
    return np.uint32(v)


@inline
def resolve(sets: Subgraphs, start: int, stop: int) -> None:
    """Record the stretch as one SCC."""
    for position in range(start, stop):
        sets.state[sets.order[position]] = DONE | sets.order[start]


@helper
def traverse(
    edges: Csr, sets: Subgraphs, work: Vertices, start: int, middle: int, stop: int, sources: int, breadth_first: bool
) -> tuple[int, int]:
    """Search two neighbouring stretches from the first `sources` vertices of `work[start:]`.

    What is found in each moves to its front, and the ends of those two fronts are returned. A breadth-first search
    leaves its order of visits in `work`.
    """
    first, second = start, middle
    head, top = start, start + sources
    for at in range(head, top):
        first, second = _admit(sets, work[at], middle, first, second)
    while head < top:
        if breadth_first:
            v = work[np.uint64(head)]
            head += 1
        else:
            top -= 1
            v = work[np.uint64(top)]
        for w in neighbours(edges, v):
            if holds(sets, first, middle, w) | holds(sets, second, stop, w):
                first, second = _admit(sets, w, middle, first, second)
                prefetch(edges.indices, edges.indptr[w])
                work[np.uint64(top)] = w
                top += 1
    return first, second


@inline
def _admit(sets: Subgraphs, v: int, middle: int, first: int, second: int) -> tuple[int, int]:
    if sets.state[v] < middle:
        move(sets, v, first)
        return first + 1, second
    move(sets, v, second)
    return first, second + 1


@inline
def forward_backward(
    forward: Csr, backward: Csr, sets: Subgraphs, start: int, stop: int, pivot: int, breadth_first: bool
) -> tuple[int, int, int]:
    """Resolve the pivot's SCC, and return where the forward-only, backward-only and unreached sets begin.

    Breadth-first orders are left in `work` (forward) and `spare` (backward).
    """
    sets.work[start] = sets.spare[start] = pivot
    one = np.int64(1)
    reached, _ = traverse(forward, sets, sets.work, start, stop, stop, one, breadth_first)
    component, rest = traverse(backward, sets, sets.spare, start, reached, stop, one, breadth_first)
    resolve(sets, start, component)
    return component, reached, rest


@helper
def trim_stretch(forward: Csr, backward: Csr, sets: Subgraphs, degrees: Array, start: int, stop: int) -> int:
    """Trim one set to its fixed point on one thread, and return where the survivors begin."""
    first = start
    for side in range(2):
        along, against = (backward, forward) if side else (forward, backward)
        top = first
        for position in range(first, stop):
            v = sets.order[position]
            degrees[v] = links_within(against, sets, first, stop, v)
            if degrees[v] == 0:
                sets.work[top] = v
                top += 1
        while first < top:
            v = sets.work[first]
            move(sets, v, first)
            sets.state[v] = DONE | v
            first += 1
            for w in neighbours(along, v):
                if holds(sets, first, stop, w):
                    degrees[w] -= 1
                    if degrees[w] == 0:
                        sets.work[top] = w
                        top += 1
    return first


@parallel(1 << 14)
def _number(start: int, stop: int, order: Vertices, state: Uint32s) -> None:
    for position in range(start, stop):
        state[order[position]] = position

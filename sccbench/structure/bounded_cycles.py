"""Every simple cycle up to a length, once each and in lexical order, however many threads look for them.

A cycle is found from its least vertex, the *root*, by a depth-first search within the root's SCC. A breadth-first
search backward from the root gives each vertex's distance back to it, and the path takes no vertex that is too far.
That search goes one level further whenever the path has taken as many steps as the level would cost.

Each thread has a *lane*: the state of one such search, which it can leave at any step. So a round of all lanes is
short and fills no more than their buffers, and between rounds the cycles of the finished roots are handed on.
"""

from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from typing import NamedTuple

import numpy as np

from sccbench.arrays import Array, Csr, Flags, Int64s, Rows, Uint32s
from sccbench.errors import SccbenchError
from sccbench.graph import building
from sccbench.graph.csr import degree, neighbours
from sccbench.jit import atomic_add, inline, parallel, view
from sccbench.kernels.state.components import Components
from sccbench.structure.inner_edges import inner_edges
from sccbench.support import memory
from sccbench.support.progress import FractionBar

LIMIT = 10_000_000  # cycles, unless the caller says otherwise; as Python's lists they take about a gigabyte
_STEPS = 1 << 22  # of a lane in one round: some hundredths of a second
_BUFFER = 1 << 17  # vertices of the cycles that a lane finds in one round
_ROOTS = 8  # that a lane claims at a time
_LANE_BYTES = 9  # for each vertex
_NONE_LEFT = 2**62
# A lane's state. `_DEPTH` is its path's length, or 0 between roots. The backward search has gone `_REACH` levels, and
# its last one is `queue[_HEAD:_TAIL]`. `_OWED` is the steps that the path must take before the next level.
_ROOT, _LAST_ROOT, _DEPTH, _REACH, _HEAD, _TAIL, _OWED, _ROOM, _FOUND = range(9)
_STATE_WORDS = 16  # two cache lines


class _Search(NamedTuple):
    forward: Csr
    backward: Csr
    longest: int
    is_least: bool  # whether a root must be its cycles' least vertex
    roots: Int64s  # the next that is unclaimed, and the end of them


class _Lanes(NamedTuple):
    states: Rows[Int64s]
    paths: Rows[Uint32s]
    cursors: Rows[Int64s]  # the next edge of each vertex of the path
    on_path: Rows[Flags]
    distances: Rows[Uint32s]  # 0 where it is not known
    queues: Rows[Uint32s]
    vertices: Rows[Uint32s]  # of the cycles that were found in this round
    ends: Rows[Int64s]  # of those cycles


def cycles_up_to(
    components: Components, longest: int, through: int | None, limit: int | None, looped: Array | None = None
) -> Iterator[Csr]:
    """In batches, with a row for each. With `through`, only that vertex's, which then start there.

    The self-loops of the `looped` vertices come first.
    """
    count, loops = 0, [] if looped is None else [Csr(np.arange(len(looped) + 1), looped)]
    for batch in chain(loops, _batches(components, longest, through)):
        count += len(batch.indptr) - 1
        if limit is not None and count > limit:
            raise SccbenchError(
                f"there are more than {limit:,} cycles of up to {longest:,} vertices, which is the limit. "
                "Raise the limit, lower the length, or ask only for those through one vertex."
            )
        yield batch


def _batches(components: Components, longest: int, through: int | None) -> Iterator[Csr]:
    team, labels = components.team, components.labels
    is_wanted = components.sizes[labels] > 1
    members = np.flatnonzero(is_wanted if through is None else is_wanted & (labels == labels[through])).astype(
        np.uint32
    )
    if not len(members):
        return
    forward = inner_edges(components, Csr(np.array([0, len(members)]), members))
    first = 0 if through is None else int(np.searchsorted(members, through))
    roots = np.array([first, len(members) if through is None else first + 1])
    longest = min(longest, int(components.sizes.max()))
    search = _Search(forward, building.transpose(team, forward), longest, through is None, roots)
    count = max(min(team.threads, roots[1] - first, memory.budget() // 2 // (_LANE_BYTES * len(members))), 1)
    lanes, room = _lanes(count, len(members), longest), max(_BUFFER, longest)
    held = [(np.empty(0, np.int64), np.empty(0, np.uint32))] * count  # each lane's lengths and vertices
    with closing(FractionBar("listing cycles")) as shown:
        while lanes.states[:, _ROOT].min() < _NONE_LEFT:
            lanes.states[:, _ROOM] = [room if len(vertices) < room else 0 for _, vertices in held]
            _advance(team, count, search, lanes)
            for lane, found in enumerate(lanes.states[:, _FOUND].tolist()):
                ends = lanes.ends[lane, : found + 1]
                held[lane] = (
                    np.append(held[lane][0], np.diff(ends)),
                    np.append(held[lane][1], lanes.vertices[lane, : ends[-1]]),
                )
            least = int(lanes.states[:, _ROOT].min())
            starts, vertices = _taken_up_to(least, held)
            if len(vertices):
                yield Csr(starts, members[vertices])
            shown.reach(min(least / len(members), 1) if through is None else 0)


def _lanes(count: int, vertices: int, longest: int) -> _Lanes:
    room, padded = max(_BUFFER, longest), longest + 2 * _STATE_WORDS
    return _Lanes(
        states=np.zeros((count, _STATE_WORDS), np.int64),
        paths=np.empty((count, padded), np.uint32),
        cursors=np.empty((count, padded), np.int64),
        on_path=np.zeros((count, vertices), np.bool_),
        distances=np.zeros((count, vertices), np.uint32),
        queues=np.empty((count, vertices), np.uint32),
        vertices=np.empty((count, room), np.uint32),
        ends=np.zeros((count, room // 2 + 1), np.int64),
    )


def _taken_up_to(root: int, held: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Remove the cycles whose roots are no greater, and return their starts and vertices in the order of the roots."""
    parts = []
    for lane, (lengths, vertices) in enumerate(held):
        starts = np.append(0, np.cumsum(lengths))
        count = np.searchsorted(vertices[starts[:-1]].astype(np.int64), root, side="right")
        parts.append((lengths[:count], vertices[: starts[count]]))
        held[lane] = lengths[count:], vertices[starts[count] :]
    lengths, vertices = map(np.concatenate, zip(*parts, strict=True))
    old_starts = np.cumsum(lengths) - lengths
    order = np.argsort(vertices[old_starts], kind="stable")
    starts = np.append(0, np.cumsum(lengths[order]))
    return starts, vertices[np.repeat(old_starts[order] - starts[:-1], lengths[order]) + np.arange(len(vertices))]


@parallel(1)
def _advance(lane: int, _: int, search: _Search, lanes: _Lanes) -> None:
    """Go on until the lane has taken its steps, has filled its room, or has no root left."""
    graph, state, path, cursors = search.forward, lanes.states[lane], lanes.paths[lane], lanes.cursors[lane]
    on_path, distances, out, ends = lanes.on_path[lane], lanes.distances[lane], lanes.vertices[lane], lanes.ends[lane]
    steps, found, depth = 0, 0, state[_DEPTH]
    while steps < _STEPS and ends[found] + search.longest <= state[_ROOM]:
        if depth == 0:
            if not _take_root(search, state, distances, lanes.queues[lane]):
                break
            path[0], cursors[0], on_path[state[_ROOT]], depth = state[_ROOT], graph.indptr[state[_ROOT]], True, 1
        floor = state[_ROOT] if search.is_least else -1
        if state[_OWED] <= 0 and state[_REACH] < search.longest - 1 and state[_HEAD] < state[_TAIL]:
            steps += _reach_further(search.backward, floor, state, distances, lanes.queues[lane])
        left = search.longest - depth  # edges from the next vertex back to the root
        may_be_further = state[_REACH] < left and state[_HEAD] < state[_TAIL]
        start = at = cursors[depth - 1]
        stop = graph.indptr[np.int64(path[depth - 1]) + 1]
        while at < stop:
            w = graph.indices[np.uint64(at)]
            if (distances[w] <= left if distances[w] else may_be_further and w > floor) and not on_path[w]:
                break
            at += 1
        steps, state[_OWED], cursors[depth - 1] = steps + at - start + 1, state[_OWED] - (at - start + 1), at + 1
        if at == stop:
            on_path[path[depth - 1]], depth = False, depth - 1
            continue
        path[depth] = w = graph.indices[np.uint64(at)]
        if distances[w] == 1:
            for place in range(depth + 1):
                out[ends[found] + place] = path[place]
            ends[found + 1], found = ends[found] + depth + 1, found + 1
        if left > 1:
            cursors[depth], on_path[w], depth = graph.indptr[w], True, depth + 1
    state[_DEPTH], state[_FOUND] = depth, found


@inline
def _take_root(search: _Search, state: Int64s, distances: Uint32s, queue: Uint32s) -> bool:
    for v in view(queue, 0, state[_TAIL]):
        distances[v] = 0
    if state[_ROOT] < state[_LAST_ROOT]:
        state[_ROOT] += 1
    else:
        first = atomic_add(search.roots, 0, _ROOTS)
        if first >= search.roots[1]:
            state[_ROOT], state[_TAIL] = _NONE_LEFT, 0
            return False
        state[_ROOT], state[_LAST_ROOT] = first, min(first + _ROOTS, search.roots[1]) - 1
    queue[0], state[_HEAD], state[_TAIL], state[_REACH], state[_OWED] = state[_ROOT], 0, 1, 0, 0
    return True


@inline
def _reach_further(backward: Csr, floor: int, state: Int64s, distances: Uint32s, queue: Uint32s) -> int:
    """One level of the backward search. Returns its steps."""
    head, tail, steps, owed = state[_HEAD], state[_TAIL], 0, 0
    state[_HEAD], state[_REACH] = tail, state[_REACH] + 1
    for v in view(queue, head, tail):
        steps += degree(backward, v)
        for w in neighbours(backward, v):
            if w > floor and not distances[w] and w != state[_ROOT]:
                distances[w], queue[tail] = state[_REACH], w
                tail, owed = tail + 1, owed + degree(backward, w)
    state[_TAIL], state[_OWED] = tail, owed
    return steps

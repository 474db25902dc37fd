"""The state of one algorithm on one graph.

Each vertex has one 32-bit word. Once its SCC is known, the word is `DONE | r`, where r is one member of that SCC,
the same for all. Until then the word belongs to the current step: a colour, a position or a depth-first index.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sccbench.arrays import Array, Bitmap, Csr, Uint32s, Vertices
from sccbench.graph import Graph, bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.jit import Team, inline, parallel, scratch
from sccbench.kernels.state.edge_sample import EdgeSample
from sccbench.kernels.state.record import Record

DONE = 1 << 31
VERTEX_COST = 8  # entering and leaving a vertex takes about as long as following this many edges

_SHARED_FROM = 400  # times `Team.serial_below`, in edges followed: about half a millisecond


@dataclass(eq=False)
class Run(Record):
    graph: Graph
    team: Team
    seed: int = 1
    used_reverse: bool = False
    coloured: bool = False  # whether unresolved vertices may differ in colour
    _queue: Vertices | None = None
    _live_sample: tuple[int, EdgeSample] | None = None  # with the count of resolved vertices when it was taken

    @cached_property
    def state(self) -> Array:
        return zeros(self.team, self.graph.vertices)

    @cached_property
    def alive(self) -> Bitmap:
        """The unresolved vertices. The depth-first and task steps, which end a run, do not update it."""
        return bitmap.full(self.graph.vertices)

    @property
    def queue(self) -> Vertices:
        """Room for every vertex once, for whichever step is running."""
        if self._queue is None:
            self._queue = np.empty(self.graph.vertices, np.uint32)
        return self._queue

    def free_queue(self) -> None:
        self._queue = None

    @cached_property
    def sample(self) -> EdgeSample:
        return EdgeSample.of(self.team, self.graph.lists)

    @cached_property
    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)

    @property
    def forward(self) -> Csr:
        return self.graph.forward

    @property
    def backward(self) -> Csr:
        self.used_reverse = True
        return self.graph.reverse(self.team)

    @property
    def remaining(self) -> int:
        return self.graph.vertices - self.resolved

    def live_sample(self) -> EdgeSample:
        """The sampled edges that join two unresolved vertices."""
        if self._live_sample is None or self._live_sample[0] != self.resolved:
            self._live_sample = self.resolved, self.sample.among(self.alive) if self.resolved else self.sample
        return self._live_sample[1]

    def work_left(self) -> float:
        """An estimate of what Tarjan's search of the unresolved vertices would take, in edges followed."""
        share = self.live_sample().remaining if self.resolved else 1
        return VERTEX_COST * self.remaining + share * self.graph.edges

    def worth_sharing(self) -> bool:
        """Whether what is left takes one thread longer than it would take to plan and share it."""
        return self.remaining > 0 and self.work_left() > _SHARED_FROM * self.team.serial_below

    def paint(self, vertices: Bitmap, word: int, words: Array | None = None) -> int:
        """Give every one of `vertices` the same word, in `state` or in `words`, and count them."""
        return _paint(self.team, len(vertices), vertices, self.state if words is None else words, word)

    def resolve(self, component: Bitmap, member: int) -> int:
        """Record one whole SCC, and return its size."""
        size = _resolve(self.team, len(component), component, self.alive, self.state, DONE | member)
        self.resolved += size
        return size

    def subgraph_of(self, v: int) -> Bitmap:
        """The unresolved vertices of v's colour."""
        if not self.coloured:
            return self.alive
        same = bitmap.empty(self.graph.vertices)
        _select(self.team, len(same), self.alive, self.state, int(self.state[v]), same)
        return same


def zeros(team: Team, size: int) -> Array:
    """Of uint32. All threads clear it, so that the time is shared and the pages lie on every socket."""
    if team.threads == 1:
        return np.zeros(size, np.uint32)
    words = np.empty(size, np.uint32)
    _clear(team, size, words)
    return words


@parallel(8 * BLOCK)
def _clear(start: int, stop: int, words: Uint32s) -> None:
    for at in range(np.uint64(start), np.uint64(stop)):
        words[at] = 0


@inline
def linked(alive: Bitmap, state: Array, coloured: bool, v: int, w: int) -> bool:
    """Whether an edge between v and w still counts: w is unresolved and has v's colour."""
    return bitmap.has(alive, w) and w != v and (not coloured or state[w] == state[v])


@parallel(BLOCK_WORDS)
def _paint(start: int, stop: int, vertices: Bitmap, state: Uint32s, word: int) -> int:
    batch = expand(vertices, start, stop, scratch(BLOCK, np.uint32))
    for v in batch:
        state[v] = word
    return len(batch)


_paint_block = _paint.block


@parallel(BLOCK_WORDS)
def _resolve(start: int, stop: int, component: Bitmap, alive: Bitmap, state: Uint32s, word: int) -> int:
    size = _paint_block(start, stop, component, state, word)
    for at in range(start, stop):
        alive[at] &= ~component[at]
    return size


@parallel(BLOCK_WORDS)
def _select(start: int, stop: int, alive: Bitmap, state: Uint32s, colour: int, same: Bitmap) -> None:
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        if state[v] == colour:
            bitmap.add(same, v)

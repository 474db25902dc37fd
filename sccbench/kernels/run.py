"""The state of one algorithm on one graph.

Each vertex has one 32-bit word. Once its SCC is known, the word is `DONE | r`, where r is one member of that SCC,
the same for all. Until then the word belongs to the current step: a colour, a position or a depth-first index.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sccbench import bitmap
from sccbench.arrays import Array, Bitmap, Csr, Vertices
from sccbench.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph import Graph
from sccbench.jit import Team, inline, parallel, scratch
from sccbench.kernels.record import Record

DONE = 1 << 31


@dataclass(eq=False)
class Run(Record):
    graph: Graph
    team: Team
    seed: int = 1
    used_reverse: bool = False
    coloured: bool = False  # whether unresolved vertices may differ in colour

    @cached_property
    def state(self) -> Array:
        return np.zeros(self.graph.vertices, np.uint32)

    @cached_property
    def alive(self) -> Bitmap:
        """The unresolved vertices. The depth-first and task steps, which end a run, do not update it."""
        return bitmap.full(self.graph.vertices)

    @cached_property
    def queue(self) -> Vertices:
        """Room for every vertex once, for whichever step is running."""
        return np.empty(self.graph.vertices, np.uint32)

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

    def paint(self, vertices: Bitmap, word: int, words: Array | None = None) -> int:
        """Give every one of `vertices` the same word, in `state` or in `words`, and count them."""
        return _paint(self.team, len(vertices), vertices, self.state if words is None else words, word)

    def resolve(self, component: Bitmap, member: int) -> int:
        """Record one whole SCC, and return its size."""
        size = self.paint(component, DONE | member)
        self.alive &= ~component
        self.resolved += size
        return size

    def subgraph_of(self, v: int) -> Bitmap:
        """The unresolved vertices of v's colour."""
        if not self.coloured:
            return self.alive
        same = bitmap.empty(self.graph.vertices)
        _select(self.team, len(same), self.alive, self.state, int(self.state[v]), same)
        return same


@inline
def linked(alive: Bitmap, state: Array, coloured: bool, v: int, w: int) -> bool:
    """Whether an edge between v and w still counts: w is unresolved and has v's colour."""
    return bitmap.has(alive, w) and w != v and (not coloured or state[w] == state[v])


@parallel(BLOCK_WORDS)
def _paint(start: int, stop: int, vertices: Bitmap, state: Array, word: int) -> int:
    batch = expand(vertices, start, stop, scratch(BLOCK, np.uint32))
    for v in batch:
        state[v] = word
    return len(batch)


@parallel(BLOCK_WORDS)
def _select(start: int, stop: int, alive: Bitmap, state: Array, colour: int, same: Bitmap) -> None:
    for v in expand(alive, start, stop, scratch(BLOCK, np.uint32)):
        if state[v] == colour:
            bitmap.add(same, v)

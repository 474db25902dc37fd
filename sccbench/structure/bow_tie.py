"""Where each vertex lies around the largest SCC (Broder et al., Graph Structure in the Web, 2000).

As there, the tendrils are all the rest of the core's weak component, less the tubes.
"""

import numpy as np

from sccbench.arrays import Bitmap, Csr, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bow_tie import PARTS, BowTie
from sccbench.graph.csr import neighbours
from sccbench.jit import kernel
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.components import Components
from sccbench.kernels.state.run import Run


def bow_tie_of(components: Components) -> BowTie:
    run, core = Run(components.graph, components.team), components.in_largest
    forward, backward, rest = run.forward, run.backward, run.alive & ~core
    upstream, downstream = _reach(run, backward, forward, core, rest), _reach(run, forward, backward, core, rest)
    rest &= ~(upstream | downstream)
    from_in, to_out = _reach(run, forward, backward, upstream, rest), _reach(run, backward, forward, downstream, rest)
    tubes, apart = from_in & to_out, rest & ~(from_in | to_out)
    _take_neighbours(forward, backward, apart, run.queue, len(bitmap.members(run.team, from_in | to_out, run.queue)))
    sets = core, upstream, downstream, tubes, rest & ~(tubes | apart), apart
    codes = np.empty(run.graph.vertices, np.uint32)
    return BowTie({part: run.paint(sets[code], code, codes) for code, part in enumerate(PARTS)}, codes)


def _reach(run: Run, along: Csr, against: Csr, sources: Bitmap, among: Bitmap) -> Bitmap:
    return Search(run, along, against, sources | among, bitmap.members(run.team, sources)).finish() & among


@kernel
def _take_neighbours(forward: Csr, backward: Csr, apart: Bitmap, stack: Vertices, top: int) -> None:
    """Remove from `apart` what edges of either direction join to the first `top` vertices of `stack`."""
    while top:
        top -= 1
        v = stack[top]
        for edges in (forward, backward):
            for w in neighbours(edges, v):
                if bitmap.has(apart, w):
                    bitmap.discard(apart, w)
                    stack[top] = w
                    top += 1

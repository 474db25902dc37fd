"""The project's own solver: never much slower than Tarjan's algorithm, and far faster where there is a giant SCC.

A probe looks for a long cycle from which a search spreads quickly. If it finds one, all threads peel that cycle's
SCC. The threads then run Tarjan's algorithm side by side on what is left, and one of them finishes wherever they
met. Every step is linear, and none needs the reverse graph, though the peel is quicker with it.
"""

import math

from sccbench.algorithms.tarjan import tarjan
from sccbench.arrays import Bitmap, Csr, Vertices
from sccbench.kernels import dfs, probe
from sccbench.kernels.compact import compacted
from sccbench.kernels.reach import Search, pull_only
from sccbench.kernels.run import Run
from sccbench.kernels.trim import sweep, trim_by_degree

_SMALL = 200_000  # edges; below this Tarjan's algorithm takes about as long as the probe and the threads' start
_LOCAL = 0.6  # with this share of short edges a depth-first search stays in cache, and beats the peel
_THIN = 2  # edges per vertex; with fewer, the atomics of searching side by side can cost more than they gain
_WALK = 8  # steps of the probe per square root of n; enough to close a cycle even at two edges per vertex
_LEVELS = 16  # a frontier that is still small after this many levels belongs to a deep graph


def auto(run: Run) -> None:
    shortcuts = run.team.serial_below > 0
    if run.graph.edges <= (_SMALL if shortcuts else 0):
        return tarjan(run)
    with run.phase("probe"):
        local = shortcuts and probe.local_share(run) > _LOCAL
        cycle = None if local else _cycle_worth_peeling(run)
    if local or (shortcuts and cycle is None and run.graph.edges < _THIN * run.graph.vertices):
        return tarjan(run)
    if cycle is not None:
        backward = run.graph.known_reverse and run.backward
        with run.phase("trim"):
            trim_by_degree(run, backward)
        with run.phase("parallel-fwbw"):
            _peel(run, backward, cycle)
        with run.phase("trim-again"):
            sweep(run, run.forward)
    with run.phase("parallel-tarjan"), compacted(run) as rest:
        if run.team.threads > 1:
            dfs.search_together(rest)
        run.counters["left_to_one_thread"] = rest.remaining
        dfs.search(rest, rest.alive)


def _cycle_worth_peeling(run: Run) -> Vertices | None:
    root = math.isqrt(run.graph.vertices)
    cycle = probe.long_cycle(run, root // 2, _WALK * root)
    spreads = len(cycle) and Search(run, run.forward, run.graph.known_reverse, run.alive, cycle).grow(_LEVELS)
    return cycle if spreads else None


def _peel(run: Run, backward: Csr | None, cycle: Vertices) -> None:
    descendants = Search(run, run.forward, backward, run.alive, cycle).finish()
    if backward is not None:
        component = Search(run, backward, run.forward, descendants, cycle).finish()
    else:
        component, finished = pull_only(run, run.forward, descendants, cycle)
        if not finished:
            component = _complete(run, component, descendants)
    run.resolve(component, int(cycle[0]))


def _complete(run: Run, part: Bitmap, descendants: Bitmap) -> Bitmap:
    """Resolve the descendants that cannot reach `part` of the SCC. The others are the whole of it."""
    run.paint(part, dfs.STUCK)
    dfs.search(run, descendants & ~part)
    dfs.release(run)
    return descendants & run.alive

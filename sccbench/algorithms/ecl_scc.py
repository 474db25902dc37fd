"""ECL-SCC, of Alabandi, Sands, Biros and Burtscher (SC'23), on CPU threads.

A vertex's *signature* is the highest id that reaches it and the highest that it reaches. Where the two are equal,
they name its SCC. An edge between differing signatures lies on no cycle, and is removed before the next round.
"""

import numpy as np

from sccbench.arrays import Int64s, ReadOnly, Uint32s, Vertices
from sccbench.graph import csr, spill
from sccbench.jit import atomic_add, inline, parallel
from sccbench.kernels.state.run import DONE, Run

_IN, _OUT = np.uint64(0), np.uint64(1)
_BLOCK = 1 << 12  # edges; these and their signatures stay in the cache while a thread goes over them
_LOCAL_PASSES = 4


def ecl_scc(run: Run) -> None:
    team, vertices = run.team, run.graph.vertices
    with run.phase("initialise"):
        edges, spare = (spill.empty(2 * run.graph.edges, np.uint32, vertices) for _ in range(2))
        signatures, size = np.empty(2 * vertices, np.uint32), np.array([run.graph.edges])
        _list_edges(team, run.graph.edges, csr.sources(team, run.forward), run.forward.indices, edges)
        _restart(team, vertices, signatures, run.state, True)
    while run.remaining:
        count, size[0] = int(size[0]), 0
        with run.phase("propagate"):
            while _propagate(team, count, edges, signatures, count, run.counters["passes"] % 2 == 1):
                run.counters["passes"] += 1
        with run.phase("remove-edges"):
            _keep_edges(team, count, edges, signatures, spare, size)
            edges, spare = spare, edges
            run.resolved = _restart(team, vertices, signatures, run.state, False)
        run.counters["rounds"] += 1


@inline
def _at(v: int, side: np.uint64) -> np.uint64:
    """In an array of pairs."""
    return np.uint64(2) * np.uint64(v) + side


@inline
def _raise(signatures: Uint32s, v: int, side: np.uint64, value: np.uint32) -> None:
    """With no atomic. A write that a race undoes is made again in the next pass, which it has caused."""
    if signatures[_at(v, side)] < value:
        signatures[_at(v, side)] = value


@parallel(_BLOCK)
def _propagate(start: int, stop: int, edges: Uint32s, signatures: Uint32s, count: int, descending: bool) -> int:
    """Returns whether anything rose. A signature is a vertex too, whose own are passed on in its place."""
    start, stop = (count - stop, count - start) if descending else (start, stop)
    for done in range(_LOCAL_PASSES):
        rose, backward = False, descending != (done % 2 == 1)
        for step in range(stop - start):
            edge = stop - 1 - step if backward else start + step
            v, w = edges[_at(edge, _IN)], edges[_at(edge, _OUT)]
            v_in, v_out = signatures[_at(v, _IN)], signatures[_at(v, _OUT)]
            w_in, w_out = signatures[_at(w, _IN)], signatures[_at(w, _OUT)]
            highest_in, highest_out = signatures[_at(v_in, _IN)], signatures[_at(w_out, _OUT)]
            if min(v_in, w_in) < highest_in or min(v_out, w_out) < highest_out:
                rose = True
                for own, reaching, reached in ((v, v_in, v_out), (w, w_in, w_out)):
                    _raise(signatures, own, _IN, highest_in)
                    _raise(signatures, own, _OUT, highest_out)
                    _raise(signatures, reaching, _OUT, highest_out)
                    _raise(signatures, reached, _IN, highest_in)
        if not rose:
            return int(done > 0)
    return 1


@parallel(_BLOCK)
def _keep_edges(start: int, stop: int, edges: Uint32s, signatures: Uint32s, kept: Uint32s, size: Int64s) -> None:
    """Those within one signature that is not yet an SCC. They are first packed at the front of the block."""
    end = start
    for edge in range(start, stop):
        v, w = edges[_at(edge, _IN)], edges[_at(edge, _OUT)]
        v_in, v_out = signatures[_at(v, _IN)], signatures[_at(v, _OUT)]
        edges[_at(end, _IN)], edges[_at(end, _OUT)] = v, w
        end += (v_in != v_out) & (v_in == signatures[_at(w, _IN)]) & (v_out == signatures[_at(w, _OUT)])
    first = atomic_add(size, 0, end - start) if end > start else 0
    for word in range(2 * (end - start)):
        kept[np.uint64(2 * first + word)] = edges[np.uint64(2 * start + word)]


@parallel(4 * _BLOCK)
def _restart(start: int, stop: int, signatures: Uint32s, state: Uint32s, is_first: bool) -> int:
    """Counts the vertices whose SCC is known, and gives each of the others its own id again."""
    known = 0
    for v in range(start, stop):
        if not is_first and signatures[_at(v, _IN)] == signatures[_at(v, _OUT)]:
            state[v], known = DONE | signatures[_at(v, _IN)], known + 1
        else:
            signatures[_at(v, _IN)] = signatures[_at(v, _OUT)] = v
    return known


@parallel(16 * _BLOCK)
def _list_edges(start: int, stop: int, sources: Vertices, targets: ReadOnly[Vertices], edges: Uint32s) -> None:
    for edge in range(np.uint64(start), np.uint64(stop)):
        edges[_at(edge, _IN)], edges[_at(edge, _OUT)] = sources[edge], targets[edge]

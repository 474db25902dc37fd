"""Moving each vertex of an order to where the fewest of its edges run backward.

A vertex's place is a key, with room between keys, so a move touches no other vertex. A new key differs from those of
the vertex's neighbours, so ties between keys change no edge's direction.
"""

import numpy as np

from sccbench.arrays import Csr, Rows, Uint32s, Vertices
from sccbench.graph.csr import neighbours
from sccbench.graph.row_sorting import sort_in_place
from sccbench.jit import helper, kernel, view

_LAST_KEY = 2**32 - 1


def sift(graph: Csr, reverse: Csr, order: Vertices, leftwards: bool) -> Vertices:
    """Of equally good places, a vertex takes the first if `leftwards`, or else the last. That opens up new moves."""
    keys = np.empty(len(order), np.uint32)
    keys[order] = np.arange(1, len(order) + 1) * (_LAST_KEY // (len(order) + 1))
    longest = max(int(np.diff(rows.indptr).max()) for rows in (graph, reverse))
    turns = order if leftwards else order[::-1].copy()
    _move_each(graph, reverse, turns, keys, leftwards, np.empty((3, longest), np.uint32))
    return np.argsort(keys, kind="stable").astype(np.uint32)


@kernel
def _move_each(graph: Csr, reverse: Csr, order: Vertices, keys: Uint32s, leftwards: bool, room: Rows[Uint32s]) -> None:
    for v in order:
        outs = view(room[0], 0, _sorted_keys(neighbours(graph, v), keys, room[0], room[2]))
        ins = view(room[1], 0, _sorted_keys(neighbours(reverse, v), keys, room[1], room[2]))
        passed_outs, passed_ins, low, fewest = 0, 0, 0, len(outs) + len(ins) + 1
        while low < _LAST_KEY:
            next_out = int(np.int64(outs[passed_outs])) if passed_outs < len(outs) else _LAST_KEY
            next_in = int(np.int64(ins[passed_ins])) if passed_ins < len(ins) else _LAST_KEY
            high, backward = min(next_out, next_in), passed_outs + len(ins) - passed_ins
            if high - low > 1 and (backward < fewest or (backward == fewest and not leftwards)):
                keys[v], fewest = (low + high) // 2, backward
            passed_outs += next_out == high
            passed_ins += next_out != high
            low = high


@helper
def _sorted_keys(vertices: Vertices, keys: Uint32s, out: Uint32s, spare: Uint32s) -> int:
    for i in range(len(vertices)):
        out[i] = keys[vertices[i]]
    sort_in_place(view(out, 0, len(vertices)), spare)
    return len(vertices)

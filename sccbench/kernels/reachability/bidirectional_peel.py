"""Peeling large SCCs by searching forward and backward from a pivot in step.

Once one side ends, the other keeps to what that one reached. So the cost follows the smaller side, and a poor pivot
costs little.
"""

import numpy as np

from sccbench.arrays import Bitmap
from sccbench.graph import bitmap
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.frontier import UNLIMITED
from sccbench.kernels.state.run import Run

_LARGE = 16  # an SCC with one in this many of the unresolved vertices repays its passes over whole bitmaps
_TRIALS = 5  # on real graphs, one of the first four pivots nearly always lies in the largest SCC
_WASTE = 20  # pivots that miss may together take one part in this many of a depth-first search
_BITMAP_SHARE = 4  # a trial's passes over whole bitmaps take as long as following n over this many edges
_WORTH_ANOTHER = 0.2  # the share of the edges that must remain for a second large SCC to be likely


def peel_large(run: Run) -> bool:
    """Resolve the SCCs of a few likely pivots, and say whether one was large."""
    found, wasted = False, 0
    for _ in range(_TRIALS):
        sample = run.live_sample()
        enough = found and (sample.remaining < _WORTH_ANOTHER or sample.local)
        if enough or not run.worth_sharing() or not len(sample.pairs):
            break
        pivot = sample.likely_pivot(run.forward, run.backward)
        component, work = component_of(run, pivot, doubt_from=int(run.work_left()) // (4 * _WASTE))
        run.counters["fwbw_trials"] += 1
        if component is None:
            break
        size = run.resolve(component, bitmap.first(component))
        if size * _LARGE >= size + run.remaining:
            found = True
        else:
            wasted += work + run.graph.vertices // _BITMAP_SHARE
            if found or wasted * _WASTE > run.work_left():
                break
    return found


def component_of(run: Run, pivot: int, doubt_from: int = UNLIMITED) -> tuple[Bitmap | None, int]:
    """The pivot's SCC, or `None` if a depth-first search would find it sooner; and the work done."""
    source = np.array([pivot], np.uint32)
    forward = Search(run, run.forward, run.backward, run.alive, source)
    backward = Search(run, run.backward, run.forward, run.alive, source, np.empty_like(run.queue))
    if not forward.advance_beside(backward, doubt_from):
        return None, forward.work + backward.work
    first, second = (forward, backward) if forward.finished else (backward, forward)
    second.confine(first.reached)
    if run.sample.ordered and second.left > run.team.serial_below:
        second.sweep_in_order(descending=(second is backward) == run.sample.descending)
    return second.finish(), forward.work + backward.work

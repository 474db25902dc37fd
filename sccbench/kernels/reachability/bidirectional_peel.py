"""Peeling an SCC by searching forward and backward from a pivot in step.

Once one side ends, the other keeps to what that one reached. So the cost follows the smaller side, and a poor pivot
costs little.
"""

import numpy as np

from sccbench.arrays import Bitmap
from sccbench.graph import bitmap
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.frontier import UNLIMITED
from sccbench.kernels.state.run import Run

_DOUBT = (
    80  # the searches must overlap more and more, once each has taken one part in this many of a depth-first search
)


def peel_likely_pivot(run: Run) -> None:
    """Resolve the SCC of the best-connected vertex of a sample, unless the searches are given up."""
    sample = run.live_sample()
    if run.worth_sharing() and len(sample.pairs):
        pivot = sample.likely_pivot(run.forward, run.backward)
        component, _ = component_of(run, pivot, doubt_from=int(run.work_left()) // _DOUBT)
        run.counters["fwbw_trials"] += 1
        if component is not None:
            run.resolve(component, bitmap.first(component))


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

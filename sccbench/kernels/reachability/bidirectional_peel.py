"""Peeling large SCCs by searching forward and backward from a pivot in step.

The side that will have done less work goes next, and while both are narrow each has a thread of its own. Once one side
ends, the other keeps to what that one reached. So the cost follows the smaller side, and a poor pivot costs little.
"""

from collections.abc import Callable

import numpy as np

from sccbench.arrays import Bitmap
from sccbench.graph import bitmap
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.run import Run

_LARGE = 16  # an SCC with one in this many of the unresolved vertices repays its passes over whole bitmaps
_TRIALS = 5  # on real graphs, one of the first four pivots nearly always lies in the largest SCC
_WASTE = 20  # pivots that miss may together take one part in this many of a depth-first search
_BITMAP_SHARE = 4  # a trial's passes over whole bitmaps take as long as following n over this many edges
_WORTH_ANOTHER = 0.2  # the share of the edges that must remain for a second large SCC to be likely
_FIRST_TURN = 1 << 13  # vertices and edges, some tens of microseconds; later turns are half of all the work so far
_THIN = 8  # vertices per level; with fewer, their cache misses do not overlap and Tarjan's search is as fast
_SHALLOW_LEVELS = 24  # in a small world, a search pulls before it has taken this many levels


def peel_large(run: Run, only_small_worlds: Callable[[], bool]) -> bool:
    """Resolve the SCCs of a few likely pivots, and say whether one was large.

    `only_small_worlds` is asked whether to give up, once a search turns out to be deep.
    """
    found, wasted = False, 0
    for _ in range(_TRIALS):
        sample = run.live_sample()
        depth_first_is_as_quick = sample.local and not run.team.is_large
        enough = found and (sample.remaining < _WORTH_ANOTHER or depth_first_is_as_quick)
        if enough or not run.worth_sharing() or not len(sample.pairs):
            break
        component, work = component_of(run, sample.likely_pivot(run.forward, run.backward), only_small_worlds)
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


def component_of(run: Run, pivot: int, only_small_worlds: Callable[[], bool]) -> tuple[Bitmap | None, int]:
    """The pivot's SCC, or `None` if a depth-first search would find it sooner; and the work done."""
    source = np.array([pivot], np.uint32)
    forward = Search(run, run.forward, run.backward, run.alive, source)
    backward = Search(run, run.backward, run.forward, run.alive, source, np.empty_like(run.queue))
    while not forward.finished and not backward.finished:
        behind, ahead = (forward, backward) if forward.outlook <= backward.outlook else (backward, forward)
        if _is_thin(run, behind) or (_is_deep(behind) and only_small_worlds()):
            return None, forward.work + backward.work
        until = behind.work + max(behind.work // 2, _FIRST_TURN)
        if behind.narrow and ahead.narrow and ahead.work < until:
            behind.step_beside(ahead, until)
        else:
            behind.step(until)
    first, second = (forward, backward) if forward.finished else (backward, forward)
    second.confine(first.reached)
    if run.sample.ordered and second.left > run.team.serial_below:
        second.sweep_in_order(descending=(second is backward) == run.sample.descending)
    return second.finish(), forward.work + backward.work


def _is_thin(run: Run, search: Search) -> bool:
    return search.work >= _FIRST_TURN and run.remaining - search.left < _THIN * search.levels


def _is_deep(search: Search) -> bool:
    return search.levels > _SHALLOW_LEVELS and not search.pulls

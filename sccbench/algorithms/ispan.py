"""iSpan, of Ji, Liu and Huang (SC'18): FW-BW needs only spanning trees, so its searches need not keep to levels."""

import numpy as np

from sccbench.arrays import Bitmap, Csr
from sccbench.kernels.reachability.parallel_fwbw import best_connected
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.tasks.wcc import weak_components
from sccbench.kernels.trimming.trim import trim, trim_by_degree
from sccbench.kernels.trimming.trim2 import trim_pairs
from sccbench.kernels.trimming.trim3 import trim_triples

_ALPHA, _BETA = 30, 200  # the paper's values, from its section V-B


def ispan(run: Run) -> None:
    """Figure 3(b)."""
    with run.phase("trim"):
        trim_by_degree(run, run.backward)
    with run.phase("parallel-fwbw"):
        if run.remaining:
            pivot = best_connected(run)
            forward = _spanning_tree(run, run.forward, run.backward, pivot, run.alive)
            run.resolve(_spanning_tree(run, run.backward, run.forward, pivot, forward), pivot)
    with run.phase("trim-again"):
        trim(run)
        trim_pairs(run)
        trim_triples(run)
        trim(run)
    with run.phase("wcc"):
        sets, bounds = arrange(run, weak_components(run))
    with run.phase("recursive-fwbw"):
        recur_fwbw(run, sets, bounds, batch=8)


def _spanning_tree(run: Run, along: Csr, against: Csr, pivot: int, within: Bitmap) -> Bitmap:
    """Algorithm 2: synchronous top-down, relaxed bottom-up, and asynchronous top-down for the long tail."""
    search = Search(run, along, against, within, np.array([pivot], np.uint32))
    while not search.finished and search.width <= search.left // _ALPHA:
        search.top_down(until_width=search.left // _ALPHA + 1)
    run.counters["sync_levels"] += search.levels
    while not search.finished:
        search.bottom_up()
        run.counters["relaxed_sweeps"] += 1
        if search.width * _BETA < run.graph.vertices:
            break
    run.counters["async_vertices"] += search.finish_asynchronously()
    return search.reached

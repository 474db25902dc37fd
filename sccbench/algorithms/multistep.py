"""Multistep, of Slota, Rajamanickam and Madduri (IPDPS 2014)."""

import numpy as np

from sccbench.kernels.depth_first import dfs
from sccbench.kernels.reachability.colouring_round import colour_round
from sccbench.kernels.reachability.parallel_fwbw import best_connected
from sccbench.kernels.reachability.reach import ancestors, descendants
from sccbench.kernels.state.run import Run
from sccbench.kernels.trimming.trim import trim_by_degree

_SERIAL_FINISH = 10_000  # vertices; the authors' program has the same cut-off


def multistep(run: Run) -> None:
    with run.phase("trim"):
        trim_by_degree(run, run.backward)
    with run.phase("parallel-fwbw"):
        if run.remaining:
            pivot = best_connected(run)
            run.resolve(ancestors(run, pivot, descendants(run, pivot, run.alive)), pivot)
    with run.phase("colouring"):
        marks = np.empty(run.graph.vertices, np.uint32)
        while run.remaining > (_SERIAL_FINISH if run.team.serial_below else 0):
            colour_round(run, marks)
    with run.phase("tarjan"):
        dfs.search(run)

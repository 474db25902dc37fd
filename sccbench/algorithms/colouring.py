"""Orzan's colouring, as in section 2.3 of Ryżko (JTIT 2024), with no other step.

A round takes as many levels as the graph is deep, and may resolve only one SCC of a chain.
"""

import numpy as np

from sccbench.kernels.reachability.colouring_round import colour_round
from sccbench.kernels.state.run import Run


def colouring(run: Run) -> None:
    with run.phase("colouring"):
        marks = np.empty(run.graph.vertices, np.uint32)
        while run.remaining:
            colour_round(run, marks)

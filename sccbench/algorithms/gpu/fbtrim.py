"""The baseline of Li et al."""

from sccbench.algorithms.gpu.steps import on_device
from sccbench.kernels.state.run import Run


def fbtrim(run: Run, traversal: str = "topo") -> None:
    """Algorithm 3: every subgraph gives up one SCC in each iteration."""
    with on_device(run) as steps:
        with run.phase("trim"):
            steps.trim()
        with run.phase("parallel-fwbw"):
            while run.remaining:
                steps.iterate(traversal)

"""Tarjan's algorithm (SIAM J. Comput. 1972): the serial reference for every answer and every speed-up."""

from sccbench.kernels.depth_first import dfs
from sccbench.kernels.state.run import Run


def tarjan(run: Run) -> None:
    with run.phase("tarjan"):
        dfs.search(run)

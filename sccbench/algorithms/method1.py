"""Method 1 of Hong, Rodia and Olukotun (SC'13)."""

from sccbench.kernels.reachability.parallel_fwbw import peel_giant
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.trimming.trim import trim


def method1(run: Run, logged: int = 0) -> None:
    """Algorithm 6: peel the giant SCC with all threads, then start one task for each colour."""
    with run.phase("trim"):
        trim(run)
    with run.phase("parallel-fwbw"):
        peel_giant(run)
    with run.phase("trim-again"):
        trim(run)
    with run.phase("recursive-fwbw"):
        recur_fwbw(run, *arrange(run), batch=1, logged=logged)

"""Method 1 of Hong, Rodia and Olukotun (SC'13)."""

from sccbench.kernels.peel import peel_giant
from sccbench.kernels.recursion import recur_fwbw
from sccbench.kernels.run import Run
from sccbench.kernels.subgraphs import arrange
from sccbench.kernels.trim import trim


def method1(run: Run) -> None:
    """Algorithm 6: peel the giant SCC with all threads, then start one task for each colour."""
    with run.phase("trim"):
        trim(run)
    with run.phase("parallel-fwbw"):
        peel_giant(run)
    with run.phase("trim-again"):
        trim(run)
    with run.phase("recursive-fwbw"):
        recur_fwbw(run, *arrange(run), batch=1)

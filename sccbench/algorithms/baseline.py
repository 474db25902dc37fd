"""The Baseline of Hong, Rodia and Olukotun (SC'13)."""

from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.trimming.trim import trim


def baseline(run: Run) -> None:
    """Algorithm 3: trim with all threads, then leave every SCC, the giant one too, to a single task."""
    with run.phase("trim"):
        trim(run)
    with run.phase("recursive-fwbw"):
        recur_fwbw(run, *arrange(run), batch=1)

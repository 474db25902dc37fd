"""Method 2 of Hong, Rodia and Olukotun (SC'13)."""

from sccbench.kernels.reachability.parallel_fwbw import peel_giant
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.tasks.wcc import weak_components
from sccbench.kernels.trimming.trim import trim
from sccbench.kernels.trimming.trim2 import trim_pairs


def method2(
    run: Run,
    with_trim: bool = True,
    with_trim2: bool = True,
    random_pivot: bool = False,
    hybrid_sets: bool = True,
    batch: int = 8,
    logged: int = 0,
) -> None:
    """Algorithm 9: peel the giant SCC with all threads, then start one task for each weak component."""
    with run.phase("trim"):
        if with_trim:
            trim(run)
    with run.phase("parallel-fwbw"):
        peel_giant(run, random_pivot)
    with run.phase("trim-again"):
        if with_trim:
            trim(run)
        if with_trim2:
            trim_pairs(run)
            trim(run)
    with run.phase("wcc"):
        sets, bounds = arrange(run, weak_components(run))
    with run.phase("recursive-fwbw"):
        recur_fwbw(run, sets, bounds, batch, hybrid_sets, logged)

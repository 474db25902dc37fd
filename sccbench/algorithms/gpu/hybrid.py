"""The hybrid method of Li et al."""

from sccbench.algorithms.gpu.steps import on_device
from sccbench.kernels.reachability.parallel_fwbw import GIANT_SHARE
from sccbench.kernels.state.run import Run

_MAX_TRIALS = 32  # the listing has no limit, and would never reach its second phase on a graph with no giant SCC


def hybrid(run: Run, traversal: str | None = None, wcc: bool = True) -> None:
    """Algorithm 4: find the giant SCC with load balancing, then give every weak component a pivot of its own."""
    with on_device(run) as steps:
        with run.phase("phase-1"):
            steps.trim()
            for _ in range(_MAX_TRIALS):
                before = run.remaining
                if before:
                    steps.iterate(traversal or "topo-lb")
                if not run.remaining or before - run.remaining > GIANT_SHARE * run.graph.vertices:
                    break
        with run.phase("trim-again"):
            steps.trim_pairs()
            steps.trim()
        if wcc:
            with run.phase("wcc"):
                steps.split_weak_components()
        with run.phase("phase-2"):
            while run.remaining:
                steps.iterate(traversal or "topo")

"""Method 2 of Hong, Rodia and Olukotun (SC'13)."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sccbench.arrays import Array
from sccbench.kernels.reachability.parallel_fwbw import peel_giant
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import Subgraphs, arrange
from sccbench.kernels.tasks.wcc import weak_components
from sccbench.kernels.trimming.trim import trim
from sccbench.kernels.trimming.trim2 import trim_pairs

Step = Callable[[Run], object]


class Steps(NamedTuple):
    """Those of Algorithm 9. A variant puts another in the place of one."""

    first_trims: tuple[Step, ...] = (trim,)
    peel: Step = peel_giant
    later_trims: tuple[Step, ...] = (trim, trim_pairs, trim)
    recur: Callable[[Run, Subgraphs, Array], None] = partial(recur_fwbw, batch=8)

    def __call__(self, run: Run) -> None:
        """Peel the giant SCC with all threads, then start one task for each weak component."""
        with run.phase("trim"):
            for step in self.first_trims:
                step(run)
        with run.phase("parallel-fwbw"):
            self.peel(run)
        with run.phase("trim-again"):
            for step in self.later_trims:
                step(run)
        with run.phase("wcc"):
            sets, bounds = arrange(run, weak_components(run))
        with run.phase("recursive-fwbw"):
            self.recur(run, sets, bounds)


method2 = k8 = Steps()
no_trim2 = Steps(later_trims=(trim,))
no_trim = Steps(first_trims=(), later_trims=())
random_pivot = Steps(peel=partial(peel_giant, random_pivot=True))
colours_only = Steps(recur=partial(recur_fwbw, batch=8, hybrid_sets=False))
logged = Steps(recur=partial(recur_fwbw, batch=8, logged=5))
k1, k64 = (Steps(recur=partial(recur_fwbw, batch=batch)) for batch in (1, 64))

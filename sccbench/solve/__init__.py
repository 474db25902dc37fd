"""One algorithm on one graph: running and timing it, in one process or on MPI ranks."""

import os
import sys
from collections.abc import Callable

from sccbench.errors import UsageError
from sccbench.solve.job import Facts, Job, Questions
from sccbench.support.host import usable_cores


def carry_out(job: Job, show: Callable[[Facts], None]) -> None:
    """Load the graph, solve it, write the outputs and `show` the facts. Under MPI, only the first rank does that."""
    job.algorithm.require_runtime()
    if job.algorithm.extra == "mpi":
        if job.threads or set(job.outputs.paths) - {job.outputs.labels}:
            raise UsageError(
                f"{job.algorithm.name} writes only --labels, and takes its ranks from `mpiexec -n`, not from --threads."
            )
        if job.questions != Questions():
            raise UsageError(f"{job.algorithm.name} cannot answer --bow-tie, --cycle or --top; leave out --algorithm.")
        from sccbench.solve import mpi_job

        if facts := mpi_job.carry_out(job):
            show(facts)
        return
    allow_threads(job.threads)
    from sccbench.solve import local_job

    local_job.carry_out(job, show)


def allow_threads(threads: int | None) -> None:
    """Raise numba's ceiling, which is fixed when it is imported."""
    if threads and threads > usable_cores() and "numba" not in sys.modules:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)

"""Recur-FWBW (Algorithm 5 of Hong et al.): each thread splits one set at a time, with depth-first searches."""

from sccbench.arrays import Array, Csr
from sccbench.jit import parallel
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import Subgraphs, forward_backward, random_position
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task


def recur_fwbw(run: Run, sets: Subgraphs, bounds: Array, batch: int) -> None:
    drain(run, _workers, sets, bounds, batch)


@parallel(1)
def _workers(worker: int, _: int, queue: WorkQueue, forward: Csr, backward: Csr, sets: Subgraphs) -> None:
    start, stop = next_task(queue, worker)
    while start < stop:
        pivot = sets.order[random_position(sets, start, stop)]
        descendants, ancestors, rest = forward_backward(forward, backward, sets, start, stop, pivot, False)
        add_task(queue, worker, rest, stop)
        add_task(queue, worker, descendants, ancestors)
        add_task(queue, worker, ancestors, rest)
        start, stop = next_task(queue, worker)

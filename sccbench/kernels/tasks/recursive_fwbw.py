"""Recur-FWBW (Algorithm 5 of Hong et al.): each thread splits one set at a time, with depth-first searches."""

import numpy as np

from sccbench.arrays import Array, Csr, Int64s, Rows
from sccbench.jit import parallel
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import Subgraphs, first_by_scanning, forward_backward, random_position
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task

_LOGGED = ("scc", "fw", "bw", "remain")  # the columns of the log in section 3.3


def recur_fwbw(run: Run, sets: Subgraphs, bounds: Array, batch: int, hybrid_sets: bool = True, logged: int = 0) -> None:
    """The sizes that the first `logged` tasks give become counters, such as `task_1_scc`."""
    log = np.zeros((logged, len(_LOGGED)), np.int64)
    drain(run, _workers, sets, bounds, hybrid_sets, log, batch=batch)
    for task, sizes in enumerate(log[log[:, 0] > 0].tolist(), 1):
        run.counters.update({f"task_{task}_{column}": size for column, size in zip(_LOGGED, sizes, strict=True)})


@parallel(1)
def _workers(
    worker: int,
    _: int,
    queue: WorkQueue,
    forward: Csr,
    backward: Csr,
    sets: Subgraphs,
    hybrid_sets: bool,
    log: Rows[Int64s],
) -> None:
    (start, stop), done = next_task(queue, worker), 0
    while start < stop:
        pivot = sets.order[random_position(sets, start, stop)] if hybrid_sets else first_by_scanning(sets, start, stop)
        descendants, ancestors, rest = forward_backward(forward, backward, sets, start, stop, pivot, False)
        if done < len(log) and not log[done, 0]:  # a race would only mix up the log, which is exact on one thread
            log[done, 0], log[done, 1] = descendants - start, ancestors - descendants
            log[done, 2], log[done, 3] = rest - ancestors, stop - rest
        add_task(queue, worker, rest, stop)
        add_task(queue, worker, descendants, ancestors)
        add_task(queue, worker, ancestors, rest)
        (start, stop), done = next_task(queue, worker), done + 1

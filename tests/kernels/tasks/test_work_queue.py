import numpy as np

from sccbench.jit import kernel
from sccbench.kernels.tasks import work_queue


@kernel
def next_task(queue, worker):
    return work_queue.next_task(queue, worker)


def test_abandoned_workers_take_no_more_tasks():
    queue = work_queue.WorkQueue(
        np.array([5]), np.array([0, 1, 0]), np.zeros((1, 64), np.int64), 1, np.array([1]), np.empty((3, 0), np.int64)
    )
    assert next_task(queue, 0) == (0, 0)
    queue.abandoned[0] = 0
    assert next_task(queue, 0) == (0, 5)

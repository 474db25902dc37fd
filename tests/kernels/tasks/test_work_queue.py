import numpy as np

from sccbench.kernels.tasks import work_queue


def test_abandoned_workers_take_no_more_tasks():
    queue = work_queue.WorkQueue(
        np.array([5]), np.array([0, 1, 0]), np.zeros((1, 64), np.int64), 1, np.array([1]), np.empty((3, 0), np.int64)
    )
    assert work_queue.next_task(queue, 0) == (0, 0)
    queue.abandoned[0] = 0
    assert work_queue.next_task(queue, 0) == (0, 5)

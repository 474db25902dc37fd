"""Numba's own threads. No loop of this package runs on them, but a user's function may."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numba
import numpy as np

from sccbench.arrays import Int64s
from sccbench.jit.threads.team import repeat_until_smooth


def threading_layer() -> str:
    numba.get_num_threads()  # starts the layer
    return str(numba.threading_layer())


@numba.njit(parallel=True)
def _touch_on_all(items: Int64s) -> None:
    for i in numba.prange(len(items)):
        items[i] = numba.get_thread_id()


with suppress(RuntimeError):  # no folder can be written
    _touch_on_all.enable_caching()


def _woken(threads: int, seconds: float) -> int:
    items = np.empty(threads, np.int64)
    _touch_on_all(items)
    repeat_until_smooth(lambda: _touch_on_all(items), seconds)
    # TBB hands out work as it likes, so only OpenMP's threads can be counted. A limit of its own may hold them.
    return len(set(items.tolist())) if threading_layer() == "omp" else int(numba.get_num_threads())


@contextmanager
def using_threads(threads: int, wake_seconds: float = 0) -> Iterator[int]:
    """Set the calling thread's share of numba's pool, which it cannot exceed, and restore it afterwards.

    The threads are first kept busy for up to `wake_seconds`, as `wake` does for a team. Yields how many there are.
    """
    before = numba.get_num_threads()
    numba.set_num_threads(min(threads, numba.config.NUMBA_NUM_THREADS))
    try:
        yield _woken(threads, wake_seconds) if wake_seconds else numba.get_num_threads()
    finally:
        numba.set_num_threads(before)

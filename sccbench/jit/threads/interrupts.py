"""Ctrl-C during compiled code, which never looks at signals.

Python raises `KeyboardInterrupt` only in the main thread, and only between calls. So long work runs on a thread of
its own while the main thread waits. If the wait is interrupted the work is abandoned: it ends at its next parallel
loop or task. No inner loop pays for this, and what is under way then takes at most linear time.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

import numpy as np

from sccbench.support import system

Result = TypeVar("Result")

_LONG = 1 << 25  # edges followed; a linear step over fewer takes about a second even if each misses the cache
_GRACE_SECONDS = 0.5  # for abandoned work to end and free its memory
_WAKE_SECONDS = 0.1  # the signal may have gone to another thread, which does not end a wait


class Abandoned(BaseException):
    """Unwinds work that nobody waits for any more."""


class _Flag(threading.local):
    word = np.zeros(1, np.int64)  # never set, except on a thread that `interruptibly` started


abandoned = _Flag()


def stop_if_abandoned() -> None:
    if abandoned.word[0]:
        raise Abandoned


def interruptibly_if_long(size: float, work: Callable[[], Result]) -> Result:
    """For work that is linear in `size`. Short work is spared the thread, and keeps its caches."""
    return interruptibly(work) if size > _LONG else work()


def interruptibly(work: Callable[[], Result]) -> Result:
    if threading.current_thread() is not threading.main_thread():
        return work()
    word, outcome = np.zeros(1, np.int64), Future[Result]()

    def run() -> None:
        abandoned.word = word
        try:
            outcome.set_result(work())
        except Abandoned:
            outcome.set_exception(Abandoned())  # a new one, which keeps no frames and so no arrays
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, name="sccbench-call", daemon=True)
    try:
        if not system.started(thread):
            return work()
        while not outcome.done():
            wait([outcome], _WAKE_SECONDS)
    except BaseException:
        word[0] = 1
        wait([outcome], _GRACE_SECONDS)
        raise
    return outcome.result()

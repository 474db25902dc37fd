"""Keeping helper threads off their caller's core.

After an idle spell Linux tends to wake a thread on the core of the thread that woke it, and moves it only some
milliseconds later. A call that short would then gain nothing from its helpers. Other systems are left to themselves.
"""

import contextlib
import ctypes
import os
import threading

from sccbench.support import cores

if cores.HAS_AFFINITY:
    _current_core = ctypes.PyDLL(None).sched_getcpu


class Placement:
    def __init__(self) -> None:
        self._arranged_for = (-1, 0)  # the caller's core and the number of helpers

    def arrange(self, helpers: list[threading.Thread]) -> None:
        """Helpers beyond the number of other cores may run anywhere."""
        if not cores.HAS_AFFINITY:
            return
        core = _current_core()
        if (core, len(helpers)) == self._arranged_for:
            return
        self._arranged_for = core, len(helpers)
        allowed = cores.allowed()
        others = allowed - {core}
        with contextlib.suppress(OSError):  # a sandbox may forbid it
            for number, helper in enumerate(helpers):
                os.sched_setaffinity(helper.native_id or 0, others if number < len(others) else allowed)

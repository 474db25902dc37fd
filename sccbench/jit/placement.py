"""Keeping helper threads off their caller's core.

After an idle spell Linux tends to wake a thread on the core of the thread that woke it, and moves it only some
milliseconds later. A call that short would then gain nothing from its helpers. Other systems are left to themselves.
"""

import contextlib
import ctypes
import os
import threading

_SUPPORTED = hasattr(os, "sched_setaffinity")
# With any of these set, loading OpenMP pins the loading thread to one core, which is no limit that the user meant.
_OPENMP_BINDS = any(name in os.environ for name in ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"))

if _SUPPORTED:
    _current_core = ctypes.PyDLL(None).sched_getcpu
    _CORES_AT_IMPORT = os.sched_getaffinity(0)


class Placement:
    def __init__(self) -> None:
        self._arranged_for = (-1, 0)  # the caller's core and the number of helpers

    def arrange(self, helpers: list[threading.Thread]) -> None:
        """Helpers beyond the number of other cores may run anywhere."""
        if not _SUPPORTED:
            return
        core = _current_core()
        if (core, len(helpers)) == self._arranged_for:
            return
        self._arranged_for = core, len(helpers)
        cores = _CORES_AT_IMPORT if _OPENMP_BINDS else os.sched_getaffinity(0)
        others = cores - {core}
        with contextlib.suppress(OSError):  # a sandbox may forbid it
            for number, helper in enumerate(helpers):
                os.sched_setaffinity(helper.native_id or 0, others if number < len(others) else cores)

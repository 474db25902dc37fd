"""Which cores this process may use, and the settings that govern threads.

With OpenMP's binding variables set, loading an OpenMP library pins the loading thread to one core, and every child
process inherits that. It is no limit that the user meant, so it is looked through here.
"""

import contextlib
import ctypes
import os
import re
from pathlib import Path

from sccbench.support import system

_BINDING = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY")
_SETTINGS = re.compile(r"(OMP|GOMP|KMP)_\w+|NUMBA_(NUM_THREADS|THREADING_LAYER)")


def _openmp_places() -> set[int]:
    """The cores that an OpenMP library, if one is loaded already, found before it pinned anything."""
    found: set[int] = set()
    with contextlib.suppress(OSError, AttributeError):
        for path in set(re.findall(r"/\S*/lib[gi]?omp\S*", Path("/proc/self/maps").read_text())):
            library = ctypes.CDLL(path)
            for place in range(library.omp_get_num_places()):
                ids = (ctypes.c_int * library.omp_get_place_num_procs(place))()
                library.omp_get_place_proc_ids(place, ids)
                found.update(ids)
    return found


_BEFORE_PINNING: set[int] = set()
if any(name in os.environ for name in _BINDING):
    _BEFORE_PINNING = system.affinity() | _openmp_places()


def allowed() -> set[int]:
    return _BEFORE_PINNING or system.affinity()


def unpin() -> None:
    """Undo OpenMP's pinning of this thread, so that what it starts has all the cores."""
    if _BEFORE_PINNING:
        system.confine(0, _BEFORE_PINNING)


def thread_settings() -> dict[str, str]:
    return {name: value for name, value in sorted(os.environ.items()) if _SETTINGS.fullmatch(name)}


def openmp_limit(environment: dict[str, str]) -> int | None:
    limit = environment.get("OMP_THREAD_LIMIT", "").strip()
    return int(limit) if limit.isdecimal() and int(limit) > 0 else None

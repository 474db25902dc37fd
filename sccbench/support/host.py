"""What this process may use of the machine, with container and scheduler limits taken into account."""

import math
import os
from pathlib import Path

import psutil

from sccbench.errors import SccbenchError

MAX_THREADS = 1024
_CGROUP = Path("/sys/fs/cgroup")


def _cgroup_limits(name: str) -> list[list[int]]:
    """The numbers in the file `name` of this process's control group and of each one above it."""
    try:
        own = Path("/proc/self/cgroup").read_text().strip().rpartition("::/")[2]
    except OSError:
        return []
    limits = []
    for folder in (Path(own), *Path(own).parents):
        try:
            limits.append([int(word) for word in (_CGROUP / folder / name).read_text().split()])
        except (OSError, ValueError):  # absent, or "max"
            continue
    return limits


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *(math.ceil(quota / period) for quota, period in _cgroup_limits("cpu.max"))])


def usable_memory() -> int:
    return min([psutil.virtual_memory().total, *(limit for (limit,) in _cgroup_limits("memory.max"))])


def format_bytes(count: float) -> str:
    for unit in ("B", "KiB", "MiB", "GiB", "TiB"):
        if count < 1024 or unit == "TiB":
            break
        count /= 1024
    return f"{count:,.0f} B" if unit == "B" else f"{count:,.1f} {unit}"


def build_memory(vertices: int, lines: int) -> int:
    """The most bytes that building a graph and its reverse takes, the interpreter included."""
    return 12 * lines + 48 * vertices + 500_000_000


def require_memory(what: str, vertices: int, lines: int) -> None:
    """Refuse, before anything is allocated, a graph that cannot be built here."""
    needed = build_memory(vertices, lines)
    if needed > usable_memory():
        raise SccbenchError(
            f"{what}: {vertices:,} vertices and {lines:,} edges need about {format_bytes(needed)} of memory, "
            f"and this machine has {format_bytes(usable_memory())}."
        )

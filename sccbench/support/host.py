"""What this process may use of the machine, with container and scheduler limits taken into account."""

import functools
import math
import os
import time
from pathlib import Path

from sccbench.errors import SccbenchError
from sccbench.support import cores

MAX_THREADS = 1024
_CGROUP = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")


def _group_folders(controller: str) -> list[Path]:
    """This process's control groups for `controller`, of either version, and each one above them."""
    try:
        lines = _OWN_GROUPS.read_text().splitlines()
    except OSError:
        return []
    folders = []
    for line in lines:
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            mount = _CGROUP / controller if controllers else _CGROUP
            own = Path(path.lstrip("/"))
            folders += [mount / group for group in (own, *own.parents)]
    return folders


def _limit(folder: Path, *names: str) -> list[int]:
    """The numbers in the named files; none if one is absent, or says that there is no limit."""
    try:
        numbers = [int(word) for name in names for word in (folder / name).read_text().split()]
    except (OSError, ValueError):  # version 2 writes "max"
        return []
    return numbers if all(number > 0 for number in numbers) else []  # version 1 writes -1


def usable_cores() -> int:
    return min([len(cores.allowed()), *_cpu_quotas(int(time.monotonic()))])


@functools.lru_cache(1)
def _cpu_quotas(second: int) -> list[int]:
    """Read at most once a second, since that takes longer than solving a small graph."""
    quotas = []
    for folder in _group_folders("cpu"):
        if share := _limit(folder, "cpu.max") or _limit(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            quota, period = share
            quotas.append(math.ceil(quota / period))
    return quotas


def usable_memory() -> int:
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for folder in _group_folders("memory"):
        limits += _limit(folder, "memory.max") or _limit(folder, "memory.limit_in_bytes")
    return min(limits)


def format_bytes(count: float) -> str:
    for unit in ("B", "KiB", "MiB", "GiB", "TiB"):
        if count < 1024 or unit == "TiB":
            break
        count /= 1024
    return f"{count:,.0f} B" if unit == "B" else f"{count:,.1f} {unit}"


def build_memory(vertices: int, lines: int) -> int:
    """The most bytes that building a graph and its reverse takes, or then solving it, the interpreter included."""
    return max(12 * lines + 24 * vertices, 8 * lines + 48 * vertices) + 500_000_000


def require_memory(what: str, vertices: int, lines: int) -> None:
    """Refuse, before anything is allocated, a graph that cannot be built here."""
    needed = build_memory(vertices, lines)
    if needed > usable_memory():
        raise SccbenchError(
            f"{what}: {vertices:,} vertices and {lines:,} edges need about {format_bytes(needed)} of memory, "
            f"and this machine has {format_bytes(usable_memory())}."
        )

"""What this process may use of the machine, with container and scheduler limits taken into account."""

import functools
import math
import os
import shutil
import time
from pathlib import Path

from sccbench.errors import SccbenchError
from sccbench.support import cores, system
from sccbench.support.wording import format_bytes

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
    """What there is. `memory.budget` is what a command may use."""
    limits = [system.installed_memory()]
    for folder in _group_folders("memory"):
        limits += _limit(folder, "memory.max") or _limit(folder, "memory.limit_in_bytes")
    return min(limits)


def cache_folder() -> Path:
    import platformdirs

    return Path(os.environ.get("SCCBENCH_CACHE") or platformdirs.user_cache_dir("sccbench")).expanduser()


def require_space(folder: Path, needed: int, what: str) -> None:
    existing = next(place for place in (folder, *folder.absolute().parents) if os.path.exists(place))
    if needed > (free := shutil.disk_usage(existing).free):
        raise SccbenchError(
            f"{what} needs {format_bytes(needed)} of disk, and {folder} has {format_bytes(free)} free. "
            "Free some, or set SCCBENCH_CACHE to a larger disk."
        )

"""What this process may use of the machine, with container and scheduler limits taken into account."""

import functools
import math
import os
import re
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
    return min([len(cores.allowed()), *_cpu_quotas(int(time.monotonic())), *_slurm_cpus()])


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
        # Beyond `memory.high` a group is throttled, and a container cannot see the groups above its own.
        limits += [*_limit(folder, "memory.max"), *_limit(folder, "memory.high")]
        limits += [*_limit(folder, "memory.limit_in_bytes"), *_inherited_limit(folder)]
    return min(limits + _slurm_memory())


def _inherited_limit(folder: Path) -> list[int]:
    try:
        text = (folder / "memory.stat").read_text()
    except OSError:
        return []
    return [int(limit) for limit in re.findall(r"^hierarchical_memory_limit ([1-9]\d*)$", text, re.M)]


def _slurm_cpus() -> list[int]:
    """Those of this task, and of its step on this node. Not every cluster holds a job to them by a mask."""
    values = (os.environ.get(name, "") for name in ("SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"))
    return [int(value) for value in values if value.isdecimal() and int(value)]


def _slurm_memory() -> list[int]:
    """Slurm counts in mebibytes unless a letter says otherwise, and 0 is all that the node has."""
    limits = []
    for name, times in (("SLURM_MEM_PER_NODE", 1), ("SLURM_MEM_PER_CPU", max(_slurm_cpus(), default=0))):
        if amount := re.fullmatch(r"(\d+)([KMGT]?)", os.environ.get(name, "").upper()):
            limits.append(times * int(amount[1]) * 1024 ** " KMGT".index(amount[2] or "M"))
    return list(filter(None, limits))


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

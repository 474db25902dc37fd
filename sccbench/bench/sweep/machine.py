"""Facts about the machine and the software, recorded with every sweep."""

import contextlib
import platform
import random
import sys
import time
from collections.abc import Sequence
from importlib import metadata
from typing import TypeVar

import psutil

import sccbench
from sccbench.bench.store.description import Machine
from sccbench.support import cores, host, system, topology

T = TypeVar("T")

_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "igraph", "networkit", "rustworkx", "pyopencl", "mpi4py")
_BUSY_CORES = 0.5  # other work on less than half a core is lost in the noise
_BUSY_CPU = 0.25  # the share of one CPU from which a pinned thread should keep off it
_SAMPLE_SECONDS = 0.2
_FIRST_LOOK, _LATEST_LOOK = 0.3, 4  # about how many seconds until other work is looked for again
_LEAST_COUNTED = 0.3  # seconds; the system counts in ticks of 10 ms


def facts() -> Machine:
    cpus = topology.read(cores.allowed())
    return Machine(
        cpu=system.cpu_name(),
        usable_cores=host.usable_cores(),
        physical_cores=len({cpu.core for cpu in cpus}) or psutil.cpu_count(logical=False),
        sockets=len({cpu.socket for cpu in cpus}) or None,
        memory_bytes=host.usable_memory(),
        system=f"{platform.system()} {platform.machine()}",
        topology=cpus or None,
    )


def versions() -> dict[str, str]:
    found = {"sccbench": sccbench.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


class OtherWork:
    """Which of our cores other processes use: before we begin, and on Linux also while we measure."""

    def __init__(self) -> None:
        self._shares = _shares_while_idle()
        self._before = sum(self._shares.get(cpu, 0) for cpu in cores.allowed())
        self._looks, self._patience = 0, _patience(0)
        self.count_from_now()

    @property
    def busy_cpus(self) -> list[int]:
        return [cpu for cpu, share in self._shares.items() if share > _BUSY_CPU]

    def count_from_now(self) -> None:
        """Also after a process of ours was killed, since its children's time is then lost to our account."""
        self._start = self._last_look = time.monotonic(), _seconds_of_others()

    def disturbing(self) -> float | None:
        """How many cores, if that is enough to disturb a measurement."""
        busy = max(self._before, _cores_of_others(since=self._start))
        return busy if busy > max(_BUSY_CORES, len(cores.allowed()) / 20) else None

    def has_looked_again(self) -> bool:
        """Bring `busy_cpus` up to date if other work is running. That means idling, so it is done ever less often."""
        if time.monotonic() < self._last_look[0] + self._patience:
            return False
        if is_running := _cores_of_others(since=self._last_look) > _BUSY_CPU:
            self._shares, self._looks = _shares_while_idle(), self._looks + 1
            self._patience = _patience(self._looks)
        self._last_look = time.monotonic(), _seconds_of_others()
        return is_running


def _patience(looks: int) -> float:
    """By chance, since two sweeps that idled in step would never see each other."""
    return random.uniform(1, 3) * min(_FIRST_LOOK * 1.5**looks, _LATEST_LOOK)


def _by_cpu(values: Sequence[T]) -> dict[int, T]:
    """psutil lists only the CPUs that are online."""
    numbers = topology.online()
    return dict(zip(numbers, values, strict=True)) if len(numbers) == len(values) else dict(enumerate(values))


def _shares_while_idle() -> dict[int, float]:
    return _by_cpu([percent / 100 for percent in psutil.cpu_percent(_SAMPLE_SECONDS, percpu=True)])


def _cores_of_others(since: tuple[float, float]) -> float:
    elapsed = time.monotonic() - since[0]
    return (_seconds_of_others() - since[1]) / elapsed if elapsed > _LEAST_COUNTED else 0


def _seconds_of_others() -> float:
    """Only Linux accounts for children that have ended."""
    if sys.platform != "linux":
        return 0
    allowed = cores.allowed()
    ours = [times for cpu, times in _by_cpu(psutil.cpu_times(percpu=True)).items() if cpu in allowed]
    spent = sum(each.user + each.nice + each.system + each.steal for each in ours)
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            own = process.cpu_times()
            spent -= own.user + own.system + own.children_user + own.children_system
    return spent

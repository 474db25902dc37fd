"""Facts about the machine and the software, recorded with every sweep."""

import contextlib
import platform
import sys
import time
from importlib import metadata

import psutil

import sccbench
from sccbench.bench.store.description import Machine
from sccbench.support import cores, host, system

_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "igraph", "networkit", "rustworkx", "pyopencl", "mpi4py")
_BUSY_CORES = 0.5  # other work on less than half a core is lost in the noise
_SAMPLE_SECONDS = 0.2
_LEAST_COUNTED = 0.3  # seconds; the system counts in ticks of 10 ms


def facts() -> Machine:
    layout = cores.layout()
    return Machine(
        cpu=system.cpu_name(),
        usable_cores=host.usable_cores(),
        physical_cores=layout.physical_cores,
        sockets=layout.sockets,
        memory_bytes=host.usable_memory(),
        system=f"{platform.system()} {platform.machine()}",
    )


def versions() -> dict[str, str]:
    found = {"sccbench": sccbench.__version__, "python": platform.python_version()}
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


class OtherWork:
    """How many of our cores other processes use: before we begin, and on Linux also while we measure."""

    def __init__(self) -> None:
        shares = psutil.cpu_percent(_SAMPLE_SECONDS, percpu=True)
        self._before = sum(shares[core] for core in cores.allowed() if core < len(shares)) / 100
        self.count_from_now()

    def count_from_now(self) -> None:
        """Also after a process of ours was killed, since its children's time is then lost to our account."""
        self._since, self._spent = time.monotonic(), _seconds_of_others()

    def disturbing(self) -> float | None:
        """If that is enough to disturb a measurement."""
        elapsed = time.monotonic() - self._since
        during = (_seconds_of_others() - self._spent) / elapsed if elapsed > _LEAST_COUNTED else 0
        busy = max(self._before, during)
        return busy if busy > max(_BUSY_CORES, len(cores.allowed()) / 20) else None


def _seconds_of_others() -> float:
    """Only Linux accounts for children that have ended."""
    if sys.platform != "linux":
        return 0
    times = psutil.cpu_times(percpu=True)
    ours = [times[core] for core in cores.allowed() if core < len(times)]
    spent = sum(each.user + each.nice + each.system + each.steal for each in ours)
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            own = process.cpu_times()
            spent -= own.user + own.system + own.children_user + own.children_system
    return spent

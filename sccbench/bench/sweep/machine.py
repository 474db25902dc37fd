"""Facts about the machine and the software, recorded with every sweep."""

import contextlib
import platform
from importlib import metadata

import psutil

import sccbench
from sccbench.bench.store.description import Machine
from sccbench.support import cores, host, system

_PACKAGES = ("numpy", "numba", "llvmlite", "scipy", "igraph", "networkit", "rustworkx", "pyopencl", "mpi4py")
_BUSY_CORES = 0.5  # other work on less than half a core is lost in the noise
_SAMPLE_SECONDS = 0.2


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


def other_load() -> float | None:
    """How many of our cores other work is using while we idle, if that is enough to disturb a measurement."""
    shares = psutil.cpu_percent(_SAMPLE_SECONDS, percpu=True)
    ours = cores.allowed()
    busy = sum(shares[core] for core in ours if core < len(shares)) / 100
    return busy if busy > max(_BUSY_CORES, len(ours) / 20) else None

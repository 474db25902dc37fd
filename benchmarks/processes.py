"""Measuring a whole process, and keeping cores busy with others."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

SCCBENCH = [sys.executable, "-m", "sccbench"]
_SPIN = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: sum(range(10**6))"


@dataclass
class Usage:
    seconds: float
    peak_bytes: int  # of the largest process that it was or waited for


def measure(command: list[str], quiet: bool = True, **environment: str) -> Usage:
    """A child starts out with its parent's peak memory, so call this only from a process that holds no graph."""
    if sys.platform == "win32":
        raise SystemExit("this benchmark needs the accounts that Linux and macOS keep of a process.")
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL if quiet else None, env=os.environ | environment)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Usage(time.perf_counter() - started, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))


@contextmanager
def spinning(processes: int) -> Iterator[None]:
    rivals = [subprocess.Popen([sys.executable, "-c", _SPIN]) for _ in range(processes)]
    try:
        yield
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()

"""Measuring a whole process."""

import os
import subprocess
import sys
import time
from dataclasses import dataclass

SCCBENCH = [sys.executable, "-m", "sccbench"]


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

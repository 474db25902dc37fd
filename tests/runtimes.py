"""Skipping, with a reason, the tests that need what this machine lacks."""

import functools
import importlib.util
import os
import sys

import pytest

from sccbench.bench.entries import resolving
from sccbench.errors import CannotRun


@functools.cache
def _obstacle(name):
    try:
        entry = resolving.resolve(name)
        if name.startswith("gpu-"):
            from sccbench.algorithms.gpu import device

            device.chosen()
        if entry.kind == "mpi":
            from sccbench.algorithms.mpi.ranks import Ranks
            from sccbench.bench.contenders.mpi import launcher

            launcher()
            Ranks(alone=True)
    except (CannotRun, ImportError) as reason:
        return str(reason)
    return None


def require(name):
    """`name` is an algorithm or a peer. With SCCBENCH_ALL_RUNTIMES set, a missing one fails the test."""
    if reason := _obstacle(name):
        _give_up(reason)


def require_formats():
    for module in ("pyarrow", "openpyxl", "igraph"):
        if importlib.util.find_spec(module) is None:
            _give_up(f"needs {module}, of the extra `formats`")


def _give_up(reason):
    (pytest.fail if os.environ.get("SCCBENCH_ALL_RUNTIMES") else pytest.skip)(reason)


WINDOWS = sys.platform == "win32"


def not_on_windows(lacking):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {lacking}")

"""A user's Python function: `function(indptr, indices, threads) -> labels`."""

import functools
import importlib
import importlib.util
import inspect
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numpy as np

from sccbench.bench.contenders import Outcome, Task, Trial
from sccbench.bench.entries import Entry, search_working_folder
from sccbench.errors import UsageError, unknown
from sccbench.jit import Team, using_threads
from sccbench.kernels.run import Run


def _import_file(path: Path) -> ModuleType:
    sys.path.append(str(path.parent))
    location = importlib.util.spec_from_file_location(f"user_{path.stem}", path)
    assert location is not None
    assert location.loader is not None
    module = importlib.util.module_from_spec(location)
    sys.modules[location.name] = module
    location.loader.exec_module(module)
    return module


@functools.cache
def _import(spec: str) -> Callable[..., object]:
    home, _, name = spec.rpartition(":")
    search_working_folder()
    try:
        module = _import_file(Path(home)) if home.endswith(".py") else importlib.import_module(home)
    except Exception as error:
        raise UsageError(f"cannot import {home}: {type(error).__name__}: {error}") from error
    functions = {key: value for key, value in vars(module).items() if callable(value)}
    if name not in functions:
        raise unknown(f"function in {home}:", name, (key for key in functions if not key.startswith("_")))
    found: Callable[..., object] = functions[name]
    return found


def _extras_wanted(name: str, function: Callable[..., object]) -> set[str]:
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function need not have one
        return set()
    wanted = set(signature.parameters) & {"reverse", "phase", "counters", "seed"}
    try:
        signature.bind("indptr", "indices", "threads", **dict.fromkeys(wanted))
    except TypeError as error:
        raise UsageError(f"{name} must take (indptr, indices, threads), but takes {signature}.") from error
    return wanted


def prepare(entry: Entry, task: Task) -> Trial:
    function, graph = _import(entry.spec), task.graph
    wanted, fingerprint = _extras_wanted(entry.name, function), graph.fingerprint(with_reverse=True)

    def trial(team: Team, seed: int) -> Outcome:
        run = Run(graph, team, seed)
        offered = {"reverse": graph.reverse(), "phase": run.phase, "counters": run.counters, "seed": seed}
        extras = {name: value for name, value in offered.items() if name in wanted}
        with using_threads(team.threads, team.wake_seconds) as threads:
            started = time.perf_counter()
            labels = function(graph.indptr, graph.indices, team.threads, **extras)
            seconds = time.perf_counter() - started
        if graph.fingerprint(with_reverse=True) != fingerprint:
            raise RuntimeError("the function wrote to the graph's arrays")
        if labels is None:
            labels = np.empty(0)
        outcome = Outcome.of(run, seconds=seconds, labels=labels, reverse="reverse" in wanted)
        outcome.most_threads = threads
        return outcome

    return trial

"""The project's own algorithms."""

import functools
import os

from sccbench import algorithms
from sccbench.bench.contenders import Outcome, Task, Trial
from sccbench.bench.entries.resolving import Entry
from sccbench.jit import Team, compiled_count, wake
from sccbench.kernels.state.run import DONE
from sccbench.solve import runner


def device_of(entry: Entry) -> str:
    from sccbench.algorithms.gpu import device

    _choose_device(entry)
    return device.chosen().label


def _choose_device(entry: Entry) -> None:
    if entry.device:
        os.environ["SCCBENCH_DEVICE"] = entry.device


@functools.cache
def _prime(entry: Entry) -> None:
    _choose_device(entry)
    runner.prime(algorithms.get(entry.name))


def prepare(entry: Entry, task: Task) -> Trial:
    algorithm = algorithms.get(entry.name)
    _prime(entry)

    def trial(team: Team, seed: int) -> Outcome:
        _choose_device(entry)
        wake(team)
        compiled = compiled_count()
        with task.footprint.of_this_process():
            run, seconds = runner.timed(algorithm, runner.as_given_to(algorithm, task.graph), team, seed)
        if task.footprint.is_wanted and compiled_count() > compiled:  # loading a kernel is no part of its memory
            return trial(team, seed)
        if (run.state < DONE).any():
            raise RuntimeError(f"{entry.name} gave vertex {(run.state < DONE).argmax()} no SCC")
        outcome = Outcome.of(
            run, seconds=seconds, labels=run.state, reverse=run.used_reverse and algorithm.needs_reverse
        )
        outcome.most_threads = min(team.real_threads(), run.counters.get("workers", team.threads))
        return outcome

    return trial

"""The project's own algorithms."""

import functools

from sccbench import algorithms
from sccbench.bench.contenders import Outcome, Task, Trial
from sccbench.bench.entries.resolving import Entry
from sccbench.jit import Team, wake
from sccbench.kernels.state.run import DONE
from sccbench.solve import runner


@functools.cache
def _prime(name: str) -> None:
    runner.prime(algorithms.get(name))


def prepare(entry: Entry, task: Task) -> Trial:
    algorithm = algorithms.get(entry.name)
    _prime(entry.name)

    def trial(team: Team, seed: int) -> Outcome:
        wake(team)
        run, seconds = runner.timed(algorithm, task.graph, team, seed)
        if (run.state < DONE).any():
            raise RuntimeError(f"{entry.name} gave vertex {(run.state < DONE).argmax()} no SCC")
        outcome = Outcome.of(run, seconds=seconds, labels=run.state, reverse=run.used_reverse)
        outcome.most_threads = team.real_threads()
        return outcome

    return trial

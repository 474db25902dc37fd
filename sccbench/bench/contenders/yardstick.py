"""The line that Tomkins et al. draw beside the algorithms: the time of ceil(log2 n) reachability queries."""

import time

from sccbench.bench.contenders import Counts, Outcome, Task, Trial
from sccbench.bench.entries.resolving import Entry
from sccbench.jit import Team, wake
from sccbench.kernels.reachability.reach import descendants
from sccbench.kernels.state.run import Run


def prepare(entry: Entry, task: Task) -> Trial:
    def trial(team: Team, seed: int) -> Outcome:
        wake(team)
        with task.footprint.of_this_process():
            started, run = time.perf_counter(), Run(task.graph, team, seed)
            with run.phase("reach"):
                for pivot in run.rng.integers(task.graph.vertices, size=max(task.graph.vertices - 1, 0).bit_length()):
                    descendants(run, int(pivot), run.alive)
                    run.counters["queries"] += 1
            outcome = Outcome.of(run, seconds=time.perf_counter() - started, labels=None, reverse=True)
        outcome.claims = Counts()
        return outcome

    trial(Team(2, serial_below=0), 0)  # compiles
    return trial

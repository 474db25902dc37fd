"""A user's Python function: `function(indptr, indices, threads) -> labels`."""

import time

import numpy as np

from sccbench.bench.contenders import Outcome, Task, Trial, plug_ins
from sccbench.bench.entries.resolving import Entry
from sccbench.jit import Team
from sccbench.jit.compiler.numba_threads import threading_layer, using_threads
from sccbench.kernels.state.record import Record


def prepare(entry: Entry, task: Task) -> Trial:
    threading_layer()  # started now, since it counts the CPUs, and a run is kept to some of them
    plug_in, graph = plug_ins.load(entry.spec, entry.name), task.graph
    fingerprint = graph.fingerprint(with_reverse=True)

    def trial(team: Team, seed: int) -> Outcome:
        plug_ins.MODULES.switch_to(plug_in.folder)
        record = Record()
        offered = {"reverse": graph.reverse(), "phase": record.phase, "counters": record.counters, "seed": seed}
        extras = {name: value for name, value in offered.items() if name in plug_in.extras}
        with using_threads(team.threads, team.wake_seconds) as threads, task.footprint.of_this_process():
            started = time.perf_counter()
            labels = plug_in.function(graph.indptr, graph.indices, team.threads, **extras)
            seconds = time.perf_counter() - started
        if graph.fingerprint(with_reverse=True) != fingerprint:
            raise RuntimeError("the function wrote to the graph's arrays")
        if labels is None:
            labels = np.empty(0)
        outcome = Outcome.of(record, seconds=seconds, labels=labels, reverse="reverse" in plug_in.extras)
        outcome.most_threads = threads
        _check_resolved(outcome, graph.vertices)
        return outcome

    return trial


def _check_resolved(outcome: Outcome, vertices: int) -> None:
    counts = [phase.resolved for phase in outcome.phases.values()]
    possible = min(counts, default=0) >= 0 and sum(counts) <= vertices
    if not possible:
        outcome.detail = "its phases' counts of resolved vertices cannot be right, and are left out"
    for phase in outcome.phases.values():
        phase.resolved = int(phase.resolved) if possible else 0

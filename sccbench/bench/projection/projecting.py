"""An algorithm's time on many cores, projected from its work and span on one, after Cilkview (He et al., SPAA 2010).

The algorithm runs on one thread, but makes every choice as it would for the whole team, so that work that only more
threads bring is there. This gives the hopeful end of the range that reports show; docs/benchmarking.md has the other.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sccbench.algorithms import Algorithm
from sccbench.arrays import Array
from sccbench.bench.projection.replay import Costs, replay
from sccbench.graph import Graph
from sccbench.jit import Region, Rehearsal, Team, compiled_count
from sccbench.kernels.state.run import Run
from sccbench.solve import runner

OUTSIDE_PHASES = "other"
# One interruption would pass for a long block, and set a loop's span. So each block gets the median of its times, but
# at most a multiple of its shortest.
REHEARSALS, _INTERRUPTED = 3, 2


@dataclass(kw_only=True)
class Projected:
    seconds: float = 0  # on the whole team
    serial_seconds: float = 0  # outside parallel loops
    work_seconds: float = 0  # on the one core

    @classmethod
    def sum(cls, parts: "list[Projected]") -> "Projected":
        return cls(
            seconds=sum(part.seconds for part in parts),
            serial_seconds=sum(part.serial_seconds for part in parts),
            work_seconds=sum(part.work_seconds for part in parts),
        )


@dataclass
class Projection:
    phases: dict[str, Projected]
    seconds_low: float  # the least and the most of the total and of each rehearsal replayed alone
    seconds_high: float

    @property
    def total(self) -> Projected:
        return Projected.sum(list(self.phases.values()))


@dataclass
class _Rehearsed:
    regions: list[Region]
    serial: dict[str, float]  # seconds, by phase


def project(
    algorithm: Algorithm,
    graph: Graph,
    counts: list[int],
    check: Callable[[Array], None],
    seed: int = 1,
    costs: Costs | None = None,
) -> dict[int, Projection]:
    """The thread counts take turns, so that a machine's drift does not bend the curve. `check` gets their answers."""
    takes: dict[int, list[_Rehearsed]] = {threads: [] for threads in counts}
    for round_ in range(REHEARSALS):
        for threads in counts:
            while len(takes[threads]) == round_:
                compiled = compiled_count()
                take, state = _rehearse(algorithm, graph, threads, seed)
                if not round_:
                    check(state)
                del state  # as a timed run would find it freed
                if compiled_count() == compiled:
                    takes[threads].append(take)
    return {threads: _estimate(own, costs or Costs.measured(threads)) for threads, own in takes.items()}


def _estimate(takes: list[_Rehearsed], costs: Costs) -> Projection:
    phases, alone = {}, [sum(take.serial.values()) for take in takes]
    for name in takes[0].serial:
        serial = statistics.median(take.serial[name] for take in takes)
        phases[name] = Projected(seconds=serial, serial_seconds=serial, work_seconds=serial)
    # On one thread and with one seed, every take has the same blocks.
    for alike in zip(*(take.regions for take in takes), strict=True):
        times = np.array([each.times for each in alike])
        times = np.minimum(times, _INTERRUPTED * times.min(axis=0))
        region = replace(alike[0], times=np.median(times, axis=0))
        phase = phases[region.phase]
        phase.seconds += replay(region, costs)
        phase.work_seconds += 1e-9 * float(region.times.sum())
        for number, own in enumerate(times):
            alone[number] += replay(replace(region, times=own), costs)
    totals = [sum(phase.seconds for phase in phases.values()), *alone]
    return Projection(phases, min(totals), max(totals))


def _rehearse(algorithm: Algorithm, graph: Graph, threads: int, seed: int) -> tuple[_Rehearsed, Array]:
    rehearsal = Rehearsal(lambda: run.current_phase or OUTSIDE_PHASES)
    run = Run(runner.as_given_to(algorithm, graph), Team(threads, rehearsal=rehearsal), seed)
    algorithm.load()
    started = time.perf_counter()
    runner.finish(algorithm, run)
    seconds = time.perf_counter() - started
    serial = {name: phase.seconds for name, phase in run.phases.items()}
    serial[OUTSIDE_PHASES] = seconds - sum(serial.values())
    for region in rehearsal.regions:
        serial[region.phase] -= 1e-9 * int(region.times.sum()) + region.bookkeeping
    return _Rehearsed(rehearsal.regions, serial), run.state

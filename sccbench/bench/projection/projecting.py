"""An algorithm's time on many cores, projected from its work and span on one, after Cilkview (He et al., SPAA 2010).

The algorithm runs on one thread, but makes every choice as it would for the whole team, so that work that only more
threads bring is there. This gives the hopeful end of the range that reports show; docs/benchmarking.md has the other.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sccbench.algorithms import Algorithm
from sccbench.arrays import Array, Floats, Int64s, Rows
from sccbench.graph import Graph
from sccbench.jit import Region, Rehearsal, Team, compiled_count, inline, kernel, nanoseconds, parallel, wake
from sccbench.kernels.state.run import Run
from sccbench.solve import runner
from sccbench.support.host import usable_cores

# What is assumed at the least, since with one core or a busy machine no second thread may have joined in.
_LEAST_REGION, _LEAST_TURN = 1e-6, 30e-9
_TURNS_TO_JOIN = 3  # a thread enters a region, adds its count and leaves, each on a shared cache line
_SPIN = 10_000  # nanoseconds; long enough for every thread to arrive
_SAMPLES, _EMPTY_BLOCKS = 201, 20_000
OUTSIDE_PHASES = "other"
# One interruption would pass for a long block, and set a loop's span. So each block gets the median of its times, but
# at most a multiple of its shortest.
REHEARSALS, _INTERRUPTED = 3, 2


@dataclass(frozen=True, kw_only=True)
class Costs:
    """In seconds."""

    region: float  # starting and ending a loop on `threads` threads
    threads: int
    turn: float  # one turn at a word that other cores want too

    @classmethod
    def measured(cls, threads: int) -> "Costs":
        """On as many of `threads` as there are cores for."""
        team = Team(max(min(threads, usable_cores()), 2))
        wake(team)
        region = _seconds(team, team.threads, _SPIN) - _seconds(Team(1), 1, _SPIN)
        turn = _seconds(team, _EMPTY_BLOCKS, 0, samples=5) / _EMPTY_BLOCKS
        if usable_cores() < 2 or region > _SPIN * 1e-9:  # the threads took turns on one core
            region = 0
        return cls(region=max(region, _LEAST_REGION), threads=team.threads, turn=max(turn, _LEAST_TURN))

    def of_region(self, workers: int) -> float:
        return self.region + _TURNS_TO_JOIN * self.turn * max(workers - self.threads, 0)


class _Jobs(NamedTuple):
    """The jobs that each one made are linked in the order in which it queued them."""

    seconds: Floats
    makers: Int64s
    first_child: Int64s
    next_sibling: Int64s


class _Workers(NamedTuple):
    """Worker i holds the first `held[i]` jobs of `stacks[i]`, and runs job `running[i]`, if any, until `ends[i]`."""

    stacks: Rows[Int64s]
    held: Int64s
    running: Int64s
    ends: Floats


def replay(region: Region, costs: Costs) -> float:
    """The seconds of the region, if its jobs are handed out as `work_queue.py` does it.

    A loop is the case in which a thread takes one job at a time, and no job makes another.
    """
    seconds, count = region.times * 1e-9, region.workers
    if count == 1 or not len(seconds):
        return float(seconds.sum())
    makers = np.full(len(seconds), -1) if region.makers is None else region.makers
    jobs = _Jobs(seconds, makers, np.full(len(seconds), -1), np.empty(len(seconds), np.int64))
    stacks = np.empty((count, 2 * region.batch), np.int64)
    workers = _Workers(stacks, np.zeros(count, np.int64), np.full(count, -1), np.zeros(count))
    span = _play(jobs, workers, np.empty(len(seconds), np.int64), region.batch, float(region.turns * costs.turn))
    return float(span) + costs.of_region(count)


@inline
def _link(jobs: _Jobs, shared: Array) -> int:
    """Stack the jobs that are there at the start, and count them. Jobs are numbered as one thread took them from a
    stack, so the last of a family was queued first."""
    waiting = 0
    for job in range(len(jobs.makers)):
        if jobs.makers[job] >= 0:
            jobs.next_sibling[job], jobs.first_child[jobs.makers[job]] = jobs.first_child[jobs.makers[job]], job
    for job in range(len(jobs.makers) - 1, -1, -1):
        if jobs.makers[job] < 0:
            shared[waiting] = job
            waiting += 1
    return waiting


@kernel
def _play(jobs: _Jobs, workers: _Workers, shared: Int64s, batch: int, lock_seconds: float) -> float:
    """The `shared` stack serves one worker at a time, for `lock_seconds`."""
    stacks, held, running, ends = workers
    waiting, now, lock_free = _link(jobs, shared), 0.0, 0.0
    while True:
        first = -1
        for worker in range(len(running)):
            if running[worker] < 0 and not held[worker] and waiting:
                held[worker] = min(batch, waiting)
                waiting -= held[worker]
                for i in range(held[worker]):
                    stacks[worker, i] = shared[waiting + i]
                ends[worker] = lock_free = max(now, lock_free) + lock_seconds
            if running[worker] < 0 and held[worker]:
                held[worker] -= 1
                running[worker] = stacks[worker, held[worker]]
                ends[worker] += jobs.seconds[running[worker]]
            if running[worker] >= 0 and (first < 0 or ends[worker] < ends[first]):
                first = worker
        if first < 0:
            return now
        now, child, own, running[first] = ends[first], jobs.first_child[running[first]], stacks[first], -1
        while child >= 0:
            own[held[first]], child = child, jobs.next_sibling[child]
            held[first] += 1
            if held[first] == 2 * batch:
                for i in range(batch):
                    shared[waiting + i], own[i] = own[i], own[batch + i]
                waiting, held[first] = waiting + batch, batch
                ends[first] = lock_free = max(now, lock_free) + lock_seconds


@parallel(1)
def _spin(start: int, stop: int, duration: int) -> None:
    if duration:
        until = nanoseconds() + duration
        while nanoseconds() < until:
            pass


def _seconds(team: Team, blocks: int, duration: int, samples: int = _SAMPLES) -> float:
    times = []
    for _ in range(samples):
        started = time.perf_counter()
        _spin(team, blocks, duration)
        times.append(time.perf_counter() - started)
    return statistics.median(times)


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

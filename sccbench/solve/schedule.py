"""How long a rehearsed region would take on many cores, and what sharing work costs on this machine."""

import statistics
import time
from dataclasses import dataclass

import numpy as np

from sccbench.arrays import Array
from sccbench.jit import Region, Team, kernel, nanoseconds, parallel, wake
from sccbench.support.host import usable_cores

# What is assumed at the least, since with one core or a busy machine no second thread may have joined in.
_LEAST_REGION, _LEAST_TURN = 1e-6, 30e-9
_TURNS_TO_JOIN = 3  # a thread enters a region, adds its count and leaves, each on a shared cache line
_SPIN = 10_000  # nanoseconds; long enough for every thread to arrive
_SAMPLES, _EMPTY_BLOCKS = 201, 20_000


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


def replay(region: Region, costs: Costs) -> float:
    """The seconds of a greedy schedule: each job goes to the first free worker, once the job that made it has ended."""
    seconds = region.times * 1e-9
    if region.workers == 1 or not len(seconds):
        return float(seconds.sum())
    seconds += costs.turn * region.turns / len(seconds)
    makers = np.full(len(seconds), -1) if region.makers is None else region.makers
    first_child, next_sibling = np.full(len(seconds), -1), np.empty(len(seconds), np.int64)
    clocks, running = np.zeros(region.workers), np.full(region.workers, -1)
    span = _greedy(seconds, makers, first_child, next_sibling, np.empty(len(seconds), np.int64), clocks, running)
    return max(float(span), region.turns * costs.turn) + costs.of_region(region.workers)


@kernel
def _greedy(
    seconds: Array, makers: Array, first_child: Array, next_sibling: Array, ready: Array, ends: Array, running: Array
) -> float:
    """`ready` is a stack. Worker i runs the job `running[i]`, if any, until `ends[i]`."""
    waiting, now = 0, 0.0
    for job in range(len(seconds) - 1, -1, -1):
        if makers[job] < 0:
            ready[waiting] = job
            waiting += 1
        else:
            next_sibling[job], first_child[makers[job]] = first_child[makers[job]], job
    while True:
        first = -1
        for worker in range(len(running)):
            if running[worker] < 0 and waiting:
                waiting -= 1
                running[worker], ends[worker] = ready[waiting], now + seconds[ready[waiting]]
            if running[worker] >= 0 and (first < 0 or ends[worker] < ends[first]):
                first = worker
        if first < 0:
            return now
        now, child, running[first] = ends[first], first_child[running[first]], -1
        while child >= 0:
            ready[waiting], child = child, next_sibling[child]
            waiting += 1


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

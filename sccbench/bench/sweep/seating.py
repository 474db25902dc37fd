"""Where each point runs: on which CPUs, and in which worker process.

A worker takes all its memory from the nodes of its points' CPUs, from its start on. So points on other nodes have
another worker, with its own copy of the graph, and no page has to move between runs.
"""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from sccbench.bench.worker.parent import Worker
from sccbench.support import cores, topology
from sccbench.support.host import usable_cores
from sccbench.support.topology import Cpu


class Home(NamedTuple):
    """What the points of one worker share."""

    is_oversubscribed: bool  # a pool larger than the machine can slow the small counts
    nodes: tuple[int, ...]  # empty where memory is not placed


class Seating:
    """For one graph. A thread count keeps its nodes throughout."""

    def __init__(self, placement: str, busy: Collection[int]) -> None:
        allowed = cores.allowed()
        self._placement = placement
        self._cpus = topology.read(allowed) or [Cpu(number=number, core=number) for number in allowed]
        self._has_nodes = len({cpu.node for cpu in topology.read(topology.online())}) > 1
        self._first_order = self._order = self._in_order(busy)

    def avoid(self, busy: Collection[int]) -> None:
        """Move away from the CPUs that other work has taken meanwhile."""
        self._order = self._in_order(busy)

    def cpus(self, threads: int) -> tuple[int, ...]:
        """In the order of the threads. Empty if they are left to the system."""
        now, first = self._order[:threads], self._first_order[:threads]
        return tuple(cpu.number for cpu in (now if _nodes(now) == _nodes(first) else first))

    def home(self, threads: int) -> Home:
        return Home(threads > usable_cores(), _nodes(self._first_order[:threads]) if self._has_nodes else ())

    def _in_order(self, busy: Collection[int]) -> list[Cpu]:
        if self._placement == topology.NONE:
            return []
        taken = topology.read(busy) or [cpu for cpu in self._cpus if cpu.number in busy]
        return topology.in_order(self._cpus, self._placement, taken)[: usable_cores()]


def _nodes(cpus: list[Cpu]) -> tuple[int, ...]:
    return tuple(sorted({cpu.node for cpu in cpus}))


class Workers:
    """One for each home that is in use."""

    def __init__(self, most_threads: int, folder: Path | None) -> None:
        self._most_threads, self._folder = most_threads, folder
        self._workers: dict[Home, Worker] = {}

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop_all_but(None)

    def __getitem__(self, home: Home) -> Worker:
        if home not in self._workers:
            pool = self._most_threads if home.is_oversubscribed else usable_cores()
            self._workers[home] = Worker(pool, self._folder, home.nodes)
        return self._workers[home]

    def stop_all_but(self, kept: Home | None) -> None:
        for home in self._workers.keys() - {kept}:
            self._workers.pop(home).stop()

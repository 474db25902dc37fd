"""Timing several calls on one graph side by side, with every answer checked."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

import click

import sccbench
from sccbench.bench import contenders
from sccbench.bench.contenders import Outcome, Task
from sccbench.bench.entries import resolving
from sccbench.bench.worker.reference import Reference
from sccbench.jit import Team

Call = Callable[[int], Outcome]  # of a seed

_SHORTEST_TURN = 0.3  # seconds; a quicker call is repeated within its turn, because single ones are noisy


def whole_call(argument: object, algorithm: str = "auto", threads: int = 2) -> Call:
    """All of `strongly_connected_components`: validating, solving and numbering the labels."""

    def call(seed: int) -> Outcome:
        started = time.perf_counter()
        _, labels = sccbench.strongly_connected_components(argument, algorithm, threads)
        return Outcome(seconds=time.perf_counter() - started, labels=labels)

    return call


def entry_call(graph: sccbench.Graph, name: str, threads: int = 1, folder: Path = Path()) -> Call:
    """What `sccbench run` times. Only an MPI job or a program needs a `folder`."""
    trial = contenders.prepare(resolving.resolve(name), Task(graph, folder))
    return lambda seed: trial(Team(threads), seed)


def samples(graph: sccbench.Graph, calls: dict[str, Call], rounds: int) -> dict[str, list[float]]:
    """Seconds of each call. They take turns, in one round of warming up and `rounds` that count."""
    click.echo(f"measuring {graph.name}", err=True)
    reference = Reference(graph)
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for round_ in range(rounds + 1):
        for name, call in calls.items():
            started = time.perf_counter()
            while time.perf_counter() - started < _SHORTEST_TURN:
                outcome = call(round_ + 1)
                if fault := reference.fault_in(outcome):
                    raise click.ClickException(f"{name} is wrong on {graph.name}: {fault}")
                if round_ > 0:
                    seconds[name].append(outcome.seconds)
    return seconds


def medians(graph: sccbench.Graph, calls: dict[str, Call], rounds: int) -> dict[str, float]:
    return {name: statistics.median(values) for name, values in samples(graph, calls, rounds).items()}

"""Calls that people make from a notebook: small matrices, frames of names, what is derived from labels, Ctrl-C."""

import _thread
import signal
import statistics
import threading
import time
from collections.abc import Callable
from functools import partial

import click
import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

import sccbench
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table

_ROUNDS = 5
_INTERRUPT_AFTER = 0.3  # seconds
_SLOW_CALLS = [("social-like", "tarjan"), ("social-like", "baseline"), ("chained-cycles", "multistep")]


def medians(calls: dict[str, Callable[[], object]], times: int = 1) -> dict[str, float]:
    """Seconds of each call. They take turns, after one round of warming up."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(_ROUNDS + 1):
        for name, call in calls.items():
            started = time.perf_counter()
            for _ in range(times):
                call()
            seconds[name].append((time.perf_counter() - started) / times)
    return {name: statistics.median(samples[1:]) for name, samples in seconds.items()}


def race(ours: object, theirs: Callable[[], int], times: int = 1) -> list[float]:
    """Our seconds on an argument, and those of a peer's call that counts the same SCCs."""
    solve = partial(sccbench.strongly_connected_components, ours)
    if solve()[0] != theirs():
        raise click.ClickException("the counts of SCCs differ.")
    return list(medians({"ours": solve, "theirs": theirs}, times).values())


def scipy_count(matrix: csr_array) -> int:
    return int(connected_components(matrix, connection="strong")[0])


def small_matrices() -> Table:
    rows = []
    for vertices in (10, 100, 1000, 10_000):
        ends = np.random.default_rng(1).integers(vertices, size=(2, 3 * vertices), dtype=np.int32)
        matrix = csr_array((np.ones(3 * vertices), tuple(ends)), shape=(vertices, vertices))
        seconds = race(matrix, partial(scipy_count, matrix), times=200)
        rows.append([f"{vertices:,}", *(significant(1e6 * each) for each in seconds)])
    return Table("", "A call on a small matrix, in microseconds", ["Vertices", "sccbench", "SciPy"], rows)


def factorize_then_scipy(frame: pd.DataFrame) -> int:
    codes, names = pd.factorize(pd.concat([frame.source, frame.target]))
    ends = codes[: len(frame)], codes[len(frame) :]
    return scipy_count(csr_array((np.ones(len(frame)), ends), shape=(len(names), len(names))))


def frames(edges: int) -> Table:
    import polars as pl

    rng, rows = np.random.default_rng(1), []
    for vertices in (edges // 1000, edges // 10, edges):
        names = np.array([rng.bytes(16).hex() for _ in range(vertices)], object)
        columns = {end: names[rng.integers(vertices, size=edges)] for end in ("source", "target")}
        usual, objects = pd.DataFrame(columns), pd.DataFrame(columns, dtype=object)
        polars = pl.DataFrame({end: column.tolist() for end, column in columns.items()})
        races = [(usual, usual), (objects, objects), (polars, usual)]
        seconds = [race(ours, partial(factorize_then_scipy, theirs)) for ours, theirs in races]
        rows.append([f"{vertices:,}", *(f"{ours:.2f} against {theirs:.2f}" for ours, theirs in seconds)])
    title = f"Seconds on {edges:,} edges of 32-character names, against pandas.factorize and SciPy"
    return Table("", title, ["Names to draw from", "pandas", "pandas, objects", "Polars"], rows)


def derived(specs: list[str]) -> Table:
    functions = ["strongly_connected_components", "largest_component", "condensation", "bow_tie", "find_cycle"]
    rows = []
    for graph in map(sccbench.load, specs):
        seconds = medians({name: partial(getattr(sccbench, name), graph) for name in functions})
        rows.append([graph.name, *(significant(1000 * each) for each in seconds.values())])
    return Table("", "Milliseconds of each function on a loaded graph", ["", *functions], rows)


def interrupts() -> Table:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts out ignoring it
    rows = []
    for spec, algorithm in _SLOW_CALLS:
        graph, timer = sccbench.load(spec), threading.Timer(_INTERRUPT_AFTER, _thread.interrupt_main)
        sccbench.strongly_connected_components("rmat:scale=16", algorithm)
        started = time.perf_counter()
        try:
            timer.start()
            while True:
                sccbench.strongly_connected_components(graph, algorithm)
        except KeyboardInterrupt:
            rows.append([spec, algorithm, f"{time.perf_counter() - started - _INTERRUPT_AFTER:.2f}"])
    return Table("", "From Ctrl-C to KeyboardInterrupt", ["Graph", "Algorithm", "Seconds"], rows)


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--named-edges", default=3_000_000)
def main(graphs: list[str], named_edges: int) -> None:
    click.echo(small_matrices().markdown())
    click.echo(frames(named_edges).markdown())
    click.echo(derived(graphs or ["social-like", "citation-dag", "road-lattice"]).markdown())
    if not graphs:
        click.echo(interrupts().markdown())


if __name__ == "__main__":
    main()

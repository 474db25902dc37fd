"""The command that solves one graph."""

import json
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from sccbench import algorithms
from sccbench.bench.entries import PEERS
from sccbench.cli import options
from sccbench.errors import UsageError
from sccbench.formats.options import ReadOptions
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

# Edges; a smaller graph is quicker to solve twice than to prime for. `auto` is quick, and has kernels for many kinds.
_WORTH_PRIMING, _WORTH_PRIMING_AUTO = 1_000_000, 10_000_000


@click.command()
@click.argument("graph")
@click.option(
    "--algorithm", default="auto", show_default=True, metavar="NAME", help="A built-in one; `sccbench list` shows them."
)
@click.option("--threads", type=options.THREADS, metavar="N", help="Default: the usable cores.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--labels", type=options.FILE, help="Write vertex,component CSV with the graph's own ids.")
@options.no_escape
@click.option("--largest", type=options.FILE, help="Write the largest SCC as a graph; formats as in `convert`.")
@click.option("--condensation", type=options.FILE, help="Write the acyclic graph of components, likewise.")
@click.option("--order", type=options.FILE, help="Write position,component CSV in topological order.")
@options.device
@options.reading
def scc(
    graph: str,
    algorithm: str,
    threads: int | None,
    as_json: bool,
    no_escape: bool,
    read: ReadOptions,
    **files: Path | None,
) -> None:
    """Find the SCCs of one graph.

    GRAPH is a dataset's name, a file, a generator spec, or - for standard input.
    """
    if algorithm.lower() in PEERS or ":" in algorithm or algorithm.endswith((".yaml", ".yml")):
        raise UsageError(
            f"{algorithm} is for `sccbench run` and `sccbench check`; scc takes only the built-in algorithms."
        )
    chosen, outputs = algorithms.get(algorithm), {name: path for name, path in files.items() if path}
    chosen.require_runtime()
    if threads and threads > usable_cores() and "numba" not in sys.modules:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)  # a ceiling that is fixed at import
    if chosen.extra == "mpi":
        if threads or set(outputs) - {"labels"}:
            raise UsageError(
                f"{chosen.name} writes only --labels, and takes its ranks from `mpiexec -n`, not from --threads."
            )
        from sccbench.solve.mpi_job import run_job

        facts = run_job(graph, read, outputs.get("labels"), not no_escape)
    else:
        facts = _solve(graph, read, chosen, threads or usable_cores(), outputs, not no_escape)
    if facts:  # under MPI, only on the first rank
        facts["algorithm"] = chosen.name
        click.echo(json.dumps(facts, indent=2) if as_json else _describe(facts))


def _solve(
    spec: str, read: ReadOptions, algorithm: algorithms.Algorithm, threads: int, outputs: dict[str, Path], escape: bool
) -> dict[str, Any]:
    import numpy as np

    from sccbench.datasets import sources
    from sccbench.formats import writers
    from sccbench.jit import Team
    from sccbench.kernels.labels import dense_labels
    from sccbench.solve import derived, runner

    source, team = sources.resolve(spec, read), Team(threads)
    for name, destination in outputs.items():
        writers.check_destination(destination, source.spec)
        if name in ("largest", "condensation"):
            writers.writer_for(destination)
    if len({path.resolve() for path in outputs.values()}) < len(outputs):
        raise UsageError("two of the outputs have the same file name.")
    if threads > usable_cores() and algorithm.threaded:
        log.warning("%d threads are more than the %d usable cores.", threads, usable_cores())
    graph = source.load()
    if algorithm.needs_reverse:
        graph.reverse()
    with _dying_on_interrupt():
        if graph.edges > (_WORTH_PRIMING_AUTO if algorithm.name == "auto" else _WORTH_PRIMING) or algorithm.extra:
            runner.prime(algorithm, graph.known_reverse is not None)
        run, seconds = runner.timed(algorithm, graph, team)
    count, labels = dense_labels(team, run.state)

    if path := outputs.get("labels"):
        with writers.output(path) as file:
            writers.write_labels(file, graph.ids, labels, escape)
    if path := outputs.get("largest"):
        writers.write_graph(derived.largest_component(team, graph, labels), path, escape)
    if outputs.keys() & {"condensation", "order"}:
        dag, _, order = derived.condensation(team, graph, count, labels)
        if path := outputs.get("condensation"):
            writers.write_graph(dag, path)
        if path := outputs.get("order"):
            writers.write_order(order, path)
    facts = {"graph": graph.name} | {
        name: getattr(graph, name) for name in ("vertices", "edges", "self_loops", "repeated_edges")
    }
    facts |= {"sccs": count, "largest_scc": int(np.bincount(labels, minlength=1).max()), "seconds": seconds}
    return (
        facts
        | {"reverse_seconds": graph.reverse_seconds, "threads": threads if algorithm.threaded else 1}
        | run.report()
    )


@contextmanager
def _dying_on_interrupt() -> Iterator[None]:
    """A kernel would hold back Ctrl-C until it returned, and there is nothing to tidy while solving."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _describe(facts: dict[str, Any]) -> str:
    dropped = [
        f"{facts[key]:,} {words}"
        for key, words in (("self_loops", "self-loops"), ("repeated_edges", "repeats"))
        if facts[key]
    ]
    unit = "rank" if "ranks" in facts else "thread"
    where = facts["device"] or f"{facts[unit + 's']} {unit}{'s' * (facts[unit + 's'] > 1)}"
    lines = {
        "graph": facts["graph"],
        "vertices": f"{facts['vertices']:,}",
        "edges": f"{facts['edges']:,}" + f" (dropped {' and '.join(dropped)})" * bool(dropped),
        "SCCs": f"{facts['sccs']:,}",
        "largest SCC": (
            f"{facts['largest_scc']:,} ({facts['largest_scc'] / max(facts['vertices'], 1):.1%} of the vertices)"
        ),
        "seconds": f"{facts['seconds']:.4f} ({facts['algorithm']} on {where})",
    }
    return "\n".join(f"{name:<13}{value}" for name, value in lines.items())

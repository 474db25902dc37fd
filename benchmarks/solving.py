"""Speed over SciPy at two threads, on real and generated graphs: interleaved, and checked."""

import csv
import itertools
import json
import statistics
import tempfile
from collections.abc import Iterable
from dataclasses import asdict
from importlib import metadata
from pathlib import Path

import click

import sccbench
from benchmarks import graphs, worst_cases
from benchmarks.timing import Call, entry_call, samples, whole_call
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.bench.sweep import machine
from sccbench.errors import CannotRun
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table

OLDEST_SCIPY = (1, 18)  # its search is about 1.5 times as fast as that of 1.17
WHOLE_CALLS = ["auto", "tarjan", "method2"]
ALONE = "auto, matrix, 1 thread"
ON_SMALL_WORLDS = ["auto", "method2", "multistep", "ispan", "sccmulti", "sccmulti-pa", "gpu-hybrid", "mpi-sccmulti"]
ALSO_ON_ONE_THREAD = ["tarjan", "auto", "method2"]

Samples = dict[str, dict[str, list[float]]]  # seconds, by graph and call


def require_current_scipy(version: str | None) -> None:
    if version is None or tuple(map(int, version.split(".")[:2])) < OLDEST_SCIPY:
        found = f"this is SciPy {version}" if version else "SciPy is not installed"
        raise click.ClickException(f"the figures are against SciPy 1.18 or later, which needs Python 3.12; {found}.")


def whole_calls(chosen: Iterable[sccbench.Graph], rounds: int) -> Samples:
    """On a bare matrix, and on a loaded graph, which has its reverse."""
    measured = {}
    for graph in chosen:
        calls, matrix = {"scipy": entry_call(graph, "scipy")}, scipy_matrix(graph)
        calls |= {f"{name}, matrix": whole_call(matrix, name) for name in WHOLE_CALLS}
        calls[ALONE] = whole_call(matrix, threads=1)
        calls |= {f"{name}, loaded": whole_call(graph, name) for name in ("auto", "method2")}
        measured[graph.name] = samples(graph, calls, rounds)
    return measured


def algorithms_alone(specs: list[str], names: list[str], rounds: int) -> Samples:
    """By the clock of `sccbench run`, which also suits the entries that are no API call."""
    measured = {}
    points = [(name, 2) for name in names] + [(name, 1) for name in ALSO_ON_ONE_THREAD]
    for graph in graphs.generated(specs):
        with tempfile.TemporaryDirectory() as folder:
            calls: dict[str, Call] = {"scipy": entry_call(graph, "scipy")}
            for name, threads in points:
                try:
                    calls[name if threads > 1 else f"{name}, 1 thread"] = entry_call(graph, name, threads, Path(folder))
                except CannotRun as reason:
                    click.echo(f"{name} is left out: {reason}", err=True)
            measured[graph.name] = samples(graph, calls, rounds)
    return measured


def speed_ups(title: str, measured: Samples) -> Table:
    """Ratios of medians."""
    medians = {graph: {name: statistics.median(own[name]) for name in own} for graph, own in measured.items()}
    names = [name for name in next(iter(medians.values())) if name != "scipy"]
    ratios = {graph: [own["scipy"] / own[name] for name in names] for graph, own in medians.items()}
    rows = [[graph, *map(significant, [1000 * medians[graph]["scipy"], *own])] for graph, own in ratios.items()]
    means = map(statistics.geometric_mean, zip(*ratios.values(), strict=True))
    rows.append(["Geometric mean", "", *map(significant, means)])
    rows.append(["Least", "", *(significant(min(column)) for column in zip(*ratios.values(), strict=True))])
    return Table("", f"{title}: speed over SciPy {metadata.version('scipy')}", ["", "SciPy, ms", *names], rows)


def worst_beside_serial(measured: Samples) -> str:
    def ratio(graph: str) -> float:
        seconds = {name: statistics.median(own) for name, own in measured[graph].items()}
        return seconds["auto, matrix"] / min(seconds["tarjan, matrix"], seconds[ALONE])

    worst = max(measured, key=ratio)
    return f"At worst, on {worst}, auto takes {ratio(worst):.2f} of the time of the better of tarjan and one thread.\n"


def keep(folder: Path, tables: dict[str, Samples]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    conditions = {"machine": asdict(machine.facts()), "versions": machine.versions()}
    (folder / "solving.json").write_text(json.dumps(conditions, indent=2) + "\n")
    with (folder / "solving.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["table", "graph", "call", "seconds"])
        for title, measured in tables.items():
            for graph, calls in measured.items():
                writer.writerows([title, graph, name, f"{each:.5g}"] for name, own in calls.items() for each in own)


@click.command(help=__doc__)
@graphs.real_option
@click.option("--small-world", multiple=True, metavar="GRAPH", help="In place of the generated graphs.")
@click.option("--other", multiple=True, metavar="GRAPH", help="Likewise, for graphs that are not small-world.")
@click.option("--also", multiple=True, metavar="ALGORITHM", help="One more for the small-world graphs.")
@click.option("--rounds", default=3)
@click.option("--out", type=click.Path(file_okay=False, path_type=Path), help="A folder for the raw samples.")
def main(
    folders: list[Path], small_world: list[str], other: list[str], also: list[str], rounds: int, out: Path | None
) -> None:
    require_current_scipy(machine.versions().get("scipy"))
    others = graphs.generated(other)
    if not small_world and not other:
        small_world = graphs.SMALL_WORLD
        others = itertools.chain(graphs.generated(graphs.OTHERS), worst_cases.beside_the_generated())
    click.echo(f"{machine.facts()}\n{machine.versions()}\n")
    parts = {
        "Real": lambda: whole_calls(graphs.real(folders), rounds),
        "Small worlds": lambda: whole_calls(graphs.generated(small_world), rounds),
        "Other generated": lambda: whole_calls(others, rounds),
        "Algorithms alone": lambda: algorithms_alone(small_world, [*ON_SMALL_WORLDS, *also], rounds),
    }
    tables = {}
    for title, measure in parts.items():
        if measured := measure():
            tables[title] = measured
            click.echo(speed_ups(title, measured).markdown())
            if ALONE in next(iter(measured.values())):
                click.echo(worst_beside_serial(measured))
    if out:
        keep(out, tables)


if __name__ == "__main__":
    main()

"""How well the recipe for CI tells a slowdown from noise, and whether one function's three names come out equal."""

import itertools
import json
import statistics
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import click

from benchmarks.gate_entries import SLOWDOWN
from benchmarks.processes import SCCBENCH, spinning
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import Point
from sccbench.report.numbers.formatting import significant
from sccbench.report.numbers.summary import Summary
from sccbench.report.tables.table import Table
from sccbench.support.estimates import Verdict, compare

# The recipe. A test holds the manual and the project's workflow to it.
GRAPHS = "rmat:scale=15 road-lattice:side=150"
RUN = "--algorithms auto,method2 --threads 1 --repeats 100 --timeout 60"
COMPARE = "--relative --threshold 25"

_ENTRIES = Path(__file__).with_name("gate_entries.py")
# Whether the old and the new sweep have a busy process beside them. Half the pairs have none.
_LOADS = [(False, False), (False, True), (False, False), (True, False), (False, False), (True, True)]
_OUTCOMES = ("pass", "cannot judge", "slower")  # a point that is called slower never passes


def sweep(folder: Path, arguments: list[str], is_busy: bool = False) -> Path:
    with spinning(int(is_busy)):
        done = subprocess.run([*SCCBENCH, "run", *arguments, "--out", str(folder)], capture_output=True, text=True)
    if done.returncode:
        raise click.ClickException(done.stderr)
    return folder


def by_the_recipe(folder: Path, function: str, is_busy: bool, graphs: list[str]) -> Path:
    """With one more entry, which is the one that may be slowed."""
    options = RUN.split()
    options[1] += f",Changed={_ENTRIES}:{function}"
    return sweep(folder, [*graphs, *options], is_busy)


def gates(old: Path, new: Path, *options: str) -> list[str]:
    command = [*SCCBENCH, "compare", str(old), str(new), *COMPARE.split(), "--json", *options]
    answer = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    return ["slower" if point["verdict"] == "slower" else point["gate"] for point in answer["points"] if point["gate"]]


def gate_table(home: Path, pairs: int, graphs: list[str]) -> Table:
    """Identical code counts by its worst point. The slowed entry counts on each graph, so that none hides another."""
    counts: Counter[tuple[str, str, str]] = Counter()
    for number, (was_busy, is_busy) in zip(range(pairs), itertools.cycle(_LOADS)):
        old = by_the_recipe(home / f"{number}-old", "usual", was_busy, graphs)
        same = by_the_recipe(home / f"{number}-same", "usual", is_busy, graphs)
        slow = by_the_recipe(home / f"{number}-slow", "slowed", is_busy, graphs)
        machine = "busy" if was_busy or is_busy else "idle"
        counts["identical, by pairs", machine, max(gates(old, same), key=_OUTCOMES.index)] += 1
        counts.update(
            (f"{SLOWDOWN}x slower, by points", machine, gate) for gate in gates(old, slow, "--algorithms", "Changed")
        )
        click.echo(f"pair {number + 1} of {pairs}", err=True)
    keys = sorted({key[:2] for key in counts}, reverse=True)
    rows = [[*key, *(str(counts[*key, outcome]) for outcome in _OUTCOMES)] for key in keys]
    return Table("", f"The gate on {pairs} pairs of sweeps", ["Code", "Machine", *_OUTCOMES], rows, left=(0, 1))


def names_table(home: Path, sweeps: int, graph: str) -> Table:
    rows, names = [], ["First", "Second", "Third"]
    entries = ",".join(f"{name}={_ENTRIES}:usual" for name in names)
    for repeats in (5, 30):
        ratios, decided = [], 0
        for seed in range(sweeps):
            options = f"--threads 1 --repeats {repeats} --seed {seed}".split()
            summary = Summary(
                Results(sweep(home / f"names-{repeats}-{seed}", [graph, "--algorithms", entries, *options]))
            )
            times = [summary.time(Point(graph, name, 1)) for name in names]
            ratios.append((times[0] / times[2]).value)
            decided += sum(compare(*two) is not Verdict.UNDECIDED for two in itertools.combinations(times, 2))
        ends = map(significant, (min(ratios), statistics.median(ratios), max(ratios)))
        rows.append([str(repeats), *ends, f"{decided} of {3 * sweeps}"])
    columns = ["Repeats", "First / third, least", "Median", "Most", "Pairs called different"]
    return Table("", f"One function under three names, in {sweeps} sweeps of {graph}", columns, rows)


@click.command(help=__doc__)
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option("--pairs", default=24)
@click.option("--sweeps", default=10, help="Of the three names.")
@click.option("--out", type=click.Path(path_type=Path), help="A new folder in which to keep the sweeps.")
def main(specs: list[str], pairs: int, sweeps: int, out: Path | None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        home = out or Path(temporary)
        click.echo(names_table(home, sweeps, "rmat:scale=10").markdown())
        click.echo(gate_table(home, pairs, list(specs) or GRAPHS.split()).markdown())


if __name__ == "__main__":
    main()

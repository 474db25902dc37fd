"""From a text file to the answer with the edges on disk, under `ulimit -d`, over the time with room to spare."""

import filecmp
import shutil
import tempfile
from pathlib import Path

import click
import numpy as np
import polars as pl

from benchmarks.processes import SCCBENCH, measure
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table

_CHUNK = 1 << 23  # edges that are made at a time


def write_graph(path: Path, vertices: int, edges: int) -> None:
    """Random edges, with shuffled ids. A tenth of the vertices lead into a giant SCC, and a tenth out of it."""
    rng, tenth = np.random.default_rng(1), vertices // 10
    ids = rng.permutation(vertices)
    with path.open("wb") as file:
        for start in range(0, edges, _CHUNK):
            count = min(_CHUNK, edges - start)
            ends = {"from": rng.integers(vertices - tenth, size=count), "to": rng.integers(tenth, vertices, count)}
            frame = pl.DataFrame({name: ids[column] for name, column in ends.items()})
            frame.write_csv(file, include_header=False, separator=" ")


def solve(graph: Path, algorithm: str, labels: Path, cap: int | None) -> float:
    """With nothing cached. `cap` is in megabytes."""
    cache = graph.with_name("cache")
    capped = ["sh", "-c", f'ulimit -d {cap * 10**6 // 1024} && exec "$@"', "sh"] if cap else []
    command = [*capped, *SCCBENCH, "scc", str(graph), "--algorithm", algorithm, "--labels", str(labels)]
    seconds = measure(command, SCCBENCH_CACHE=str(cache)).seconds
    shutil.rmtree(cache)
    return seconds


@click.command(help=__doc__)
@click.option("--vertices", default=4_000_000)
@click.option("--edges", default=240_000_000)
@click.option("--cap", default=700, help="In megabytes.")
def main(vertices: int, edges: int, cap: int) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        graph, right, labels = (Path(folder, name) for name in ("graph.txt", "right.csv", "labels.csv"))
        write_graph(graph, vertices, edges)
        measure([*SCCBENCH, "compile"])
        solve(graph, "tarjan", right, None)
        for algorithm in ("auto", "method2"):
            seconds = []
            for limit in (None, cap):
                seconds.append(solve(graph, algorithm, labels, limit))
                if not filecmp.cmp(labels, right, shallow=False):
                    raise click.ClickException(f"{algorithm} is wrong.")
                filecmp.clear_cache()
            rows.append([algorithm, *map(significant, (*seconds, seconds[1] / seconds[0]))])
    heads = ["", "With room, s", f"Under {cap} MB, s", "Ratio"]
    click.echo(Table("", f"{edges:,} edges among {vertices:,} vertices", heads, rows).markdown())


if __name__ == "__main__":
    main()

"""From a new file to the answer, as whole processes against Polars and SciPy; the serial share; memory."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.processes import SCCBENCH, Usage, measure
from sccbench.support import memory
from sccbench.support.wording import format_bytes

_ROUNDS = 5
_POLARS = """
import sys, numpy as np, polars as pl, scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
path = sys.argv[1]
if path.endswith(".csv"):
    frame = pl.read_csv(path, schema={"source": pl.Categorical, "target": pl.Categorical})
else:
    separator = "\\t" if b"\\t" in open(path, "rb").read(4096) else " "
    schema = {"source": pl.Int32, "target": pl.Int32}
    frame = pl.read_csv(path, separator=separator, comment_prefix="#", has_header=False, schema=schema)
sources, targets = (frame[name].to_physical().to_numpy() for name in frame.columns)
size = int(max(sources.max(), targets.max())) + 1
connected_components(sp.csr_array((np.ones(len(frame), bool), (sources, targets)), (size, size)), connection="strong")
"""
_WRITE_NAMES = """
import sys, numpy as np, polars as pl
rng, vertices, edges = np.random.default_rng(1), int(sys.argv[2]), int(sys.argv[3])
names = pl.Series([rng.bytes(16).hex() for _ in range(vertices)])
frame = pl.DataFrame({end: names.gather(rng.integers(vertices, size=edges)) for end in ("source", "target")})
frame.write_csv(sys.argv[1])
"""


def afresh(command: list[str], folder: Path) -> Usage:
    shutil.rmtree(folder / "cache", ignore_errors=True)
    return measure([*SCCBENCH, *command], SCCBENCH_CACHE=str(folder / "cache"))


def write(spec: str, path: Path) -> Path:
    afresh(["convert", spec, str(path)], path.parent)
    return path


def race(title: str, path: Path, folder: Path, rounds: int) -> None:
    afresh(["scc", str(path)], folder)  # compiles, and brings the file into memory
    peer = [sys.executable, "-c", _POLARS, str(path)]
    pairs = [(afresh(["scc", str(path)], folder).seconds, measure(peer).seconds) for _ in range(rounds)]
    ours, theirs = map(statistics.median, zip(*pairs, strict=True))
    click.echo(f"{title}: {ours:.2f} s against {theirs:.2f} s for Polars and SciPy, {theirs / ours:.1f}×")
    measure([sys.executable, "-m", "benchmarks.serial_share", str(path)], quiet=False)


@click.command(help=__doc__)
@click.argument("graphs", nargs=-1)
@click.option("--named-edges", default=10_000_000, help="How many edges the file of 32-character names has.")
@click.option("--times", multiple=True, default=[1.0], help="Multiples of LiveJournal's size to measure memory at.")
@click.option("--rounds", default=_ROUNDS)
def main(graphs: list[str], named_edges: int, times: list[float], rounds: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for graph in graphs or ("photo-like", "social-like"):
            race(graph, Path(graph) if graph.endswith(".txt") else write(graph, folder / "graph.txt"), folder, rounds)
        named = folder / "names.csv"
        measure([sys.executable, "-c", _WRITE_NAMES, str(named), str(named_edges // 10), str(named_edges)])
        race(f"{named_edges:,} edges of names", named, folder, rounds)

        for factor in times:
            vertices, lines = int(4_800_000 * factor), int(69_000_000 * factor)
            path = write(f"social-like:vertices={vertices},edges={lines}", folder / "graph.txt.gz")
            usage = afresh(["scc", str(path), "--algorithm", "method2"], folder)
            allowed = format_bytes(memory.in_memory(vertices, lines))
            click.echo(
                f"{lines:,} edges of gzip, with the reverse graph: {usage.seconds:.1f} s, "
                f"peak {format_bytes(usage.peak_bytes)} of {allowed} allowed"
            )


if __name__ == "__main__":
    main()

"""From `.txt.gz` to a cached graph with its reverse, as whole processes; and how long the command takes to start."""

import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.processes import SCCBENCH, Usage, measure
from sccbench.support.host import build_memory, format_bytes

_PANDAS = """
import sys, numpy as np, pandas as pd, scipy.sparse as sp
edges = pd.read_csv(sys.argv[1], sep=r"\\s+", comment="#", header=None).to_numpy()
codes, ids = pd.factorize(edges.ravel())
matrix = sp.csr_array((np.ones(len(edges), bool), (codes[::2], codes[1::2])), (len(ids), len(ids)))
reverse = matrix.T.tocsr()
"""


def fetch(path: Path, folder: Path) -> Usage:
    registry, cache = folder / "registry.yaml", folder / "cache"
    registry.write_text(f"datasets: {{sample: {{url: '{path}'}}}}")
    shutil.rmtree(cache, ignore_errors=True)
    return measure([*SCCBENCH, "fetch", "sample"], SCCBENCH_REGISTRY=str(registry), SCCBENCH_CACHE=str(cache))


def write(spec: str, path: Path) -> Path:
    measure([*SCCBENCH, "convert", spec, str(path)], SCCBENCH_CACHE=str(path.parent / "cache"))
    return path


@click.command(help=__doc__)
@click.option("--graph", default="web-like", help="The graph for the comparison with pandas.")
@click.option("--times", multiple=True, default=[1], help="Multiples of LiveJournal's size to measure memory at.")
def main(graph: str, times: list[int]) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = write("bowtie:vertices=5000,edges=100000", folder / "small.txt")
        fetch(write("bowtie:vertices=5000,edges=100000", folder / "small.txt.gz"), folder)  # compiles
        for title, command in (("--help", ["--help"]), ("scc on a small new file", ["scc", str(small)])):
            runs = [measure([*SCCBENCH, *command], SCCBENCH_CACHE=str(folder / f"cache{i}")).seconds for i in range(7)]
            click.echo(f"{title}: {statistics.median(runs):.2f} s")

        path = Path(graph) if graph.endswith(".txt.gz") else write(graph, folder / "graph.txt.gz")
        pairs = [
            (fetch(path, folder).seconds, measure([sys.executable, "-c", _PANDAS, str(path)]).seconds) for _ in range(5)
        ]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        click.echo(f"{graph}: {ours:.2f} s against {theirs:.2f} s for pandas and SciPy, {theirs / ours:.1f}×")

        for factor in times:
            vertices, lines = 4_800_000 * factor, 69_000_000 * factor
            usage = fetch(write(f"social-like:vertices={vertices},edges={lines}", folder / "graph.txt.gz"), folder)
            allowed = format_bytes(build_memory(vertices, lines))
            click.echo(
                f"{lines:,} edges: {usage.seconds:.1f} s, peak {format_bytes(usage.peak_bytes)} of {allowed} allowed"
            )


if __name__ == "__main__":
    main()

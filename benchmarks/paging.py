"""How much each algorithm reads from the disk, in passes over the edges, when the system keeps only a part of them.

A thread plays a small memory: whenever the process has read that much more, it has the system drop the file's pages.
The bytes are the system's own count, so they include what it reads ahead. It needs Linux, and a cache on a real disk.
"""

import mmap
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import IO
from unittest import mock

import click
import numpy as np

import sccbench
from benchmarks import graphs
from sccbench.graph import Graph, csr
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table
from sccbench.support import host

_ALGORITHMS = ["auto", "tarjan"]
_LOOK_SECONDS = 0.001


def bytes_read() -> int:
    return int(Path("/proc/self/io").read_text().split("\nread_bytes:")[1].split()[0])


def passes(graph: Graph, file: IO[bytes], algorithm: str, share: float, most: float) -> str:
    """`file` holds the graph's targets. After `most` passes the pages are left alone, so that the run can end."""
    pages, size = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), graph.indices.nbytes
    on_disk = Graph(csr.frozen(graph.indptr, np.frombuffer(pages, np.uint32)))

    def drop() -> int:
        pages.madvise(mmap.MADV_DONTNEED)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return bytes_read()

    expected = sccbench.strongly_connected_components(on_disk, "tarjan")[1]
    sccbench.strongly_connected_components(on_disk, algorithm)  # so that no kernel is read on the count
    first = last = drop()
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(sccbench.strongly_connected_components, on_disk, algorithm)
        while wait([solving], _LOOK_SECONDS).not_done and last - first < most * size:
            if bytes_read() - last > share * size:
                last = drop()
    if not np.array_equal(solving.result()[1], expected):
        raise click.ClickException(f"{algorithm} is wrong on {graph.name}.")
    count = (bytes_read() - first) / size
    return f"over {most:g}" if count > most else significant(count)


@click.command(help=__doc__)
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option("--share", default=0.25, help="Of the edges, that the memory holds.")
@click.option("--most", default=50.0, help="Passes, after which counting ends.")
def main(specs: list[str], share: float, most: float) -> None:
    rows = []
    for graph in graphs.generated(specs or ["social-like", "citation-dag", "knn", "road-lattice"]):
        with tempfile.TemporaryFile(dir=host.cache_folder()) as file:
            graph.indices.tofile(file)
            os.fsync(file.fileno())
            budget = 2 * (48 * graph.vertices + share * graph.indices.nbytes)  # of a small one, half is for arrays
            with mock.patch.dict(os.environ, SCCBENCH_MEMORY=str(int(budget))):
                counts = [passes(graph, file, algorithm, share, most) for algorithm in _ALGORITHMS]
        rows.append([graph.name, significant(graph.edges / graph.vertices), *counts])
    caption = f"Passes over the edges, with {share:.0%} of them in memory"
    click.echo(Table("", caption, ["Graph", "Edges per vertex", *_ALGORITHMS], rows).markdown())


if __name__ == "__main__":
    main()

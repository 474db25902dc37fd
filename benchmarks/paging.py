"""How much of the edges' file each algorithm reads, in passes, when only a part of it stays in memory.

A thread plays a small memory: whenever that much of the file is mapped, it counts the pages and unmaps them all. They
stay in the system's cache, so the disk is spared, and no time is measured. A scattered search maps pages faster than
the thread looks, so its count is a lower bound. It needs Linux.
"""

import mmap
import os
import sys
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


def mapped_bytes() -> int:
    """Of all files together, that this process has touched."""
    return int(Path("/proc/self/statm").read_text().split()[2]) * mmap.PAGESIZE


def passes(graph: Graph, file: IO[bytes], algorithm: str, share: float, most: float) -> str:
    """`file` holds the graph's targets. After `most` passes the pages are left alone, so that the run can end."""
    pages, size = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), graph.indices.nbytes
    on_disk = Graph(csr.frozen(graph.indptr, np.frombuffer(pages, np.uint32)))

    def unmap() -> int:
        if sys.platform == "win32":
            raise click.ClickException("this benchmark needs Linux.")
        before = mapped_bytes()
        pages.madvise(mmap.MADV_DONTNEED)
        return before - mapped_bytes()

    expected = sccbench.strongly_connected_components(on_disk, "tarjan")[1]
    sccbench.strongly_connected_components(on_disk, algorithm)  # so that no kernel is loaded on the count
    unmap()
    read, others = 0, mapped_bytes()
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(sccbench.strongly_connected_components, on_disk, algorithm)
        while wait([solving], _LOOK_SECONDS).not_done and read < most * size:
            if mapped_bytes() - others > share * size:
                read += unmap()
    if not np.array_equal(solving.result()[1], expected):
        raise click.ClickException(f"{algorithm} is wrong on {graph.name}.")
    count = (read + unmap()) / size
    return f"over {most:g}" if count > most else significant(count)


@click.command(help=__doc__)
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option("--share", default=0.25, help="Of the edges, that the memory holds.")
@click.option("--most", default=20.0, help="Passes, after which counting ends.")
def main(specs: list[str], share: float, most: float) -> None:
    rows = []
    for graph in graphs.generated(specs or ["social-like", "citation-dag", "knn", "road-lattice"]):
        with tempfile.TemporaryFile(dir=host.cache_folder()) as file:
            graph.indices.tofile(file)
            file.flush()
            budget = 2 * (48 * graph.vertices + share * graph.indices.nbytes)  # of a small one, half is for arrays
            with mock.patch.dict(os.environ, SCCBENCH_MEMORY=str(int(budget))):
                counts = [passes(graph, file, algorithm, share, most) for algorithm in _ALGORITHMS]
        rows.append([graph.name, significant(graph.edges / graph.vertices), *counts])
    caption = f"Passes over the edges, with {share:.0%} of them in memory"
    click.echo(Table("", caption, ["Graph", "Edges per vertex", *_ALGORITHMS], rows).markdown())


if __name__ == "__main__":
    main()

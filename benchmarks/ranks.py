"""The peak memory of the largest MPI rank, less that of a rank with a tiny graph."""

import tempfile

import click

from benchmarks.processes import SCCBENCH, measure
from sccbench.bench.contenders.mpi import launcher
from sccbench.support.wording import counted, format_bytes


@click.command(help=__doc__)
@click.argument("graph", default="social-like")
def main(graph: str) -> None:
    with tempfile.TemporaryDirectory() as cache:

        def peak(spec: str, ranks: int) -> int:
            command = [*launcher(), "-n", str(ranks), *SCCBENCH, "scc", spec, "--algorithm", "mpi-sccmulti"]
            measure(command, SCCBENCH_CACHE=cache)  # fills the cache
            return measure(command, SCCBENCH_CACHE=cache).peak_bytes

        for ranks in (1, 2, 4):
            own = peak(graph, ranks) - peak("bowtie:vertices=1000,edges=5000", ranks)
            click.echo(f"{counted(ranks, 'rank')}: {format_bytes(own)} each")


if __name__ == "__main__":
    main()

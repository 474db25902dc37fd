"""The share of reading a file and building its graph that is spent outside parallel loops, on one core."""

import statistics
import time
from pathlib import Path

import click

from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import read_file
from sccbench.jit import Rehearsal, Team
from sccbench.support.host import usable_cores


def serial_share(path: Path) -> float:
    rehearsal = Rehearsal()
    team, started = Team(max(usable_cores(), 2), rehearsal=rehearsal), time.perf_counter()
    read_file(team, path, ReadOptions()).build(team)
    seconds = time.perf_counter() - started
    seconds -= sum(region.bookkeeping for region in rehearsal.regions)
    shared = sum(1e-9 * int(region.times.sum()) for region in rehearsal.regions if region.workers > 1)
    return 1 - shared / seconds


@click.command(help=__doc__)
@click.argument("path", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(path: Path) -> None:
    serial_share(path)  # loads the kernels
    click.echo(f"  serial share of reading: {statistics.median(serial_share(path) for _ in range(3)):.1%}")


if __name__ == "__main__":
    main()

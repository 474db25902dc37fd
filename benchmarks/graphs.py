"""The graphs that the benchmarks run on: the user's real ones, and a generated one of each kind."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import click

import sccbench
from sccbench.bench.sweep.planning import all_fetched
from sccbench.datasets.registry import read_registry

SMALL_WORLD = ["social-like", "photo-like", "web-like", "rmat-g"]
RING = "separable-cycles:cycles=1,length=2000000,shuffle=0"  # SciPy's best case
OTHERS = ["knn", "citation-dag", "road-lattice", "state-space", "mesh-sweep", "chained-cycles", RING]

_FEWEST_EDGES = 100_000  # a smaller graph takes well under a millisecond, and a folder's other files are smaller too

real_option = click.option(
    "--real",
    "folders",
    multiple=True,
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of real graphs, in place of the fetched datasets. Repeatable.",
)


def real(folders: Sequence[Path]) -> Iterator[sccbench.Graph]:
    """One graph at a time, so that only one is in memory."""
    if not folders:
        specs = all_fetched(read_registry())
    else:
        specs = [str(path) for folder in folders for path in sorted(folder.iterdir()) if path.is_file()]
    if not specs:
        click.echo("No real graphs: run `sccbench fetch notredame ego-twitter`, or give a folder of them.", err=True)
    for spec in specs:
        try:
            graph = sccbench.load(spec)
        except sccbench.SccbenchError as error:
            click.echo(f"{spec} is left out: {error}", err=True)
            continue
        if graph.edges < _FEWEST_EDGES:
            click.echo(f"{graph.name} is left out: it has fewer than {_FEWEST_EDGES:,} edges.", err=True)
        else:
            yield graph


def generated(specs: Iterable[str]) -> Iterator[sccbench.Graph]:
    return map(sccbench.load, specs)


def given_or_usual(specs: list[str], folders: Sequence[Path], usual: list[str]) -> Iterator[sccbench.Graph]:
    """The graphs that were named; or else the real ones, and then the `usual` generated ones."""
    return generated(specs) if specs else itertools.chain(real(folders), generated(usual))

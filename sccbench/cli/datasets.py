"""Commands for getting graphs in and out."""

from pathlib import Path

import click

from sccbench.cli import options
from sccbench.errors import SccbenchError, UsageError, unknown
from sccbench.formats.options import ReadOptions
from sccbench.support.progress import log


@click.command()
@click.argument("names", nargs=-1, required=True, metavar="NAME...")
@click.option("--from", "origin", metavar="FILE_OR_URL", help="Take one dataset from here instead of its hosts.")
@click.option("--force", is_flag=True, help="Fetch it even if it is cached.")
@click.option(
    "--timeout",
    type=options.Positive(),
    default=30,
    show_default=True,
    metavar="SECONDS",
    help="How long a host may stay silent.",
)
@click.option(
    "--retries",
    type=click.IntRange(0, 100),
    default=3,
    show_default=True,
    metavar="N",
    help="Retries in a row that bring no new bytes.",
)
def fetch(names: tuple[str, ...], origin: str | None, force: bool, timeout: float, retries: int) -> None:
    """Download, check and cache datasets or groups."""
    from sccbench import generators
    from sccbench.datasets import fetch as fetching
    from sccbench.datasets.download import Patience
    from sccbench.datasets.registry import read_registry

    registry, datasets, failed = read_registry(), [], False
    for name in registry.expand(list(names)):
        if name in registry.datasets:
            datasets.append(registry.datasets[name])
        elif generators.is_spec(name):
            log.info("%s is generated when it is used, so there is nothing to fetch", name)
        else:
            raise unknown("dataset", name, [*registry.datasets, *registry.groups])
    if origin and len(datasets) != 1:
        raise UsageError("--from is the place of one dataset; name exactly one.")
    for dataset in datasets:
        try:
            stored = fetching.fetch(dataset, origin, Patience(timeout, retries), force)
            click.echo(f"{dataset.name}: {stored.vertices:,} vertices, {stored.edges:,} edges")
        except SccbenchError as error:
            log.error("%s", error)
            failed = True
    if failed:
        raise SystemExit(1)


@click.command()
@click.argument("graph")
@click.argument("file", type=options.FILE)
@options.no_escape
@options.reading
def convert(graph: str, file: Path, no_escape: bool, read: ReadOptions) -> None:
    """Write a graph in the format that FILE's ending names.

    \b
    .txt .el .edges  an edge list, with vertices numbered from 0
    .csv .tsv        a table with a header and the graph's own ids
    .mtx             Matrix Market
    .bin             PASGAL and GBBS
    .npz             a SciPy CSR matrix

    A further .gz compresses it.
    """
    from sccbench.datasets import sources
    from sccbench.formats import writers

    source = sources.resolve(graph, read)
    writers.writer_for(file)
    writers.check_destination(file, source.spec)
    loaded = source.load()
    writers.write_graph(loaded, file, escape=not no_escape)
    click.echo(f"{file}: {loaded.vertices:,} vertices, {loaded.edges:,} edges")

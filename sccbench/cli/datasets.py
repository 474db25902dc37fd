"""Commands for getting graphs in and out."""

from pathlib import Path

import click

from sccbench.cli import completion, options
from sccbench.errors import SccbenchError, UsageError, unknown
from sccbench.formats.options import NOT_RECORDED, ReadOptions
from sccbench.support.progress import log


@click.command(cls=options.Reader)
@click.argument("wanted", nargs=-1, required=True, metavar="NAME...", shell_complete=completion.datasets)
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
@options.reading
def fetch(
    wanted: tuple[str, ...], origin: str | None, force: bool, timeout: float, retries: int, read: ReadOptions
) -> None:
    """Download, check and cache graphs.

    A NAME is a dataset (livej), a group (hong2013), any graph of a public collection (snap:web-BerkStan,
    law:uk-2002), or an address. `sccbench list` shows the first three.
    """
    from sccbench import generators
    from sccbench.datasets import fetch as fetching
    from sccbench.datasets.download import RetryPolicy
    from sccbench.datasets.naming import with_vertices_found
    from sccbench.datasets.registry import read_registry
    from sccbench.solve import likely_kernels

    registry, datasets, failed = read_registry(), [], False
    for name in registry.expand(list(wanted)):
        if dataset := registry.find(name):
            datasets.append(dataset)
        elif generators.is_spec(name):
            log.info("%s is generated when it is used, so there is nothing to fetch", name)
        elif ":" in name:
            raise unknown("collection", name.partition(":")[0], registry.collections)
        else:
            raise unknown("dataset", name, [*registry.datasets, *registry.groups])
    if origin and len(datasets) != 1:
        raise UsageError("--from is the place of one dataset; name exactly one.")
    read = with_vertices_found(read, beside=Path(origin or "."))
    request = fetching.Request(origin=origin, read=read, patience=RetryPolicy(timeout, retries), force=force)
    for dataset in datasets:
        try:
            with likely_kernels.while_reading():
                stored = fetching.fetch(dataset, request)
            click.echo(f"{dataset.name}: {stored.vertices:,} vertices, {stored.edges:,} edges")
            click.echo(f"read as  {stored.read_as or NOT_RECORDED}")
        except SccbenchError as error:
            log.error("%s", error)
            failed = True
    if failed:
        raise SystemExit(1)


@click.command(cls=options.Reader)
@click.argument("graph", shell_complete=completion.graphs)
@click.argument("file", type=options.FILE)
@options.no_escape
@options.reading
def convert(graph: str, file: Path, no_escape: bool, read: ReadOptions) -> None:
    """Write a graph in the format that FILE's ending names.

    \b
    .txt .el .edges  an edge list, with vertices numbered from 0
    .csv .tsv        a table with a header and the graph's own ids
    .dot .gv         Graphviz, with the graph's own ids
    .graphml         GraphML, likewise
    .mtx             Matrix Market
    .bin             PASGAL and GBBS
    .npz             a SciPy CSR matrix

    A further .gz compresses it.
    """
    from sccbench.datasets import naming
    from sccbench.formats import writing
    from sccbench.jit import Team
    from sccbench.solve import likely_kernels

    source, team = naming.resolve(graph, read), Team.of_all_cores()
    writing.writer_for(file)
    writing.check_destination(file, source.reads)
    with likely_kernels.while_reading(), source.opened(team) as loaded:
        writing.write_graph(team, loaded, file, escape=not no_escape)
    click.echo(f"{file}: {loaded.vertices:,} vertices, {loaded.edges:,} edges")
    click.echo(f"read as  {loaded.read_as or NOT_RECORDED}")

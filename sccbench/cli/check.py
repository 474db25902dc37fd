"""The command that looks for a graph on which an algorithm is wrong."""

from typing import TYPE_CHECKING

import click

from sccbench.cli import completion, options
from sccbench.support.wording import counted

if TYPE_CHECKING:
    from sccbench.bench.checking.counterexamples import Counterexample

_SHOWN_EDGES = 200


@click.command()
@click.argument("algorithm", shell_complete=completion.entries)
@click.option(
    "--threads",
    type=options.Several(options.THREADS),
    default="1,2,7",
    show_default=True,
    metavar="1,2,...",
    help="Thread counts.",
)
@click.option(
    "--random",
    "randoms",
    type=click.IntRange(0),
    default=50,
    show_default=True,
    metavar="N",
    help="How many random graphs.",
)
@click.option("--seed", type=options.SEED, default=1, show_default=True, metavar="S", help="For the random graphs.")
@click.option(
    "--timeout",
    type=options.Positive(),
    default=60,
    show_default=True,
    metavar="SECONDS",
    help="The limit for one run.",
)
@options.device
def check(algorithm: str, threads: list[int], randoms: int, seed: int, timeout: float) -> None:
    """Try an algorithm on awkward and random graphs.

    ALGORITHM is a name, file.py:function, module:function, program.yaml or pasgal@PATH. A failure is shrunk to a small
    graph, which is printed as an edge list.
    """
    from sccbench.bench.checking import counterexamples
    from sccbench.bench.entries import resolving
    from sccbench.solve import likely_kernels

    entry = resolving.resolve(algorithm)
    likely_kernels.before_timing([entry.name], reads=False)
    verdict = counterexamples.check(entry, threads, seed, randoms, timeout)
    if verdict.counterexample:
        click.echo(verdict.counterexample.result.evidence, err=True, nl=False)
        _show(entry.name, verdict.counterexample)
        raise SystemExit(1)
    checked = verdict.checked.removesuffix("-once")  # each graph gets its own run for the labels
    click.echo(f"{entry.name} is right on all {verdict.graphs:,} graphs, checked by its {checked}.")


def _show(name: str, found: "Counterexample") -> None:
    case = found.case
    click.echo(f"# {name} at {counted(found.threads, 'thread')}: {found.result.status}: {found.result.detail}")
    click.echo(f"# {case.vertices:,} vertices and {len(case.edges):,} edges, found in: {case.name}")
    lone = sorted(set(range(case.vertices)) - set(case.edges.ravel().tolist()))
    if lone:
        click.echo("# A self-loop stands for a vertex with no edges.")
    for u, v in case.edges[:_SHOWN_EDGES].tolist():
        click.echo(f"{u} {v}")
    for v in lone[:_SHOWN_EDGES]:
        click.echo(f"{v} {v}")
    if max(len(case.edges), len(lone)) > _SHOWN_EDGES:
        click.echo("# and so on: it could not be shrunk further")

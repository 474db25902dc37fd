"""The command that solves one graph."""

import json
from pathlib import Path

import click

from sccbench import algorithms
from sccbench.cli import completion, options
from sccbench.errors import UsageError
from sccbench.formats.options import NOT_RECORDED, ReadOptions
from sccbench.solve.job import Facts, Job, LargeScc, Outputs, Questions, carry_out
from sccbench.support.escaping import shown
from sccbench.support.wording import counted

_LONGEST_CYCLE = 100  # vertices that are printed


@click.command(cls=options.Reader)
@click.argument("graph", shell_complete=completion.graphs)
@click.option(
    "--algorithm",
    default="auto",
    show_default=True,
    metavar="NAME",
    shell_complete=completion.algorithms,
    help="A built-in one; see `sccbench list algorithms`.",
)
@click.option("--threads", type=options.THREADS, metavar="N", help="Default: the usable cores.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--labels", type=options.FILE, help="Write vertex,component CSV with the graph's own ids.")
@options.no_escape
@click.option("--largest", type=options.FILE, help="Write the largest SCC as a graph; formats as in `convert`.")
@click.option("--condensation", type=options.FILE, help="Write the acyclic graph of components, likewise.")
@click.option("--order", type=options.FILE, help="Write position,component CSV in topological order.")
@click.option("--sorted", "in_order", type=options.FILE, help="Write vertex,component,size CSV in topological order.")
@click.option("--rows", type=options.FILE, help="Write the table again, with source_component and target_component.")
@click.option("--top", type=click.IntRange(min=1), metavar="K", help="List the K largest SCCs, with a few members.")
@click.option("--cycle", is_flag=True, help="Print a short cycle, if there is any.")
@click.option("--bow-tie", is_flag=True, help="Count the parts around the largest SCC; --labels gets a column `part`.")
@options.device
@options.reading
def scc(
    graph: str,
    algorithm: str,
    threads: int | None,
    as_json: bool,
    no_escape: bool,
    read: ReadOptions,
    labels: Path | None,
    largest: Path | None,
    condensation: Path | None,
    order: Path | None,
    in_order: Path | None,
    rows: Path | None,
    top: int | None,
    cycle: bool,
    bow_tie: bool,
) -> None:
    """Find the SCCs of one graph.

    GRAPH is a dataset's name, a file, a generator spec, or - for standard input.
    """
    if algorithm.lower() in algorithms.PEERS or {":", "@"} & set(algorithm) or algorithm.endswith((".yaml", ".yml")):
        raise UsageError(
            f"{algorithm} is for `sccbench run` and `sccbench check`; scc takes only the built-in algorithms."
        )
    outputs = Outputs(
        labels=labels,
        largest=largest,
        condensation=condensation,
        order=order,
        sorted=in_order,
        rows=rows,
        escape=not no_escape,
    )
    questions = Questions(bow_tie=bow_tie, cycle=cycle, top=top)
    job = Job(
        graph=graph,
        read=read,
        algorithm=algorithms.get(algorithm),
        threads=threads,
        outputs=outputs,
        questions=questions,
    )
    carry_out(job, lambda facts: click.echo(json.dumps(facts.as_json(), indent=2) if as_json else _in_words(facts)))


def _in_words(facts: Facts) -> str:
    lines = {
        "graph": facts.graph,
        "read as": facts.read_as or NOT_RECORDED,
        "vertices": f"{facts.vertices:,}",
        "edges": _edges(facts),
        "SCCs": f"{facts.sccs:,}",
        "cyclic SCCs": f"{facts.cyclic_sccs:,} (with more than one vertex)",
        "largest SCC": f"{facts.largest_scc:,} ({facts.largest_scc / max(facts.vertices, 1):.1%} of the vertices)",
        "seconds": f"{facts.seconds:.4f} ({facts.algorithm} on {_place(facts)})",
    }
    if facts.cycle is not None:
        lines["cycle"] = _cycle(facts.cycle, facts.self_loops)
    sections = ["\n".join(f"{name:<13}{value}" for name, value in lines.items())]
    if facts.bow_tie:
        sections.append(_bow_tie(facts.bow_tie))
    if facts.top:
        sections.append(_top(facts.top))
    return "\n\n".join(sections)


def _cycle(cycle: list[object], self_loops: int) -> str:
    if not cycle:
        return "none, apart from self-loops" if self_loops else "none"
    if len(cycle) > _LONGEST_CYCLE:
        start = " -> ".join(map(shown, cycle[:_LONGEST_CYCLE]))
        return f"{start} -> ... ({len(cycle):,} vertices; --json has them all)"
    return " -> ".join(map(shown, [*cycle, cycle[0]]))


def _bow_tie(sizes: dict[str, int]) -> str:
    vertices = max(sum(sizes.values()), 1)
    rows = [f"{part:<13}{size:>13,}{size / vertices:>8.1%}" for part, size in sizes.items()]
    return "\n".join([f"{'bow tie':<13}{'vertices':>13}", *rows])


def _top(components: list[LargeScc]) -> str:
    rows = [f"{'component':<13}{'vertices':>13}  members"]
    for scc in components:
        more = ", ..." if scc.size > len(scc.members) else ""
        rows.append(f"{scc.component:<13}{scc.size:>13,}  {', '.join(map(shown, scc.members))}{more}")
    return "\n".join(rows)


def _edges(facts: Facts) -> str:
    dropped = []
    if facts.self_loops:
        dropped.append(counted(facts.self_loops, "self-loop"))
    if facts.repeated_edges:
        dropped.append(counted(facts.repeated_edges, "repeat"))
    return f"{facts.edges:,} (dropped {' and '.join(dropped)})" if dropped else f"{facts.edges:,}"


def _place(facts: Facts) -> str:
    if facts.device:
        return facts.device
    return counted(facts.ranks, "rank") if facts.ranks else counted(facts.threads or 1, "thread")

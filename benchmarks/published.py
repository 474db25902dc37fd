"""From a saved sweep of ours and the published codes: a heat map, and what its intervals say of each pair."""

from collections import Counter
from functools import partial
from pathlib import Path

import click

from sccbench.bench.store.description import Chart, PartRun
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import Point
from sccbench.report import export
from sccbench.report.figures.experiment_charts import heat_map
from sccbench.report.numbers.formatting import interval, significant
from sccbench.report.numbers.summary import Summary
from sccbench.report.output_folder import OutputFolder
from sccbench.report.tables.table import Table
from sccbench.support.estimates import Verdict, compare, geometric_mean

OURS = {  # of each published code that we have too
    "par-scc-baseline": "baseline",
    "par-scc-method1": "method1",
    "par-scc": "method2",
    "multistep-cpp": "multistep",
    "ufscc-cpp": "ufscc",
}


def row(summary: Summary, ours: str, theirs: str) -> list[str]:
    """Over the graphs on which both have a time."""
    points = (
        [Point(graph, name, summary.most_threads(name)) for name in (ours, theirs)] for graph in summary.graphs.index
    )
    pairs = [(summary.time(a), summary.time(b)) for a, b in points if a in summary.times and b in summary.times]
    verdicts, gain = Counter(compare(a, b) for a, b in pairs), geometric_mean([b / a for a, b in pairs])
    counts = [verdicts[own] for own in (Verdict.LESS, Verdict.UNDECIDED, Verdict.GREATER)]
    counts.append(len(summary.graphs) - len(pairs))
    return [ours, theirs, significant(gain.value), interval(gain.low, gain.high), *map(str, counts)]


def verdicts(summary: Summary) -> Table:
    codes = [name for name in summary.algorithms if summary.kind(name) == "program"]
    pairs = [("auto", code) for code in codes] + [(OURS[code], code) for code in codes if code in OURS]
    columns = ["Ours", "Theirs", "Our speed", "95% interval", "Faster on", "Undecided", "Slower on", "No time"]
    rows = [row(summary, *pair) for pair in pairs if pair[0] in summary.algorithms]
    return Table("verdicts", "Ours beside the published codes", columns, rows, left=(0, 1))


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    summary = Summary(Results(folder))
    part = PartRun(graphs=dict.fromkeys(summary.graphs.index), algorithms=summary.algorithms[1:])
    chart = Chart(name="speed-ups", part="", kind="heat", y="speedup")
    image = export.rendered(summary, partial(heat_map, chart=chart, part=part), ["png"])
    with OutputFolder(folder) as out:
        if image:
            out.write("figures/speed-ups.png", image.data["png"])
        export.write_tables(summary, export.all_tables(summary), out)
    click.echo(verdicts(summary).markdown())


if __name__ == "__main__":
    main()

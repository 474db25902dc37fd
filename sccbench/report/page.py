"""The self-contained HTML report."""

import base64
from pathlib import Path

import jinja2

from sccbench.report import citations, export
from sccbench.report.summary import Summary, geometric_mean
from sccbench.report.table import Table, significant
from sccbench.support.files import write_text

_PUBLISHED = {"flickr": 5.01, "twitter": 29.41}  # the only two that the text of Hong et al. gives
_PUBLISHED_MEAN = 14.05
_PUBLISHED_GRAPHS = ("livej", "flickr", "baidu", "wiki", "friend", "twitter", "orkut", "patents")


def beside_the_paper(summary: Summary) -> Table:
    points = summary.points.dropna(subset="speedup")
    points = points[(points.algorithm == "method2") & (points.threads <= summary.cores)]
    ours = points[points.threads == points.threads.max()].set_index("graph").speedup
    theirs = [graph for graph in ours.index if graph in _PUBLISHED_GRAPHS and summary.graphs.kind[graph] == "dataset"]
    rows = []
    for graph, published in _PUBLISHED.items():
        rows.append([graph, f"{published}×", significant(ours[graph], "×") if graph in theirs else "not run"])
    mean = f"{significant(geometric_mean(ours[theirs]), '×')} on {len(theirs)} of them" if theirs else "not run"
    rows.append(["Mean of 8 graphs", f"{_PUBLISHED_MEAN}×", mean])
    for graph, speedup in ours.items():
        if graph not in _PUBLISHED:
            rows.append([summary.graph_label(graph), "", significant(speedup, "×")])
    here = f"Here: method2, {points.threads.max()} threads" if len(ours) else "Here"
    note = (
        "The paper's range runs from Flickr to Twitter, and its geometric mean leaves out CA-road. "
        "It ran on two 8-core Xeon E5-2660 and against its own Tarjan. "
        "Other machines, graphs and baselines are not directly comparable."
    )
    columns = ["Graph", "Published, 32 threads", here]
    return Table("beside-the-paper", "Speed-up beside Hong et al.", columns, rows, notes=[note])


def write(summary: Summary) -> Path:
    images = [(image.name, base64.b64encode(image.data).decode()) for image in export.rendered(summary, ["png"])]
    made = [*export.all_tables(summary), beside_the_paper(summary)]
    export.write_tables(made, summary.folder / "tables")
    of_datasets = list(dict.fromkeys(filter(None, summary.graphs.citation)))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = environment.get_template("page.html").render(
        summary=summary,
        description=summary.description,
        images=images,
        tables={table.name: table for table in made},
        repeats=sorted(set(summary.points.repeats)),
        citations=citations.of_algorithms(summary.algorithms) + of_datasets,
    )
    path = summary.folder / "report.html"
    write_text(path, page)
    return path

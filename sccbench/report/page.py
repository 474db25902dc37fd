"""The self-contained HTML report."""

import base64
from pathlib import Path

import jinja2

from sccbench.report import export, sweep_tables
from sccbench.report.summary import Summary, geometric_mean
from sccbench.report.table import Table, significant
from sccbench.support.files import write_text

_PUBLISHED = {"flickr": 5.01, "twitter": 29.41}  # the only two that the text of Hong et al. gives
_PUBLISHED_MEAN = 14.05
_PUBLISHED_GRAPHS = ("livej", "flickr", "baidu", "wiki", "friend", "twitter", "orkut", "patents")

_HONG = (
    "S. Hong, N. C. Rodia and K. Olukotun. On Fast Parallel Detection of Strongly Connected Components (SCC) in "
    "Small-World Graphs. SC'13. doi:10.1145/2503210.2503246"
)
# By the start of an algorithm's name.
_CITATIONS = {
    ("tarjan",): "R. Tarjan. Depth-First Search and Linear Graph Algorithms. SIAM Journal on Computing 1(2), 1972.",
    ("",): _HONG,
    ("multistep",): (
        "G. M. Slota, S. Rajamanickam and K. Madduri. "
        "BFS and Coloring-based Parallel Algorithms for Strongly Connected Components and Related Problems. IPDPS 2014."
    ),
    (
        "dcsc",
    ): "L. Fleischer, B. Hendrickson and A. Pınar. On Identifying Strongly Connected Components in Parallel. 2000.",
    ("dcsc-mid",): (
        "Ryżko. Increasing Parallelism in Forward-backward Distributed Algorithm for Finding Strongly Connected "
        "Components of Directed Graphs. JTIT 2024. doi:10.26636/jtit.2024.3.1693"
    ),
    (
        "multipivot",
        "sccmulti",
        "mpi-",
    ): (
        "Tomkins, Smith, Amato and Rauchwerger. Efficient, Reachability-based, "
        "Parallel Algorithms for Finding Strongly Connected Components. Texas A&M TR15-002, 2015."
    ),
    ("gpu-",): (
        "Li, Chen et al. High Performance Detection of Strongly Connected Components in Sparse Graphs on "
        "GPUs. PMAM 2017."
    ),
}


def beside_the_paper(summary: Summary) -> Table:
    points = summary.points[(summary.points.algorithm == "method2") & (summary.points.threads <= summary.cores)].dropna(
        subset="speedup"
    )
    ours = points[points.threads == points.threads.max()].set_index("graph").speedup
    real = ours[
        [graph for graph in ours.index if graph in _PUBLISHED_GRAPHS and summary.graphs.kind[graph] == "dataset"]
    ]
    rows = [
        [graph, f"{value}×", significant(real[graph], "×") if graph in real else "not run"]
        for graph, value in _PUBLISHED.items()
    ]
    rows.append(
        [
            "Mean of 8 graphs",
            f"{_PUBLISHED_MEAN}×",
            f"{significant(geometric_mean(real), '×')} on {len(real)} of them" if len(real) else "not run",
        ]
    )
    rows += [
        [summary.graph_label(graph), "", significant(value, "×")]
        for graph, value in ours.items()
        if graph not in _PUBLISHED
    ]
    here = f"Here: method2, {points.threads.max()} threads" if len(ours) else "Here"
    note = (
        "The paper's range runs from Flickr to Twitter, and its geometric mean leaves out CA-road. "
        "It ran on two 8-core Xeon E5-2660 and against its own Tarjan. "
        "Other machines, graphs and baselines are not directly comparable."
    )
    return Table(
        "beside-the-paper", "Speed-up beside Hong et al.", ["Graph", "Published, 32 threads", here], rows, notes=[note]
    )


def write(summary: Summary) -> Path:
    images = [(name, base64.b64encode(image).decode()) for name, _, image in export.rendered(summary, ["png"])]
    made = [*export.all_tables(summary), beside_the_paper(summary)]
    sweep_tables.export(made, summary.folder / "tables")
    citations = [
        text for starts, text in _CITATIONS.items() if any(name.startswith(starts) for name in summary.algorithms)
    ]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    page = environment.get_template("page.html").render(
        summary=summary,
        meta=summary.meta,
        images=images,
        tables={table.name: table for table in made},
        repeats=sorted(set(summary.points.repeats)),
        citations=citations + list(dict.fromkeys(filter(None, summary.graphs.citation))),
    )
    write_text(path := summary.folder / "report.html", page)
    return path

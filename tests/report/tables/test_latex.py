import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.helpers import cli
from tests.report.sweeps import invent
from tests.report.test_publishing import sweep as sweep


@pytest.fixture
def large_tables():
    graphs = [f"a/long/path/to/graph_{i}_with_100%_&_中文_é.txt.gz" for i in range(9)]
    names = ["tarjan", *(f"my_long_module_name:algorithm_{i}" for i in range(7))]
    timings = {(graph, name, 2**power): [1234.5, 99] for graph in graphs for name in names for power in range(6)}
    invent("large", timings | {(graphs[0], names[1], 1): ["crashed"]}, published_vertices=4_847_571_000, note="x " * 90)
    cli("plot", "large", "--over", names[2], "--algorithms", ",".join(names), "--graphs", ",".join(graphs[:6]))
    return sorted(Path("large/tables").glob("*.tex"))


def test_latex_has_labels_and_threads_in_columns():
    cli("plot", "sweep")
    text = "".join(path.read_text() for path in Path("sweep/tables").glob("*.tex"))
    labels = re.findall(r"\\label\{(.*?)\}", text)
    assert len(set(labels)) == len(labels) == text.count(r"\caption")
    assert r"mine:scc & 3,000 & \textbf{1,000} \\" in text
    assert all(words in text for words in ("1 thread", "(ms)"))
    assert not re.search(r"\(s\)|\b1 threads", text)
    assert "Table 1" not in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_fits_the_pages_of_an_article(large_tables):
    cli("plot", "sweep")
    large_tables += [
        path for path in Path("sweep/tables").glob("*.tex") if path.stem not in {own.stem for own in large_tables}
    ]
    inputs = "".join(rf"\input{{{path}}}" for path in large_tables)
    for columns in ("onecolumn", "twocolumn"):
        Path("paper.tex").write_text(rf"\documentclass[{columns}]{{article}}\begin{{document}}{inputs}\end{{document}}")
        printed = subprocess.check_output(
            ["pdflatex", "-interaction=nonstopmode", "paper.tex"], text=True, errors="replace"
        )
        assert not re.findall("Overfull.*|Float too large.*|multiply defined", printed)


@pytest.mark.parametrize(
    "names",
    [
        "baseline method1 method2 auto multistep sccmulti-pa",
        "par-scc-baseline par-scc-method1 multistep-cpp method2-no-trim2 sccmulti-pa ufscc-cpp",
    ],
)
def test_seven_algorithms_fit_in_one_table(names):
    graphs = "osm-world-highways", "social-like:vertices=1500000,edges=21000000,small=8000"
    cli("plot", invent("seven", {(g, name, 1): [12.3] for g in graphs for name in ["tarjan", *names.split()]}))
    text = Path("seven/tables/best-times.tex").read_text()
    assert text.count(r"\caption") == 1
    assert all(part in text for part in re.split("[ -]", names))
    if shutil.which("pdflatex"):
        Path("p.tex").write_text(
            r"\documentclass{article}\begin{document}\input{seven/tables/best-times}\end{document}"
        )
        assert b"Overfull" not in subprocess.check_output(["pdflatex", "-interaction=nonstopmode", "p.tex"])

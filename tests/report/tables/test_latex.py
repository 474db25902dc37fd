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
@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_latex_fits_the_pages_of_an_article(large_tables, columns):
    cli("plot", "sweep")
    large_tables += [
        path for path in Path("sweep/tables").glob("*.tex") if path.stem not in {own.stem for own in large_tables}
    ]
    inputs = "".join(rf"\input{{{path}}}" for path in large_tables)
    Path("paper.tex").write_text(rf"\documentclass[{columns}]{{article}}\begin{{document}}{inputs}\end{{document}}")
    printed = subprocess.check_output(
        ["pdflatex", "-interaction=nonstopmode", "paper.tex"], text=True, errors="replace"
    )
    assert not re.findall("Overfull.*|Float too large.*|multiply defined", printed)

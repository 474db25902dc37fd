"""The options of `plot` and `report`, and the files that they export."""

import re
from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.store.results import Results
from sccbench.report import export
from sccbench.report.numbers.selection import Selection
from sccbench.report.numbers.summary import Summary
from tests.helpers import cli
from tests.report.sweeps import invent

SPEC = "rmat:scale=10,degree=4"
SECONDS = {("tarjan", 1): 8, ("method2", 1): 6, ("method2", 2): 4, ("mine:scc", 1): 3, ("mine:scc", 2): 1}


@pytest.fixture(autouse=True)
def sweep():
    timings = {
        (graph, *key): [0.99 * time, time, 1.01 * time] for graph in ("g.txt", SPEC) for key, time in SECONDS.items()
    }
    invent("sweep", timings, published_vertices=10, published_largest_scc=10)


def exported(name, folder="sweep"):
    return pd.read_csv(f"{folder}/tables/{name}.csv")


@pytest.mark.rendered
def test_a_selection_is_renamed_ordered_and_written_elsewhere():
    options = [
        "--graphs",
        f"{SPEC},G",
        "--algorithms",
        "mine:scc",
        "--rename",
        "mine:scc=Ours (k=2)",
        "--rename",
        f"{SPEC}=R-MAT",
    ]
    cli("plot", "sweep", *options, "--out", "paper/figures", "--format", "svg", "--width", 3.3, "--no-footer")
    timings = exported("timings", "paper/figures")
    assert timings.Graph.unique().tolist() == ["R-MAT", "g"]
    assert timings.Algorithm.unique().tolist() == ["tarjan", "Ours (k=2)"]
    drawing = Path("paper/figures/fig6-speedup.svg").read_text()
    assert 'width="237.6pt"' in drawing
    assert ("Ours (k=2)" in drawing, "method2" in drawing, "Test CPU" in drawing) == (True, False, False)
    cli("report", "sweep", *options, "--out", "paper/mine.html")
    assert "The fastest was Ours (k=2) at 2 threads" in Path("paper/mine.html").read_text()
    assert not {"figures", "tables", "report.html"} & {path.name for path in Path("sweep").iterdir()}


@pytest.mark.parametrize(("over", "speedups"), [("method2", [2, 4]), ("method2@1", [2, 6]), ("tarjan", [8 / 3, 8])])
def test_speed_ups_over_any_entry_have_intervals(over, speedups):
    cli("plot", "sweep", "--over", over)
    for table in ("timings", "geometric-means"):
        mine = exported(table).query("Algorithm == 'mine:scc'")[:2]
        assert mine["Speed-up"].tolist() == pytest.approx(speedups, rel=1e-5)
        assert (mine["Speed-up high"] / mine["Speed-up"]).between(1.005, 1.05).all()
        assert (mine["Speed-up"] / mine["Speed-up low"]).between(1.005, 1.05).all()


@pytest.mark.parametrize(
    ("option", "value", "named"),
    [
        ("--graphs", "h.txt", "Did you mean 'g.txt'"),
        ("--algorithms", "method3", "Did you mean 'method2'"),
        ("--rename", "method2", "OLD=NEW"),
        ("--rename", "method2=tarjan", "two algorithms"),
        ("--rename", "nobody=x", "nobody"),
        ("--over", "method2@8", "only at 1, 2"),
        ("--width", "0.5", "--width"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(option, value, named):
    assert named in cli("plot", "sweep", option, value, status=2).stderr
    assert not Path("sweep/figures").exists()


@pytest.mark.rendered
def test_no_figure_or_table_of_an_earlier_export_stays_outdated():
    invent("failing", {("g", "tarjan", 1): [1], ("g", "method2", 1): ["timeout"]})
    cli("plot", "failing", "--format", "svg", "--out", "paper")
    assert Path("paper/tables/failures.tex").exists()
    assert not cli("plot", "sweep", "--rename", "method2=Hong", "--out", "paper").stderr
    assert "Hong" in Path("paper/fig6-speedup.svg").read_text()
    assert not list(Path("paper").rglob("failures.*")) + list(Path("paper").rglob("*kept*"))


def test_csv_holds_plain_numbers_under_unique_names():
    cli("plot", "sweep")
    for path in Path("sweep/tables").glob("*.csv"):
        names = path.read_text().splitlines()[0].split(",")
        assert len(set(names)) == len(names)
        assert set(names) - set(pd.read_csv(path).select_dtypes("number")) <= {"Graph", "Algorithm"}


def test_one_graph_has_no_mean_no_ending_and_with_two_repeats_no_interval():
    invent("one", {("web.txt.gz", "tarjan", 1): [2, 3], ("web.txt.gz", "auto", 2): [1, 2]})
    cli("plot", "one", "--graphs", "web", "--over", "tarjan")
    assert not list(Path("one/tables").glob("geometric-means.*"))
    assert "| web | 2,500 | 1,500 |" in Path("one/tables/best-times.md").read_text()
    assert "tab:with-reverse" in Path("one/tables/timings.tex").read_text()
    assert pd.read_csv("one/tables/timings.csv")["Speed-up low"].isna().all()


def test_graphs_that_differ_only_in_their_endings_keep_them():
    invent("two", {(name, "tarjan", 1): [1] for name in ("g.txt", "g.mtx", "h.v2.csv")})
    cli("plot", "two")
    assert pd.read_csv("two/tables/table1-graphs.csv").Graph.tolist() == ["g.txt", "g.mtx", "h.v2"]


def test_figures_have_tarjans_time_per_cent_and_the_chosen_colour():
    invent("few", {("g", "tarjan", 1): [2], ("g", "method2", 2): [1], ("g", "baseline", 2): [40]})
    summary = Summary(Results(Path("few")), Selection(colours=["method2=teal"]))
    speedups, phases, shares, _ = (draw(summary).figure.axes[0] for draw in export.drawings(summary).values())
    assert "teal" in [line.get_color() for line in speedups.lines]
    assert (phases.get_title(), phases.get_ylim()[1] < 2000) == ("g (↑ Tarjan: 2,000)", True)
    assert shares.xaxis.get_major_formatter()(0.5) == "50%"
    assert "NAME=COLOUR" in cli("plot", "few", "--colour", "method2=nothing", status=2).stderr


def test_a_point_that_the_baseline_has_no_match_for_is_named():
    invent("two", {("g", "tarjan", 1): [4], ("g", "method2", 2): [2], ("g", "auto", 2): [1]})
    said = cli("plot", "two", "--over", "method2").stderr
    assert "method2 was not run at 1 thread, so there is no speed-up there for tarjan. `--over method2@2`" in said
    assert "was not run" not in cli("plot", "two", "--over", "method2@2").stderr


def test_the_default_sweep_is_named_with_its_day_and_machine():
    invent("results/theirs", {("g", "tarjan", 1): [4]}, cpu="Their CPU")
    assert re.search(r"theirs, measured on 20\d\d-\d\d-\d\d with Their CPU", cli("plot").stderr)

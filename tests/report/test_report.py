import json
import re
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.collections import PolyCollection

from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import ORIENTED, Point, ProjectedPhaseRow, ProjectedRow, RunRow
from sccbench.report import findings
from sccbench.report.figures.phase_figures import phase_times
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers.selection import Selection
from sccbench.report.numbers.summary import CONTENTION, Summary
from tests.helpers import ROOT, cli
from tests.report.sweeps import invent

TIMINGS = {
    ("g", "tarjan", 1): [8, 8, 80],
    ("g", "method2", 2): [1, 1, 1],
    ("g", "method2", 4): [2, 2, 2],
    ("g", "method1", 2): [0.001, "wrong"],
    ("h", "tarjan", 1): [2, 2, 2],
    ("h", "method2", 2): [1, 1, 1],
}


def exported(name):
    return pd.read_csv(f"sweep/tables/{name}.csv")


def test_medians_means_and_the_cost_of_the_reverse_graph():
    cli("report", invent("sweep", TIMINGS))
    assert exported("geometric-means").iloc[:, :5].to_numpy().tolist() == [
        ["method2", 2, 1, 8, 4],
        ["method2", 4, 1, 4, 2.66667],
    ]
    assert "so without h" in Path("sweep/tables/geometric-means.md").read_text()
    assert exported("noisy").Algorithm.tolist() == ["tarjan"]
    assert exported("failures").Status.tolist() == ["wrong"]


def test_figure_6_draws_the_speed_ups_and_never_a_wrong_answer():
    summary = Summary(Results(Path(invent("sweep", TIMINGS))))
    (axis,) = by_threads(summary, ["g"], summary.algorithms, speedup=True).figure.axes
    lines = {line.get_label(): line[0].get_xydata().tolist() for line in axis.containers if line.get_label()[0] != "_"}
    assert lines == {"tarjan": [[1, 1]], "method2": [[2, 8], [4, 4]]}
    assert [patch.get_label() for patch in axis.patches] == ["oversubscribed"]
    assert "method1: wrong at 2" in axis.get_xlabel()


@pytest.mark.rendered
def test_users_names_stay_text():
    graph, algorithm = "=<script>$a_b$&", "_mine:$\\x$"
    cli(
        "report",
        invent("sweep", {(graph, "tarjan", 1): [2], (graph, algorithm, 1): [1], (graph, "auto", 1): ["crashed"]}),
    )
    cli("plot", "sweep", "--format", "svg,pdf")
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = (
        lambda tag, attributes: tags.append((tag, dict(attributes))),
        texts.append,
    )
    parser.feed(Path("sweep/report.html").read_text())
    assert {graph, algorithm, "<b>why</b>"} <= set(texts)
    assert not {"script", "b", "link"} & {tag for tag, _ in tags}
    assert [attributes["src"][:10] for tag, attributes in tags if tag == "img"] == ["data:image"] * 5
    assert r"=\textless{}script\textgreater{}\$a\_b\$\&" in Path("sweep/tables/timings.tex").read_text()
    assert r"=\<script\>\$a\_b\$\&" in Path("sweep/tables/timings.md").read_text()
    assert exported("timings").Graph[0] == pd.read_csv("sweep/runs.csv").graph[0] == "'" + graph
    assert f"<!-- {algorithm} -->" in Path("sweep/figures/fig6-speedup.svg").read_text()


@pytest.mark.parametrize(
    "timings",
    [
        {("g", "tarjan", 1): [1]},
        {("g", "tarjan", 1): ["timeout"]},
        {("g", "tarjan", 1): ["timeout"], ("g", "auto", 2): [1]},
    ],
)
@pytest.mark.rendered
def test_a_sweep_with_little_in_it_still_reports(timings):
    cli("report", invent("sweep", timings))
    assert "Rodia" in Path("sweep/report.html").read_text().partition("What to cite")[2]


def test_the_report_cites_the_papers_of_its_algorithms_and_no_others():
    cli("report", invent("sweep", {("g", name, 1): [1] for name in ("tarjan", "ufscc", "dcsc-mid")}))
    cited = Path("sweep/report.html").read_text().partition("What to cite")[2]
    authors = ["Tarjan", "Bloemen", "Fleischer", "Ryżko", "Slota", "Tomkins", "Alabandi"]
    assert [author for author in authors if author in cited] == authors[:4]


def test_format_version_1_opens_whole():
    shutil.copytree(ROOT / "tests/stored/sweep-v1", "sweep")
    cli("report", "sweep")
    summary = Summary(Results(Path("sweep")))
    for name, frame in (
        ("runs", summary.runs),
        ("phases", summary.phases),
        ("counters", summary.counters),
        ("scc_sizes", summary.sizes),
    ):
        assert len(frame) == len(pd.read_csv(f"sweep/{name}.csv")) > 0


@pytest.mark.parametrize("name", ["sweep-v1-projected", "sweep-v1-spread"])
def test_format_version_1_with_a_projection_opens_whole(name):
    shutil.copytree(ROOT / "tests/stored" / name, "sweep")
    assert "cautious end" in page()
    summary = Summary(Results(Path("sweep")))
    assert len(summary.projected) == len(pd.read_csv("sweep/projected.csv")) > 0
    assert len(summary.projected_phases) == len(pd.read_csv("sweep/projected_phases.csv")) > 0


def test_a_projection_with_a_spread_can_join_older_ones():
    shutil.copytree(ROOT / "tests/stored/sweep-v1-projected", "sweep")
    store, before = Results(Path("sweep")), pd.read_csv("sweep/projected.csv")
    store.tidy()
    store.append([replace(store.read(ProjectedRow)[0], threads=99, seconds_low=0.5, seconds_high=2)])
    after = pd.read_csv("sweep/projected.csv")
    pd.testing.assert_frame_equal(after[before.columns][:-1], before)
    assert after.seconds_high.fillna(0).tolist() == [0] * len(before) + [2]


def test_what_is_no_sound_sweep_is_refused():
    assert "sccbench run" in cli("plot", status=2).stderr
    meta = Path(invent("sweep", TIMINGS), "sweep.json")
    with open("sweep/runs.csv", "a") as runs:
        runs.write("g,auto\n")
    assert "runs.csv is damaged" in cli("plot", "sweep", status=1).stderr
    meta.write_text(json.dumps(json.loads(meta.read_text()) | {"version": 2}))
    assert "upgrade" in cli("plot", "sweep", status=1).stderr


SLOWER = 8**CONTENTION


def project(store):
    """With half the speed that was measured for `method2`. Its one parallel phase keeps 8 threads busy."""
    alone = 2 * Summary(store).time(Point("g", "method2", 1)).value
    for algorithm in ("method1", "method2"):
        for threads, busy in ((1, 1), (32, 8)):
            phases = {"wcc": (0.8 * alone / busy, 0, 0.8 * alone), "other": (0.2 * alone,) * 3}
            for phase, times in phases.items():
                named = dict(zip(("seconds", "serial_seconds", "work_seconds"), times, strict=True))
                store.append([ProjectedPhaseRow("g", algorithm, threads, phase=phase, **named)])
            total = {"seconds": (0.8 / busy + 0.2) * alone, "serial_seconds": 0.2 * alone, "work_seconds": alone}
            store.append([ProjectedRow("g", algorithm, threads, **total)])


@pytest.fixture
def projected():
    timings = {("g", "tarjan", 1): [8], ("g", "method2", 1): [10], ("g", "method2", 2): [6], ("g", "baseline", 1): [90]}
    store = Results(Path(invent("sweep", timings)))
    project(store)
    return Summary(store)


def test_a_projection_starts_from_the_measured_time_and_is_a_range_in_no_mean(projected):
    cli("report", "sweep")
    cautious = 2 + SLOWER
    (row,) = exported("projection").to_numpy().tolist()
    expected = [32, 3000, 1000 * cautious, 8 / 3, 8 / cautious, 10 / 3, 10 / cautious, 0.2]
    assert row[2:10] == pytest.approx(expected, rel=1e-5)
    assert f"{8 / cautious:.1f}–2.7×" in Path("sweep/tables/projection.md").read_text()
    assert set(projected.means.threads) == {1, 2}
    assert pd.read_csv("sweep/projected.csv").seconds.max() == 20


def test_a_disturbed_rehearsal_of_one_thread_does_not_flatter_the_others():
    store = Results(Path(invent("sweep", {("g", "tarjan", 1): [8], ("g", "method2", 1): [10]})))
    for threads, seconds, work in ((1, 15, 15), (2, 5, 10), (4, 3, 12)):
        times = {"seconds": seconds, "serial_seconds": 0, "work_seconds": work}
        store.append([ProjectedPhaseRow("g", "method2", threads, phase="wcc", **times)])
        store.append([ProjectedRow("g", "method2", threads, **times)])
    assert Summary(store).projected.hopeful.tolist() == pytest.approx([10, 5, 3])


@pytest.mark.parametrize("speedup", [True, False])
def test_figure_6_has_the_projection_as_a_band(projected, speedup):
    figure = by_threads(projected, ["g"], ["method2"], speedup).figure
    (band,) = (each for each in figure.axes[0].collections if isinstance(each, PolyCollection))
    corners = {(n, round(8 / own if speedup else own, 6)) for n, own in ((1, 10), (32, 3), (32, 2 + SLOWER))}
    assert set(map(tuple, band.get_paths()[0].vertices.round(6).tolist())) == corners
    assert "projection (estimate)" in [text.get_text() for text in figure.legends[0].get_texts()]
    assert "is an estimate" in " ".join(figure.get_supxlabel().split())


def test_figure_7_follows_the_methods_and_has_projected_ranges_on_the_same_scale(projected):
    measured, beside = phase_times(projected, ["g"]).figure.axes
    assert (measured.get_title(), beside.get_title()) == ("g", "g: projected, not measured")
    assert measured.get_ylim() == beside.get_ylim()
    assert 11_000 < measured.get_ylim()[1] < 20_000
    assert {text.get_text(): round(text.xy[1]) for text in measured.texts} == {
        "10,000": 10_000,
        "6,000": 6000,
        "90,000": 11_000,
    }
    assert [line.get_ydata()[0] for line in measured.lines if line.get_label() == "Tarjan's time"] == [8000]
    heights = [bars[0].get_height() for bars in beside.containers if bars.get_label() == "Par-WCC"]
    assert heights == pytest.approx([8000, 1000 * SLOWER])
    assert beside.texts[-1].get_text() == f"3,000–{1000 * (2 + SLOWER):,.0f}"
    assert not any(bar.get_hatch() for bar in measured.patches)


@pytest.mark.parametrize(
    ("times", "selection", "words"),
    [
        ({("auto", 2): 2, ("method2", 2): 12}, {}, "The fastest was auto at 2 threads.*Next came tarjan.$"),
        (
            {("auto", 2): 2, ("method1", 2): 5, ("method2", 1): 3, ("method2", 2): 12},
            {},
            "Next came method2 at 1 thread",
        ),
        (
            {("method1", 2): 12, ("method2", 1): 8, ("method2", 2): 24},
            {},
            "Nothing beat.*nearest was method2 at 1 thread",
        ),
        (
            {("auto", 2): 1, ("method1", 2): 3, ("method2", 1): 12, ("method2", 2): 4},
            {"over": "method2"},
            "The fastest was auto at 2 threads, with 4.00×.*Next came method1 at 2 threads, with 1.33×",
        ),
    ],
)
def test_the_finding_ranks_all_by_their_best_times_the_baseline_too(times, selection, words):
    timings = {("g", *point): [seconds] * 3 for point, seconds in ({("tarjan", 1): 6} | times).items()}
    assert re.search(words, findings.sentence(Summary(Results(Path(invent("sweep", timings))), Selection(**selection))))


def page(*options):
    cli("report", "sweep", *options)
    return re.sub(r'"data:[^"]*"', "", Path("sweep/report.html").read_text())


def test_the_page_opens_with_the_finding_and_says_a_warning_once():
    timings = {(graph, name, 1): [seconds] * 3 for graph in "abc" for name, seconds in (("tarjan", 6), ("auto", 2))}
    store = Results(Path(invent("sweep", timings)))
    store.description.busy = dict.fromkeys("abc", 1.5)
    store.save_description()
    text = page()
    assert text.index("The fastest was auto at 1 thread, with 3.00× the speed of Tarjan") < text.index("<img")
    assert "reverse graph makes it 2.00×" in text
    assert text.count("Other work") == 1
    assert "Figure 7 of Hong et al." in text
    assert "Published" not in text


def test_the_paper_is_compared_on_shared_graphs_only():
    timings = {
        (graph, name, 1): [time] for graph in ("flickr", "livej") for name, time in (("tarjan", 6), ("method2", 2))
    }
    invent("sweep", timings, kind="dataset")
    page()
    assert exported("beside-the-paper").to_numpy().tolist() == [["flickr", 5.01, 3]]


@pytest.mark.parametrize(("note", "warns"), [("", True), (ORIENTED, False)])
def test_counts_that_contradict_the_published_ones_are_warned_of(note, warns):
    invent("sweep", {("g", "tarjan", 1): [1]}, published_sccs=7, published_largest_scc=10, note=note)
    assert ("g has 1 SCCs, but 7 is published" in cli("plot", "sweep").stderr) == warns


@pytest.mark.rendered
def test_a_clock_that_reads_zero_gives_no_number():
    invent("sweep", {("g", "tarjan", 1): [1, 1], ("g", "theirs", 1): [0, 0], ("g", "auto", 1): [0, 1, 1]})
    text = page()
    assert "The clock of theirs read 0" in text
    assert not re.search(r"\b(nan|inf)\b", text + "".join(path.read_text() for path in Path("sweep/tables").iterdir()))


def test_format_version_1_with_several_plans_opens_whole():
    shutil.copytree(ROOT / "tests/stored/sweep-v1-amended", "sweep")
    text, summary = page(), Summary(Results(Path("sweep")))
    assert len(summary.runs) == len(pd.read_csv("sweep/runs.csv")) == summary.coverage.planned == 8
    assert "Runs of Mine were made by another command" in text


def finding(timings):
    return findings.sentence(Summary(Results(Path(invent("sweep", timings)))))


def test_an_entry_that_was_wrong_once_is_praised_nowhere():
    timings = {
        (graph, name, 1): [time] * 3 for graph in "gh" for name, time in (("tarjan", 113), ("auto", 50), ("mine", 1))
    }
    assert finding(timings | {("g", "mine", 2): ["wrong"]}).startswith("The fastest was auto")
    assert "mine gave a wrong answer on g, so none of its times count" in page()
    assert "| h | 113,000 | **50,000** | wrong elsewhere |" in Path("sweep/tables/best-times.md").read_text()
    assert "mine" not in {*exported("timings").Algorithm, *exported("geometric-means").Algorithm}
    assert "wrong answer" in cli("plot", "sweep", "--over", "mine", status=2).stderr


@pytest.mark.parametrize(
    ("second", "words", "bold"),
    [
        (
            [1.59, 1.6, 1.61],
            "The fastest was auto at 1 thread, with 10.0×.*Next came method2 at 1 thread, with 6.25×.$",
            1,
        ),
        ([0.9, 1.1, 1.3], r"undecided: auto at 1 thread \(10.0×\) and method2 .* too close to call", 0),
        ([5], "undecided.*needs 3 repeats", 0),
    ],
)
def test_two_entries_are_compared_directly_whatever_tarjans_noise(second, words, bold):
    timings = {("g", "tarjan", 1): [7, 8, 10, 13, 14], ("g", "auto", 1): [0.99, 1, 1.01], ("g", "method2", 1): second}
    assert re.search(words, finding(timings))
    cli("plot", "sweep")
    assert Path("sweep/tables/best-times.md").read_text().count("**1,000**") == bold


def test_the_reverse_graph_is_charged_at_each_runs_own_threads():
    store = Results(Path(invent("sweep", {("g", "tarjan", 1): [12]})))
    for name, threads, build in (("method2", 1, 5), ("method2", 2, 3), ("auto", 2, None)):
        run = RunRow("g", name, threads, 0, status="ok", seconds=1, reverse=bool(build), reverse_seconds=build)
        store.append([run])
    cli("plot", "sweep")
    assert exported("timings")["With reverse"].tolist() == [1, 2, 3, 12]


def test_two_names_for_the_same_edges_are_warned_of():
    invent("sweep", {(graph, name, 1): [1] for graph in "gh" for name in ("tarjan", "auto")})
    Path("sweep/graphs.csv").write_text(Path("sweep/graphs.csv").read_text().replace(",ah,", ",ag,"))
    assert "g and h have the same edges" in cli("plot", "sweep").stderr


def test_format_version_1_with_origins_and_a_topology_opens_whole():
    shutil.copytree(ROOT / "tests/stored/sweep-v1-origins", "sweep")
    assert "placement: compact" in page()
    store, stored = Results(Path("sweep")), pd.read_csv("sweep/runs.csv", dtype={"cpus": str})
    for column in ("fingerprint", "code", "session", "cpus", "cold", "peak_bytes"):
        assert [getattr(run, column) for run in store.runs()] == stored[column].tolist()
    before = json.loads(Path("sweep/sweep.json").read_text())
    store.save_description()
    assert json.loads(Path("sweep/sweep.json").read_text()) == before


def test_a_sweep_with_only_more_threads_than_cores_says_so():
    store = Results(Path(invent("sweep", {("g", "tarjan", 1): [8], ("g", "method2", 32): [4]})))
    times = {"seconds": 1, "serial_seconds": 0, "work_seconds": 8}
    store.append([ProjectedPhaseRow("g", "method2", 32, phase="wcc", **times)])
    store.append([ProjectedRow("g", "method2", 32, **times)])
    assert "more threads than there are cores" in findings.sentence(Summary(store))
    cli("report", "sweep")
    assert "start from none" in Path("sweep/tables/projection.md").read_text()

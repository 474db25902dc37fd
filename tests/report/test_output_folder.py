"""An export shares its folder with a user's own files."""

import os
from pathlib import Path

import pytest

from sccbench.report.output_folder import MANIFEST
from tests.helpers import cli
from tests.report.sweeps import invent
from tests.runtimes import not_on_windows


@pytest.fixture(autouse=True)
def sweep():
    invent("sweep", {("g", "tarjan", 1): [2], ("g", "method2", 1): [1]})
    Path("paper/tables").mkdir(parents=True)


def test_a_users_files_are_left_alone_or_kept_under_another_name():
    left, in_the_way = ["tables/projection.tex", "fig6-speedup.pdf"], ["tables/timings.tex", "fig6-speedup.png"]
    for name in left + in_the_way:
        Path("paper", name).write_text(f"my {name}")
    said = cli("plot", "sweep", "--out", "paper").stderr
    assert all(Path("paper", name).read_text() == f"my {name}" for name in left)
    assert all(Path("paper", name.replace(".", ".kept-1.")).read_text() == f"my {name}" for name in in_the_way)
    assert all(name in said for name in ("projection.tex", "timings.kept-1.tex", "fig6-speedup.kept-1.png"))
    assert "tab:timings" in Path("paper/tables/timings.tex").read_text()
    assert "in the way" not in cli("plot", "sweep", "--out", "paper", "--rename", "g=G").stderr


def test_a_file_of_ours_is_the_users_once_it_is_edited():
    cli("plot", "sweep", "--out", "paper")
    for edit in ("first", "second"):
        Path("paper/tables/timings.tex").write_text(edit)
        cli("plot", "sweep", "--out", "paper")
    assert [path.read_text() for path in sorted(Path("paper/tables").glob("*kept*"))] == ["first", "second"]


def test_an_earlier_releases_export_is_moved_only_where_it_differs():
    cli("plot", "sweep")
    Path("sweep", MANIFEST).unlink()
    cli("plot", "sweep", "--rename", "method2=Hong")
    kept = {path.name.partition(".")[0] for path in Path("sweep/tables").glob("*kept*")}
    assert kept == {"timings", "best-times"}


def test_a_page_replaces_only_the_file_that_was_named():
    for name in ("report.html", "named.html", MANIFEST):
        Path("paper", name).write_text("mine")
    cli("report", "sweep", "--out", "paper")
    cli("report", "sweep", "--out", "paper/named.html")
    kept = sorted(path.name for path in Path("paper").iterdir() if path.is_file() and path.read_text() == "mine")
    assert kept == [".sccbench-files.kept-1.json", "report.kept-1.html"]


@not_on_windows("symbolic links")
def test_nothing_is_written_through_a_users_link():
    Path("mine.tex").write_text("mine")
    os.symlink("../../mine.tex", "paper/tables/timings.tex")
    os.symlink("../../nowhere.md", "paper/tables/timings.md")
    cli("plot", "sweep", "--out", "paper")
    assert (Path("mine.tex").read_text(), Path("nowhere.md").exists()) == ("mine", False)


def test_a_sweep_clears_only_its_own_unfinished_files():
    mine = [Path("paper", name) for name in ("draft.unfinished", "runs.csv.old.unfinished", ".lock")]
    for path in (*mine, Path("paper/runs.csv.0123abcd.unfinished")):
        path.write_text("mine")
    invent("paper", {("g", "tarjan", 1): [1]})
    assert [path.read_text() for path in mine] == ["mine"] * 3
    assert not Path("paper/runs.csv.0123abcd.unfinished").exists()

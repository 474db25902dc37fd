import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.store.results import Results, new_folder
from sccbench.bench.store.rows import TABLES, GraphRow, PhaseRow, RunRow
from tests.helpers import ROOT, cli


@pytest.fixture
def stored():
    return Path(shutil.copytree(ROOT / "tests/stored/sweep-v1", "sweep"))


def edit(folder, change):
    content = json.loads((folder / "sweep.json").read_text())
    change(content)
    (folder / "sweep.json").write_text(json.dumps(content))
    return content


def test_a_description_is_written_back_whole_with_a_users_own_field(stored):
    content = edit(stored, lambda content: content.update(notes={"room": 12}))
    Results(stored).save_description()
    assert json.loads((stored / "sweep.json").read_text()) == content


@pytest.mark.parametrize("kind", [kind for kind in TABLES if kind is not GraphRow])
def test_rows_are_written_as_version_1_wrote_them(stored, kind):
    path, store = stored / f"{kind.table}.csv", Results(stored)
    before, rows = path.read_text(), store.read(kind)
    path.write_text(before.splitlines(keepends=True)[0])
    store.append(rows)
    assert path.read_text().replace("," * len(kind.later_columns) + "\n", "\n") == before


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda content: content["machine"].pop("cpu"), "`cpu` is missing"),
        (lambda content: content["plan"].update(threads="all"), "`threads` must be"),
        (lambda content: content["sessions"].clear(), "no session"),
    ],
)
def test_a_damaged_description_names_its_field(stored, change, named):
    edit(stored, change)
    assert named in cli("plot", stored, status=1).stderr


def test_a_word_among_numbers_is_named_by_its_column(stored):
    (stored / "runs.csv").write_text((stored / "runs.csv").read_text().replace(",ok,", ",ok,slow", 1))
    assert "in the column seconds" in cli("plot", stored, status=1).stderr


def lines_of_runs(folder):
    return (folder / "runs.csv").read_text().splitlines(keepends=True)


def test_a_table_from_before_a_column_was_added_gains_it(stored):
    store, before = Results(stored), Results(stored).read(GraphRow)
    store.tidy()
    assert store.read(GraphRow) == before
    assert list(pd.read_csv(stored / "graphs.csv").columns[-2:]) == ["published_sccs", "read_as"]


@pytest.mark.parametrize("line", [2, 4, 7])
@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text.replace(",\n", ',"\n'),
        lambda text: text.replace(",ok,", ',"ok,'),
        lambda text: text.replace(",ok,", ',o"k,'),
        lambda text: text.replace(",ok,", ",ok,-"),
        lambda text: text.replace(",ok,", ","),
        lambda text: text.replace("bowtie", "tie"),
        lambda text: text[1:],
    ],
)
def test_damage_is_named_by_its_line_and_nothing_is_erased(stored, line, damage):
    lines = lines_of_runs(stored)
    lines[line - 1] = damage(lines[line - 1])
    (stored / "runs.csv").write_text("".join(lines))
    assert f"runs.csv is damaged at line {line}:" in cli("plot", stored, status=1).stderr
    assert f"line {line}:" in cli("run", "--out", stored, status=1).stderr
    assert lines_of_runs(stored) == lines


def test_a_cut_anywhere_in_the_last_line_loses_at_most_that_line(stored):
    text, rows = (stored / "runs.csv").read_text(), Results(stored).read(RunRow)
    for cut in range(1, len(lines_of_runs(stored)[-1])):
        (stored / "runs.csv").write_text(text[:-cut])
        assert Results(stored).read(RunRow) == (rows if cut == 1 else rows[:-1])


def test_rows_can_follow_a_last_row_that_has_no_line_end(stored):
    (stored / "runs.csv").write_text((stored / "runs.csv").read_text().rstrip())
    store = Results(stored)
    rows = store.read(RunRow)
    store.tidy()
    store.append(rows[:1])
    assert store.read(RunRow) == rows + rows[:1]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"index": False, "sep": ";", "decimal": ",", "encoding": "utf-8-sig", "lineterminator": "\r\n"},
        {"index": False, "sep": "\t", "encoding": "utf-16"},
        {"encoding": "cp1252", "quoting": 1, "na_rep": "NA"},
    ],
)
def test_tables_that_were_saved_again_open_and_keep_a_users_column(stored, options):
    before = {kind: Results(stored).read(kind) for kind in TABLES}
    for kind in TABLES:
        path = stored / f"{kind.table}.csv"
        frame = pd.read_csv(path, converters=dict.fromkeys(filter(kind.holds_fractions, kind.columns()), float))
        frame.insert(1, "notes", ["café; see\nbelow"] + [""] * (len(frame) - 1))
        frame.astype({"reverse": bool} if kind is RunRow else {}).to_csv(path, **options)
    saved, store = (stored / "runs.csv").read_bytes(), Results(stored)
    assert {kind: store.read(kind) for kind in TABLES} == before
    store.tidy()
    store.append(before[PhaseRow][:1])
    assert store.read(PhaseRow) == before[PhaseRow] + before[PhaseRow][:1]
    assert pd.read_csv(stored / "runs.csv").notes[0] == "café; see\nbelow"
    assert next(stored.glob("earlier/*/runs.csv")).read_bytes() == saved


def test_a_table_that_lacks_a_column_says_what_it_has(stored):
    pd.read_csv(stored / "runs.csv").rename(columns={"seconds": "time"}).to_csv(stored / "runs.csv", index=False)
    assert (
        "it lacks 1 column: seconds. It has graph, algorithm, threads, repeat, status, time"
        in cli("plot", stored, status=1).stderr
    )


def test_an_older_sweep_that_was_cut_short_says_so(stored):
    assert "planned" not in cli("plot", stored).stderr
    (stored / "runs.csv").write_text("".join(lines_of_runs(stored)[:5]))
    assert "4 of 6 planned runs" in cli("plot", stored).stderr


def test_rows_that_were_repeated_by_hand_are_named_and_count_once(stored):
    cli("plot", stored)
    before = {path: path.read_text() for path in stored.glob("tables/*.csv")}
    for name in ("runs.csv", "phases.csv"):
        head, *rows = (stored / name).read_text().splitlines(keepends=True)
        (stored / name).write_text("".join([head, *rows * 2]))
    assert "of an earlier row at lines 8, 9" in cli("plot", stored).stderr
    assert {path: path.read_text() for path in before} == before


def test_commands_that_start_at_once_get_a_folder_each():
    assert len({new_folder(Path("results")) for _ in range(3)}) == 3

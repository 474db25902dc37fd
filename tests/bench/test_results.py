import json
import shutil
from pathlib import Path

import pytest

from sccbench.bench.results import Results
from sccbench.bench.rows import TABLES
from tests.support import ROOT, cli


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


@pytest.mark.parametrize("kind", TABLES)
def test_rows_are_written_as_version_1_wrote_them(stored, kind):
    path, store = stored / f"{kind.table}.csv", Results(stored)
    before, rows = path.read_text(), store.read(kind)
    path.write_text(before.splitlines(keepends=True)[0])
    store.append(rows)
    assert path.read_text() == before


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

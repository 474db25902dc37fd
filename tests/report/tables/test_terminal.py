import click
import pytest

from sccbench.report.numbers.formatting import estimated, with_best
from sccbench.report.tables import terminal
from sccbench.report.tables.table import Table
from sccbench.support.estimates import Estimate, Verdict
from tests.helpers import cli
from tests.report.sweeps import invent


def table(keys):
    rows = [
        [
            "a/long/path/to/a_graph_with_中文_in_its_name",
            f"module:algorithm_{row}",
            *with_best([estimated(Estimate.of([1000 * row + 50 * i] * 3)) for i in range(12)], Verdict.LESS),
        ]
        for row in range(1, 4)
    ]
    columns = ["Graph", "Algorithm", *(f"{2**i} threads" for i in range(12))]
    return Table("t", "A title " * 12, columns, rows, left=(0, 1), keys=keys, unit="ms", notes=["A note. " * 30])


@pytest.mark.parametrize("keys", [1, 2])
@pytest.mark.parametrize("columns", [40, 70, 200])
def test_a_table_fits_and_keeps_every_number_whole(keys, columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(columns))
    text = click.unstyle(terminal.text(table(keys)))
    assert max(len(line) + 2 * ("中文" in line) for line in text.splitlines()) <= columns
    assert all(cell in text.split() for row in table(keys).rows for cell in row[2:])


def test_the_best_is_coloured_unless_that_is_unwanted(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert click.style("2,000", fg="green", bold=True) in terminal.text(table(2))
    assert "**2,000** | 2,050" in table(2).markdown()
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in terminal.text(table(2))


def test_commands_fit_70_columns_and_put_no_colour_into_a_pipe(monkeypatch):
    monkeypatch.setenv("COLUMNS", "70")
    for name in ("old", "new"):
        invent(name, {("graph" * 9, "tarjan", 1): [1, 2, 3], ("graph" * 9, "mine:algorithm", 2): [1, 2, 3]})
    for command in (["list"], ["compare", "old", "new"]):
        printed = cli(*command).stdout
        assert (max(map(len, printed.splitlines())) <= 70, "\x1b" in printed) == (True, False)

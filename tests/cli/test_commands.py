import gzip
import os
import subprocess
from pathlib import Path

import pytest

import sccbench
from sccbench.algorithms import ALGORITHMS
from sccbench.cli import main
from sccbench.formats.registry import FORMATS
from sccbench.support.host import usable_cores
from tests.helpers import PROGRAM, SMALL, cli, counts, edge_set, scc
from tests.loopback import Reply


def test_smoke_fetch_run_and_plot_as_real_processes(host, register):
    cli("convert", SMALL, "g.txt")
    register(
        sample={"url": host.serve("/g.txt.gz", Reply(gzip.compress(Path("g.txt").read_bytes()))), "vertices": 3000}
    )
    for arguments in (["fetch", "sample"], ["run", "--repeats", "2"], ["plot"]):
        subprocess.run([*PROGRAM, *arguments], check=True)
    (folder,) = Path("results").iterdir()
    assert len([path for path in (folder / "figures").glob("fig*.png") if path.stat().st_size > 5000]) == 4
    assert "| sample | 3,000 | 3,000 |" in (folder / "tables/table1-graphs.md").read_text()


def test_scc_writes_labels_the_largest_scc_and_the_condensation():
    Path("g.csv").write_text('from,to\n=A1,"b, c"\n"b, c",=A1\nz,=A1\n-5,z\n')
    outputs = ["--labels", "labels.csv", "--largest", "big.mtx", "--condensation", "dag.txt", "--order", "order.csv"]
    assert counts(scc("g.csv", *outputs)) == [4, 4, 3, 2]
    assert Path("labels.csv").read_text() == 'vertex,component\n-5,0\n\'=A1,1\n"b, c",1\nz,2\n'
    assert edge_set(sccbench.load("big.mtx")) == {(1, 2), (2, 1)}
    assert edge_set(sccbench.load("dag.txt")) == {(0, 2), (2, 1)}
    assert Path("order.csv").read_text() == "position,component\n0,0\n1,2\n2,1\n"
    scc("g.csv", "--labels", "labels.csv", "--no-escape")
    assert "\n=A1,1\n" in Path("labels.csv").read_text()
    cli("convert", "g.csv", "copy.tsv", "--no-escape")
    assert edge_set(sccbench.load("copy.tsv")) == edge_set(sccbench.load("g.csv"))


@pytest.mark.parametrize(
    "command",
    [
        "scc g.csv --vertices v.csv --labels v.csv",
        "scc g.csv --labels link.csv",
        "scc parts --order parts/part-0.csv",
        "scc - --labels g.csv",
        "cycles g.csv --vertices v.csv --cut v.csv",
        "convert parts parts/part-0.csv",
    ],
)
def test_no_output_replaces_a_file_that_the_graph_comes_from(command):
    inputs = {"g.csv": "1,2\n", "parts/part-0.csv": "1,2\n", "v.csv": "1\n2\n3\n"}
    Path("parts").mkdir()
    for name, text in inputs.items():
        Path(name).write_text(text)
    os.link("g.csv", "link.csv")
    with open("g.csv") as graph:
        done = subprocess.run([*PROGRAM, *command.split()], stdin=graph, capture_output=True, text=True)
    assert (done.returncode, "is the input" in done.stderr) == (2, True)
    assert {name: Path(name).read_text() for name in inputs} == inputs


@pytest.mark.parametrize("command", ["scc", "cycles"])
def test_more_threads_than_cores_do_run_with_a_warning(command):
    done = subprocess.run([*PROGRAM, command, SMALL, "--threads", str(usable_cores() + 1)], capture_output=True)
    assert done.returncode == 0
    assert b"threads are more than the" in done.stderr
    assert b"can run" not in done.stderr


def test_a_legacy_locale_does_not_stop_the_output():
    Path("g.txt").write_bytes("ż é\né ż\n".encode())
    legacy = os.environ | {"PYTHONIOENCODING": "latin-1"}
    assert "é -> \\u017c -> é".encode("latin-1") in subprocess.check_output([*PROGRAM, "cycles", "g.txt"], env=legacy)


def test_list_names_everything():
    names = {line.split()[0] for line in cli("list").stdout.splitlines() if line}
    unfolded = [name for name, algorithm in ALGORITHMS.items() if "traversal" not in algorithm.options]
    assert {"livej", "hong2013", "rmat", "ryzko2024", "scipy", *unfolded} <= names


def test_list_takes_a_section_and_folds_the_traversals():
    lines = cli("list", "Algorithms").stdout.splitlines()
    assert (lines[0], lines.count("")) == ("Algorithms", 1)
    assert sum("topo-lb" in line for line in lines) == 1
    assert "Did you mean 'experiments'" in cli("list", "experiment", status=2).stderr


@pytest.mark.parametrize("command", main.list_commands(None))
def test_every_command_has_help(command):
    assert f" {command} " in cli(command, "--help").stdout


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("scc livj", 2, "Did you mean 'livej'"),
        ("scc livej", 1, "sccbench fetch livej"),
        ("scc small", 2, "is a group"),
        ("scc .", 2, "is a folder"),
        ("scc g.txt --algorithm tarjen", 2, "Did you mean 'tarjan'"),
        ("scc g.txt --algorithm scipy", 2, "for `sccbench run`"),
        ("scc g.txt --labels -", 2, "/dev/stdout"),
        ("scc g.txt --labels g.txt", 2, "is the input"),
        ("scc g.txt --labels absent/l.csv", 2, "no folder"),
        ("scc g.txt --undirected --orient 1", 2, "choose one"),
        ("scc g.txt --encoding klingon", 2, "unknown encoding"),
        ("convert g.txt g.xlsx", 2, ".mtx"),
        ("fetch hong2031", 2, "Did you mean 'hong2013'"),
        ("fetch small --from g.txt", 2, "exactly one"),
        ("run g.txt --algorithms method3", 2, "Did you mean"),
        ("run -", 2, "must be a file"),
        ("experiment li2071", 2, "Did you mean 'li2017'"),
        ("report nowhere", 2, "not a sweep"),
    ],
)
def test_a_mistake_gets_one_line(arguments, status, message):
    Path("g.txt").write_text("1 2\n")
    result = cli(*arguments.split(), status=status)
    (line,) = result.stderr.splitlines()
    assert message in line
    assert not result.stdout
    assert not Path("results").exists()


def test_the_help_of_convert_names_every_ending_that_it_writes():
    endings = {ending for known in FORMATS.values() for ending in known.writers}
    assert endings <= set(cli("convert", "--help").stdout.split())


@pytest.mark.parametrize("command", ["run", "scc", "cycles", "convert"])
def test_the_options_for_reading_have_a_heading_of_their_own(command):
    usual, reading = cli(command, "--help").stdout.split("Options for reading files:")
    assert ("--delimiter" in usual, "--delimiter" in reading, "--help" in reading) == (False, True, False)


def test_a_run_ends_with_its_conclusion_and_says_once_how_it_read():
    cli("convert", SMALL, "g.txt")
    result = cli("run", "g.txt", "--threads", "1,2,3", "--repeats", 1)
    *before, last = result.stdout.splitlines()
    assert len(before) <= 9
    assert all(
        words in last for words in ("Tarjan", "the slowest phase", "in baseline (", "in method1 (", "in method2 (")
    )
    assert result.output.lower().count("read as") == 1

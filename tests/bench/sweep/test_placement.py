"""Threads go to a point's CPUs and memory to their nodes, and the sweep says so."""

import json
import os
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

import sccbench
from sccbench.bench.contenders import Task, program
from sccbench.bench.entries.resolving import resolve
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import RunRow
from sccbench.bench.sweep import machine, measuring
from sccbench.bench.sweep.seating import Home, Seating
from sccbench.bench.worker import parent, placing
from sccbench.graph import Graph, csr
from sccbench.jit import Team, wake
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers.summary import Summary
from sccbench.support import cores, linux, system, topology
from tests.bench.contenders import test_contenders
from tests.bench.sweep.test_amending import ONCE
from tests.bench.sweep.test_environment import two_cores
from tests.bench.sweep.test_sweep import PLUGINS, run, table
from tests.helpers import SMALL, cli
from tests.report.sweeps import invent
from tests.support.machines import pretend

NOTE = "import os; print(*sorted(os.sched_getaffinity(0)), file=open('program-' + sys.argv[2], 'w')); print(1)"


def load(monkeypatch, busy=()):
    shares = [100 * (cpu in busy) for cpu in topology.online()]
    monkeypatch.setattr(psutil, "cpu_percent", lambda *_, **__: shares)


def description():
    return json.loads(Path("sweep/sweep.json").read_text())


@two_cores
@pytest.mark.parametrize("placement", ["compact", "none"])
def test_every_kind_of_entry_gets_the_same_free_cpus(placement, monkeypatch):
    allowed = os.sched_getaffinity(0)
    load(monkeypatch, busy=[min(allowed)])
    Path("g.txt").write_text("1 2\n2 1\n")
    entries = f"method2,scipy,{PLUGINS}:notes_its_cpus," + test_contenders.program(
        "p", NOTE, sccs=r"(\d+)", more=["{threads}"]
    )
    run("g.txt", "--algorithms", entries, "--threads", "1,2", "--repeats", 1, "--placement", placement)
    rows = Results(Path("sweep")).runs()
    for threads in (1, 2):
        (recorded,) = {row.cpus for row in rows if row.threads == threads}
        cpus = set(topology.parse(recorded))
        assert len(cpus) == (threads if placement == "compact" else 0)
        assert threads == 2 or min(allowed) not in cpus
        for kind in ("function", "program"):
            assert set(map(int, Path(f"{kind}-{threads}").read_text().split())) == (cpus or allowed)
    assert (description()["placement"], os.sched_getaffinity(0)) == (placement, allowed)
    assert {cpu["number"] for cpu in description()["machine"]["topology"]} == allowed


@two_cores
def test_each_of_our_own_threads_has_a_cpu_until_it_is_released():
    allowed, placer = os.sched_getaffinity(0), placing.Placer()
    first, second = sorted(allowed)[:2]
    try:
        placer.pin_team((second, first), 2)
        wake(Team(2))
        (helper,) = (thread.native_id for thread in threading.enumerate() if thread.name == "sccbench-1")
        assert (os.sched_getaffinity(0), os.sched_getaffinity(helper)) == ({second}, {first})
        placer.pin_team((second,), 1)
        Team(1).real_threads()
        assert os.sched_getaffinity(helper) == {first}  # one that is still spinning must not join a serial run
    finally:
        placer.release()
    assert os.sched_getaffinity(0) == allowed


@two_cores
def test_a_program_that_pins_itself_cannot_leave_its_cpus():
    allowed, placer = sorted(os.sched_getaffinity(0)), placing.Placer()
    code = f"import os; os.sched_setaffinity(0, [{allowed[0]}]); {NOTE}"
    if subprocess.run([sys.executable, "-c", f"import {linux.__name__} as linux; linux.ignore_pinning()"]).returncode:
        pytest.skip("this system allows no filter of system calls")
    entry = resolve(test_contenders.program("p", code, sccs=r"(\d+)", more=["{threads}"], pins_itself=True))
    try:
        placer.confine([allowed[1]])
        program.prepare(entry, Task(sccbench.load([(1, 2), (2, 1)]), Path.cwd()))(Team(1), 1)
    finally:
        placer.release()
    assert (int(Path("program-1").read_text()), sorted(os.sched_getaffinity(0))) == (allowed[1], allowed)


def test_a_thread_count_has_the_nodes_of_its_cpus_and_keeps_them(monkeypatch):
    pretend(monkeypatch, "siblings apart")
    seating = Seating("compact", busy=[0])
    assert [seating.home(threads) for threads in (1, 7, 8, 64)] == [
        Home(False, (0,)),
        Home(False, (0,)),
        Home(False, (0, 1)),
        Home(True, (0, 1)),
    ]
    seating.avoid([0, 1])
    assert (seating.cpus(2), seating.cpus(7)) == ((2, 3), (1, 2, 3, 4, 5, 6, 7))
    assert (Seating("spread", []).home(2).nodes, Seating("none", []).home(2).nodes) == ((0, 1), ())


@two_cores
@pytest.mark.parametrize(("has_room", "is_interleaved"), [(True, True), (False, False)])
def test_points_on_other_nodes_have_a_worker_of_their_own(has_room, is_interleaved, monkeypatch):
    """No machine has a node 999, so this is also what a refusal looks like."""
    monkeypatch.setattr(Seating, "home", lambda _, threads: Home(False, (999,) * (threads - 1)))
    monkeypatch.setattr(measuring.memory, "fits", lambda *_: has_room)
    homes, real = set(), parent.Worker.run
    monkeypatch.setattr(
        parent.Worker, "run", lambda self, *given: homes.add((given[0].threads, self._nodes)) or real(self, *given)
    )
    said = run(SMALL, "--algorithms", "method2", "--threads", "1,2", "--repeats", 2).stderr
    assert homes == {(1, ()), (2, (999,))}
    assert table().repeat.is_monotonic_increasing == is_interleaved
    assert "set_mempolicy" in description()["sessions"][0]["refused"]["memory"]
    assert "The memory could not be placed" in said


def test_only_mapped_edges_are_moved(monkeypatch):
    moved, graph = [], sccbench.load(SMALL)
    monkeypatch.setattr(linux, "move_pages", lambda *given: moved.append(given))
    graph.indices.tofile("edges")
    mapped = np.memmap("edges", np.uint32, "r")
    assert placing.move_mapped_edges(Graph(csr.frozen(graph.indptr, mapped)), (0, 1)) == ""
    assert moved == [(mapped.ctypes.data, mapped.nbytes, (0, 1))]


def test_a_system_that_refuses_to_pin_is_recorded_and_the_sweep_goes_on(monkeypatch):
    monkeypatch.setattr(system, "confine", lambda *_: False)
    run(SMALL, "--algorithms", "auto", *ONCE)
    assert list(description()["sessions"][0]["refused"]) == ["threads"]
    assert table().cpus.isna().tolist() == [True, True]


def test_a_resume_keeps_the_placement_and_the_layout(monkeypatch):
    run(SMALL, "--algorithms", "tarjan", *ONCE, "--placement", "spread")
    assert "--placement spread" in run("--placement", "compact", status=2).stderr
    run("--repeats", 2)
    recorded = description()
    assert recorded["placement"] == "spread"
    recorded["machine"]["sockets"] = 9
    Path("sweep/sweep.json").write_text(json.dumps(recorded))
    assert "sockets = 9" in run(status=2).stderr
    recorded["machine"] |= {"sockets": None, "topology": [{"number": 0, "core": 0, "slowness": 7}]}
    Path("sweep/sweep.json").write_text(json.dumps(recorded))
    assert "another layout" in run(status=2).stderr
    del recorded["placement"], recorded["machine"]["topology"]
    Path("sweep/sweep.json").write_text(json.dumps(recorded))
    assert "--placement none" in run("--placement", "compact", status=2).stderr
    run("--repeats", 3)
    assert table().cpus.isna().iloc[-1]


@pytest.mark.parametrize(
    ("name", "placement", "marks"),
    [
        ("siblings apart", "compact", {"second": (8, 16), "hardware": (16, 32)}),
        ("siblings apart", "spread", {"second": (1, 2), "hardware": (16, 32)}),
        ("siblings apart", "none", {"hardware": (16, 32)}),
        ("hybrid", "compact", {"slower": (4, 8), "hardware": (8, 12)}),
    ],
)
def test_figure_6_marks_where_the_second_socket_and_the_hardware_threads_begin(name, placement, marks, monkeypatch):
    pretend(monkeypatch, name)
    counts = [count for count in (1, 2, 4, 8) if count < len(cores.allowed())] + ([16, 32] if "sib" in name else [12])
    store = Results(Path(invent("sweep", {("g", "tarjan", 1): [2]} | {("g", "auto", count): [1] for count in counts})))
    store.description = replace(store.description, machine=machine.facts(), placement=placement)
    store.description.sessions[0].refused = None
    (axis,) = by_threads(Summary(store), ["g"], ["auto"], speedup=True).figure.axes
    drawn = {line.get_label().split()[0]: line.get_xdata()[0] for line in axis.lines if "from here" in line.get_label()}
    assert drawn == {word: pytest.approx((last * first) ** 0.5) for word, (last, first) in marks.items()}


def test_compare_warns_of_another_placement():
    for folder, placement in (("old", None), ("new", "compact")):
        store = Results(Path(invent(folder, {("g", "auto", 1): [1]})))
        store.description.placement, store.description.sessions[0].refused = placement, None
        store.save_description()
    assert "placements differ: none against compact" in cli("compare", "old", "new").stderr


def test_more_threads_than_a_job_was_given_share_its_cpus(monkeypatch):
    pretend(monkeypatch, "siblings apart")
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "4")
    assert Seating("compact", []).cpus(32) == (0, 1, 2, 3)


@pytest.mark.parametrize(("cpus", "warns"), [("0-7", False), ("8-15", False), ("1-8", True), ("1-Aug", False)])
def test_a_count_that_other_work_pushed_onto_the_second_socket_is_named(cpus, warns, monkeypatch):
    pretend(monkeypatch, "siblings apart")
    store = Results(Path(invent("sweep", {("g", "tarjan", 1): [2]})))
    store.description = replace(store.description, machine=machine.facts(), placement="compact")
    store.description.sessions[0].refused = None
    store.save_description()
    store.append([RunRow("g", "auto", 8, 0, status="ok", seconds=1, cpus=cpus)])
    assert ("runs at 8 threads had other sockets" in cli("plot", "sweep").stderr) == warns

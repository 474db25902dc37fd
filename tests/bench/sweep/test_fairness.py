"""No entry is favoured by its place, by a cold process, or by what an earlier run left."""

import itertools
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest

import sccbench
from sccbench import algorithms
from sccbench.bench.contenders import Task, peer
from sccbench.bench.entries.resolving import resolve
from sccbench.bench.store.rows import Point
from sccbench.bench.sweep import order
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.solve import runner
from tests import runtimes
from tests.bench.sweep.test_sweep import PLUGINS, run, table
from tests.helpers import SMALL


@pytest.mark.parametrize("size", [2, 3, 4, 7, 10])
def test_each_point_comes_equally_often_at_each_place_and_after_each_other(size):
    points = [Point("g", f"entry {number}", 1) for number in range(size)]
    rounds = [order.of_round(points, 1, number) for number in range(2 * size)]
    assert Counter(pair for row in rounds for pair in enumerate(row)) == dict.fromkeys(
        itertools.product(range(size), points), 2
    )
    assert Counter(pair for row in rounds for pair in itertools.pairwise(row)) == dict.fromkeys(
        itertools.permutations(points, 2), 2
    )
    assert all(one != next_one for one, next_one in itertools.pairwise(rounds))


def test_the_order_follows_the_seed_and_not_the_command_line():
    points = [Point("g", name, 1) for name in "abcdefg"]
    assert order.of_round(points, 1, 0) == order.of_round(points[::-1], 1, 0) != order.of_round(points, 2, 0)


def test_a_new_worker_warms_every_point_again():
    algorithms = f"{PLUGINS}:cold_at_first,{PLUGINS}:hangs_once"
    run(
        SMALL,
        "--algorithms",
        algorithms,
        "--threads",
        1,
        "--repeats",
        3,
        "--timeout",
        2.5,
        "--fail-on-timeout",
        status=1,
    )
    runs = table().set_index("algorithm")
    assert runs.status["plugins:hangs_once"].tolist() == ["ok", "timeout"]
    assert runs.seconds["plugins:cold_at_first"].lt(1).tolist() == [True] * 3  # a cold run sleeps for that long
    run()  # without the flag, a time-out is no failure


@pytest.mark.parametrize("name", ["igraph", "scipy"])
def test_a_library_that_keeps_notes_on_its_graph_gets_a_new_one_for_each_call(name, monkeypatch):
    runtimes.require(name)
    convert, seen = peer._PEERS[name][0], []

    def watched(graph):
        real = convert(graph)
        return real._replace(call=lambda own: seen.append(own) or real.call(own))

    monkeypatch.setitem(peer._PEERS, name, (watched, 0))
    trial = peer.prepare(resolve(name), Task(sccbench.load("watts-strogatz:vertices=100"), Path()))
    assert [len(trial(Team(1), seed).labels) for seed in range(3)] == [100] * 3
    assert len(set(map(id, seen))) == 3


def test_auto_plans_as_on_a_bare_graph_and_only_others_pay_for_the_reverse():
    spec = "bowtie:vertices=60000,edges=1000000"
    run(spec, "--algorithms", "auto,method2", "--threads", "1,2", "--repeats", 1)
    runs, loaded = table().set_index(["algorithm", "threads"]), sccbench.load(spec)
    bare, given = (runner.solve(algorithms.get("auto"), graph, Team(2)) for graph in (Graph(loaded.forward), loaded))
    assert given.used_reverse
    assert runs.plan["auto", 2] == bare.plan != ""
    assert runs.reverse.to_dict() == {key: key[0] == "method2" for key in runs.index}
    assert pd.notna(runs.reverse_seconds).equals(runs.reverse == 1)
    assert runs.reverse_seconds["method2", 1] != runs.reverse_seconds["method2", 2]

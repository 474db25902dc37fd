from pathlib import Path

import pytest

from sccbench.bench.sweep.planning import default_threads
from sccbench.support import topology
from tests.support.machines import pretend


def order(cpus, placement="compact", busy=()):
    return [cpu.number for cpu in topology.in_order(cpus, placement, topology.read(busy))]


@pytest.mark.parametrize(
    ("machine", "compact", "spread", "threads"),
    [
        ("siblings apart", [*range(32)], [0, 8, 1, 9], [1, 2, 4, 8, 16, 32]),
        ("siblings together", [*range(0, 32, 2), *range(1, 32, 2)], [0, 16, 2, 18], [1, 2, 4, 8, 16, 32]),
        (
            "sockets in turn",
            [*range(0, 12, 2), *range(1, 12, 2), *range(12, 24, 2), *range(13, 24, 2)],
            [*range(24)],
            [1, 2, 4, 6, 8, 12, 16, 24],
        ),
        ("hybrid", [0, 2, 4, 6, 8, 9, 10, 11, 1, 3, 5, 7], [0, 2, 4, 6, 8], [1, 2, 4, 8, 12]),
        ("big and little", [4, 5, 0, 1, 2, 3], [4, 5, 0], [1, 2, 4, 6]),
    ],
)
def test_the_order_follows_the_layout_and_not_the_numbers(machine, compact, spread, threads, monkeypatch):
    cpus = pretend(monkeypatch, machine)
    assert order(cpus) == compact
    assert order(cpus, "spread")[: len(spread)] == spread
    assert default_threads() == threads


def test_intels_list_of_efficient_cores_needs_no_clock_rates(monkeypatch):
    pretend(monkeypatch, "siblings apart")
    Path(topology._DEVICES, "cpu_atom").mkdir()
    Path(topology._DEVICES, "cpu_atom/cpus").write_text("0-1\n")
    assert order(topology.read(range(4))) == [2, 3, 0, 1]


def test_only_allowed_cpus_are_taken_and_one_whose_sibling_is_not_is_a_whole_core(monkeypatch):
    cpus = pretend(monkeypatch, "siblings apart", allowed={3, 19, 20, 9})
    assert order(cpus) == [3, 20, 9, 19]
    assert topology.landmarks(topology.in_order(cpus, "compact")) == {"second socket": 2, "shared cores": 3}


def test_a_busy_core_comes_after_the_free_ones_whichever_of_its_threads_is_busy(monkeypatch):
    cpus = pretend(monkeypatch, "siblings together", allowed=range(5))
    assert order(cpus, busy=[1]) == [2, 4, 0, 3, 1]
    assert order(cpus, busy=[0, 5]) == [2, 1, 3, 4, 0]


def test_a_layout_is_the_same_under_other_numbers(monkeypatch):
    apart, together = (pretend(monkeypatch, f"siblings {way}") for way in ("apart", "together"))
    assert topology.shape(apart) == topology.shape(together)
    assert topology.shape(apart[:2]) == topology.shape(apart[8:10]) != topology.shape(together[:2])


def test_the_fuller_socket_leads_so_that_equal_layouts_have_equal_orders(monkeypatch):
    cpus = pretend(monkeypatch, "siblings apart", allowed={0, 1, 8, 9, 10})
    assert order(cpus) == [8, 9, 10, 0, 1]


def test_a_system_that_tells_nothing_has_no_topology(monkeypatch):
    monkeypatch.setattr(topology, "_DEVICES", Path("absent"))
    assert (topology.read([0, 1]), topology.online()) == ([], [])


def test_lists_of_cpus_are_written_in_ranges():
    assert topology.as_text(topology.parse("8,0-2,5-6\n")) == "0-2 5-6 8"

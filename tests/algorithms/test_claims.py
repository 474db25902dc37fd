"""What sets each algorithm apart, as its phases and counters show it."""

import math

import pytest

import sccbench
from sccbench.algorithms import ALGORITHMS
from sccbench.bench import awkward_graphs
from sccbench.jit import Team
from sccbench.solve import runner
from tests.support import graph_of

BOWTIE = "bowtie:vertices=100000,edges=900000,giant=0.6,small=8000"


def solve(name, graph, threads=2):
    return runner.solve(ALGORITHMS[name], sccbench.load(graph) if isinstance(graph, str) else graph, Team(threads))


def test_method1s_queue_stays_shallow_while_method2_starts_with_many_tasks():
    one, two = solve("method1", BOWTIE, 1), solve("method2", BOWTIE, 1)
    assert one.counters["initial_queue_depth"] <= 3
    assert one.counters["peak_queue_depth"] < 12
    assert two.counters["initial_queue_depth"] > 500
    assert list(two.phases) == ["trim", "parallel-fwbw", "trim-again", "wcc", "recursive-fwbw"]
    assert two.phases["parallel-fwbw"].resolved == 60_000 < solve("baseline", BOWTIE).phases["recursive-fwbw"].resolved


def test_trim_alone_resolves_a_dag():
    assert solve("method2", "citation-dag:vertices=50000,edges=200000").phases["trim"].resolved == 50_000


@pytest.mark.parametrize("name", ["sccmulti", "sccmulti-pa"])
@pytest.mark.parametrize("spec", ["separable-cycles:cycles=1000000", "two-planes:side=200"])
def test_rounds_are_logarithmic(name, spec):
    run = solve(name, spec)
    assert 1 <= run.counters["rounds"] <= math.log2(run.graph.vertices) + 1


def test_priority_aware_queries_do_not_start_from_vertices_that_better_pivots_reach():
    ring = next(awkward_graphs.large(5000))
    assert solve("sccmulti-pa", graph_of(ring.vertices, ring.edges)).counters["queries"] == 2


def test_dcsc_cannot_branch_on_separable_cycles_and_multipivot_can():
    plain, halving = (solve(name, "separable-cycles:cycles=256", 1) for name in ("dcsc", "multipivot"))
    assert (plain.counters["branching_factor"], plain.counters["peak_queue_depth"]) == (1, 1)
    assert halving.counters["peak_queue_depth"] >= 7


def test_only_dcsc_mid_takes_pivots_from_the_middle():
    plain, middle = (solve(name, "chained-cycles:cycles=2000") for name in ("dcsc", "dcsc-mid"))
    assert plain.counters["middle_pivots"] == 0 < middle.counters["middle_pivots"]
    assert 1 < plain.counters["branching_factor"] <= 3


def test_multistep_leaves_tarjan_only_the_last_few_thousand():
    phases = solve("multistep", BOWTIE).phases
    assert phases["tarjan"].resolved <= 10_000
    assert phases["colouring"].resolved > 0

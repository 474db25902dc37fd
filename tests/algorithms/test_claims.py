"""What sets each algorithm apart, as its phases and counters show it."""

import itertools
import math

import numpy as np
import pytest

import sccbench
from sccbench.algorithms import ALGORITHMS
from sccbench.bench.checking import awkward_graphs
from sccbench.jit import Team
from sccbench.kernels.state.labels import dense_labels
from sccbench.kernels.trimming.trim3 import trim_triples
from sccbench.solve import runner
from tests.helpers import eager_run, graph_of, oracle, resolved_sets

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


def test_ispan_takes_all_three_steps_of_its_traversal_and_trims_triples():
    run = solve("ispan", BOWTIE)
    assert run.phases["parallel-fwbw"].resolved == 60_000
    assert min(run.counters[name] for name in ("sync_levels", "relaxed_sweeps", "trim2_pairs", "trim3_triples")) > 0
    tail = np.r_[0, 100_000 + np.random.default_rng(1).permutation(40_000)]
    edges = np.r_[np.random.default_rng(1).integers(100_000, size=(900_000, 2)), np.column_stack([tail[:-1], tail[1:]])]
    assert solve("ispan", graph_of(140_000, edges)).counters["async_vertices"] > 0


def test_trim3_takes_every_closed_scc_of_three_and_nothing_else():
    """Each graph on three vertices, with an edge in from a fourth, or out to it, or both."""
    pairs = list(itertools.permutations(range(3), 2))
    for mask, outside in itertools.product(range(64), ([(3, 0)], [(1, 3)], [(3, 0), (1, 4)])):
        inside = [pair for bit, pair in enumerate(pairs) if mask >> bit & 1]
        run = eager_run(graph_of(5, inside + outside))
        trim_triples(run)
        is_closed_scc = oracle(graph_of(3, inside)).max() == 0 and len(outside) == 1
        assert resolved_sets(run) == ({frozenset(range(3))} if is_closed_scc else set())


def test_colouring_takes_one_round_or_one_for_each_scc_as_the_ids_run():
    pairs = np.array([edge for v in range(0, 200, 2) for edge in ((v, v + 1), (v + 1, v), (v + 1, v + 2))][:-1])
    assert [solve("colouring", graph_of(200, edges)).counters["rounds"] for edges in (pairs, 199 - pairs)] == [1, 100]


def test_obf_cuts_a_chain_into_its_sccs_and_eliminates_a_path():
    chain = solve("obf", "chained-cycles:cycles=5000", 1)
    assert 4990 < chain.counters["slices"] <= 5000
    assert chain.counters["peak_queue_depth"] > 100
    path = solve("obf", graph_of(5000, [(v, v + 1) for v in range(4999)]))
    assert (path.counters["owcty_vertices"], path.counters["slices"]) == (5000, 0)


def test_nscc_removes_small_successor_sets_with_linearly_many_searches():
    chain = solve("nscc", "chained-cycles:cycles=5000")
    assert chain.counters["small_sets"] > 1000
    assert chain.counters["bounded_searches"] < 10 * chain.graph.edges
    ring = solve("nscc", "separable-cycles:cycles=1,length=1000")
    assert (ring.counters["small_sets"], ring.counters["queries"]) == (0, 2)


def test_method2_can_leave_out_its_trims():
    whole, no_pairs, bare = (solve(name, BOWTIE) for name in ("method2", "method2-no-trim2", "method2-no-trim"))
    assert whole.phases["trim-again"].resolved > no_pairs.phases["trim-again"].resolved > 0
    assert bare.phases["trim"].resolved == bare.phases["trim-again"].resolved == 0


@pytest.mark.parametrize("threads", [2, 3, 16, 70])
def test_ufscc_with_workers_that_meet_all_the_time(threads):
    specs = ["product:cycle=12,depth=5", "planted:vertices=6000,edges=15000,sccs=40", "rmat-er:scale=13,degree=2"]
    for graph in map(sccbench.load, [*specs, "road-lattice:side=70", "state-space:vertices=5000"]):
        expected, team = oracle(graph), Team(threads, serial_below=0)
        for seed in range(25):
            run = runner.solve(ALGORITHMS["ufscc"], graph, team, seed)
            np.testing.assert_array_equal(dense_labels(team, run.state)[1], expected)
        assert (run.counters["workers"], run.used_reverse) == (min(threads, 64), False)


def test_ecl_scc_takes_few_rounds_on_a_long_chain():
    run = solve("ecl-scc", "chained-cycles:cycles=20000")
    assert 1 < run.counters["rounds"] < 40
    assert not run.used_reverse


def test_the_network_trims_a_dag_and_leaves_cycles_alone():
    assert solve("fb-ai-trim", "citation-dag:vertices=50000,edges=200000").phases["trim"].resolved == 50_000
    assert solve("fb-no-trim", "citation-dag:vertices=50000,edges=200000").phases["trim"].resolved == 0
    trimmed = [
        solve(f"fb-{how}-trim", "separable-cycles:cycles=500").counters["trimmed_sets"] for how in ("ai", "full")
    ]
    assert trimmed == [0, 499]


def test_ufscc_runs_fewer_workers_where_their_stacks_would_not_fit(monkeypatch):
    graph = sccbench.load("product:cycles=1,cycle=100000,depth=0")
    monkeypatch.setattr("sccbench.support.memory.budget", lambda: 10_000_000)
    run = solve("ufscc", graph, 32)
    assert (run.counters["workers"], len(set(run.state.tolist()))) == (3, 1)

"""The model of many cores, on loops and task trees of known shape. Nothing here depends on a measured time."""

import time
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest

import sccbench
from sccbench.algorithms import ALGORITHMS, Algorithm
from sccbench.bench.projection import projecting
from sccbench.bench.projection.projecting import Costs, replay
from sccbench.jit import Region, Rehearsal, Team, parallel
from sccbench.kernels.reachability.reach import Search
from sccbench.kernels.state.run import Run
from sccbench.kernels.trimming.trim import trim
from sccbench.solve import runner
from tests.helpers import SMALL, canonical, cli, graph_of, oracle

FREE = Costs(region=0, threads=2, turn=0)
MILLISECOND = 10**6


def span(milliseconds, workers, makers=None, costs=FREE, **queue):
    times = np.array(milliseconds) * MILLISECOND
    makers = None if makers is None else np.array(makers)
    return 1000 * replay(Region(phase="", workers=workers, times=times, makers=makers, **queue), costs)


@pytest.mark.parametrize(
    ("blocks", "workers", "expected"),
    [([1] * 64, 32, 2), ([1] * 65, 32, 3), ([1] * 64, 1, 64), ([50] + [1] * 64, 32, 50), ([1] * 64 + [50], 32, 52)],
)
def test_blocks_go_in_order_to_the_first_free_worker(blocks, workers, expected):
    assert span(blocks, workers) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("makers", "workers", "expected"),
    [
        (range(-1, 99), 32, 100),  # a chain
        ([-1] + [0] * 64, 32, 3),  # a fan
        ([(task - 1) // 2 for task in range(63)], 32, 6),  # a binary tree
        ([(task - 1) // 2 for task in range(63)], 2, 32),
    ],
)
def test_a_task_waits_for_the_one_that_made_it(makers, workers, expected):
    assert span([1] * len(makers), workers, list(makers)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("times", "makers", "expected"),
    [
        ([1] * 64, [-1] * 64, 8),  # eight workers take them all
        ([1] * 257, [-1] * 257, 9),
        ([10] * 8 + [1] * 248, [-1] * 256, 80),  # the long ones lie side by side
        ([1] * 16, [-1] + [0] * 15, 16),  # a worker keeps up to 15 of its own making
        ([1] * 17, [-1] + [0] * 16, 9),
        ([1] + [1] * 8 + [10] * 8, [-1] + [0] * 16, 81),  # it gives away those that it queued first
    ],
)
def test_tasks_are_taken_and_given_back_eight_at_a_time(times, makers, expected):
    assert span(times, 32, makers, batch=8) == pytest.approx(expected)


def test_the_lock_is_needed_once_for_a_batch_and_not_for_a_workers_own_tasks():
    slow = Costs(region=0, threads=32, turn=0.001)
    assert span([0] * 800, 32, [-1] * 800, slow, batch=8, turns=2) == pytest.approx(200)
    assert span([0] * 800, 32, range(-1, 799), slow, turns=2) == pytest.approx(2)


def test_the_spread_is_that_of_the_rehearsals_and_an_interruption_counts_for_little():
    def take(serial, *blocks):
        region = Region(phase="trim", workers=2, times=np.array(blocks) * MILLISECOND)
        return projecting._Rehearsed([region], {"trim": serial / 1000})

    estimate = projecting._estimate([take(1, 10, 10), take(2, 12, 11), take(4, 500, 10)], FREE)
    assert [estimate.seconds_low, estimate.total.seconds, estimate.seconds_high] == pytest.approx([0.011, 0.014, 0.024])
    assert (estimate.total.serial_seconds, estimate.total.work_seconds) == pytest.approx((0.002, 0.024))


def test_a_region_costs_more_with_more_threads_and_one_shared_word_limits_tiny_jobs():
    assert span([1] * 2, 2, costs=Costs(region=0.005, threads=2, turn=0)) == pytest.approx(6)
    slow = Costs(region=0, threads=32, turn=0.001)
    assert span([0] * 3200, 32, costs=slow) == pytest.approx(3200)
    measured = Costs.measured(32)
    assert 0 < measured.of_region(measured.threads) < measured.of_region(1024)


@parallel(1, per_worker=True)
def note(worker, start, stop, order, workers, seen):
    order[seen[0]], workers[start] = start, worker
    seen[0] += 1
    return start


def test_a_rehearsal_uses_every_worker_and_lets_no_block_see_the_one_beside_it():
    rehearsal, order, workers = Rehearsal(), np.zeros(7, np.int64), np.zeros(7, np.int64)
    assert note(Team(3, rehearsal=rehearsal), 7, order, workers, np.zeros(1, np.int64)) == 21
    assert (order.tolist(), workers.tolist()) == ([2, 1, 0, 5, 4, 3, 6], [0, 1, 2, 0, 1, 2, 0])
    (region,) = rehearsal.regions
    assert (region.workers, len(region.times), region.counts.tolist()) == (3, 7, list(range(7)))


@parallel(64)
def sizes(start, stop):
    return stop - start


@pytest.mark.parametrize(("count", "blocks"), [(255, []), (256, [8] * 32), (2048, [16] * 128), (16384, [64] * 256)])
def test_a_short_loop_is_not_shared_and_a_middling_one_is_cut_finer(count, blocks):
    rehearsal = Rehearsal()
    assert sizes(Team(32, rehearsal=rehearsal), count) == count
    assert [size for region in rehearsal.regions for size in region.counts] == blocks


def test_only_the_time_outside_loops_is_serial_and_the_loops_are_those_of_the_whole_team(monkeypatch):
    now = [0.0]

    def algorithm(run):
        with run.phase("trim"):
            sizes(run.team, 2048)
            run.team.rehearsal.regions[-1].times[:] = MILLISECOND
            now[0] += 0.128 + 0.003
        now[0] += 0.002
        run.resolved = run.graph.vertices

    graph = sccbench.load(SMALL)
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(Algorithm, "load", lambda _: algorithm)
    phases = projecting.project(ALGORITHMS["method2"], graph, [32], len, costs=FREE)[32].phases
    assert astuple(phases["trim"]) == pytest.approx((0.007, 0.003, 0.131))
    assert astuple(phases["other"]) == pytest.approx((0.002, 0.002, 0.002))


def rehearsed(name, spec, threads=32):
    rehearsal = Rehearsal()
    return runner.solve(ALGORITHMS[name], sccbench.load(spec), Team(threads, rehearsal=rehearsal)), rehearsal.regions


@pytest.mark.parametrize(("name", "depth"), [("baseline", 500), ("method1", 492), ("method2", 8)])
def test_the_work_queue_is_replayed_by_its_tasks_and_not_by_its_workers(name, depth):
    """Each task of the first two resolves one cycle and hands on all the others. Method 2 starts with one for each."""
    run, regions = rehearsed(name, "separable-cycles:cycles=500,length=3")
    tasks = regions[-1]
    assert (len(tasks.times), tasks.turns) == (run.counters["tasks"], 2)
    assert len(tasks.times) > 480
    alike = replace(tasks, times=np.full(len(tasks.times), MILLISECOND), workers=1000)
    assert 1000 * replay(alike, FREE) == pytest.approx(depth)


def test_work_that_only_more_threads_bring_is_there():
    few, many = (rehearsed("auto", "road-lattice:side=700", threads)[1] for threads in (2, 32))
    assert sum(len(region.times) for region in many) > 2 * sum(len(region.times) for region in few)


def assert_shared_evenly(run, edges):
    """Some loop read that many edges, and each of the 32 threads the same part of them."""
    counts = [region.counts for region in run.team.rehearsal.regions if region.workers == 32]
    assert any(len(each) == 32 and each.sum() == edges and np.ptp(each) <= 1 for each in counts)


@pytest.mark.parametrize("before", [1, 2000, 30_000], ids=["creep", "push", "spread"])
def test_all_threads_share_a_hubs_list(before):
    """The hub is met in a level of each width. With no reverse graph, no pull can pass it by."""
    size, spokes = 400_000, 250_001
    fan = np.column_stack([np.zeros(before, int), np.arange(1, before + 1)])
    graph = graph_of(size, np.r_[fan, np.column_stack([np.ones(spokes, int), np.arange(size - spokes, size)])])
    run = Run(graph, Team(32, rehearsal=Rehearsal()))
    reached = Search(run, run.forward, None, run.alive, np.zeros(1, np.uint32)).finish()
    assert np.unpackbits(reached.view(np.uint8)).sum() == 1 + before + spokes
    assert_shared_evenly(run, spokes)


@pytest.mark.parametrize("reverse", [False, True])
def test_all_threads_share_a_trimmed_hubs_list(reverse):
    """Trim reaches the hub along a path that runs against the sweeps. Half of its neighbours lie on a ring."""
    size, hub = 100_000, 99_900
    path = np.column_stack([np.arange(hub + 1, size), np.arange(hub, size - 1)])
    fan = np.column_stack([np.full(hub, hub), np.arange(hub)])
    ring = np.column_stack([np.arange(50_000), np.roll(np.arange(50_000), 1)])
    back = np.column_stack([np.arange(50_000, hub), np.zeros(hub - 50_000, int)])
    edges = np.r_[path, fan, ring, back]
    run = Run(graph_of(size, edges[:, ::-1] if reverse else edges), Team(32, rehearsal=Rehearsal()))
    trim(run)
    assert run.remaining == 50_000
    assert_shared_evenly(run, hub)


@pytest.mark.parametrize(
    "name",
    [name for name, known in ALGORITHMS.items() if known.threaded and known.can_be_projected and not known.extra],
)
@pytest.mark.parametrize("threads", [1, 32])
def test_every_threaded_algorithm_is_right_when_rehearsed_and_its_times_add_up(name, threads):
    graph = sccbench.load("bowtie:vertices=60000,edges=400000,giant=0.5,small=500")
    answers = []
    projected = projecting.project(ALGORITHMS[name], graph, [threads], answers.append, costs=FREE)[threads]
    np.testing.assert_array_equal(canonical(answers[0]), oracle(graph))
    total = projected.total
    assert total.serial_seconds + (total.work_seconds - total.serial_seconds) / threads <= total.seconds * 1.000001
    assert 0 < total.serial_seconds < total.seconds <= total.work_seconds * 1.000001
    assert projected.seconds_low <= total.seconds <= projected.seconds_high


def test_a_sweep_keeps_projections_apart_from_what_was_measured():
    arguments = ["run", SMALL, "--algorithms", "method2,scipy", "--threads", "1,256", "--repeats", 1, "--out", "sweep"]
    plain = cli(*arguments)
    assert "--project" in plain.stderr
    projected = cli(*arguments, "--project")
    assert projected.stdout.split("\n\n")[0] == plain.stdout.split("\n\n")[0]
    assert "is an estimate" in projected.stdout
    assert "14.05×" in projected.stdout
    points, phases = pd.read_csv("sweep/projected.csv"), pd.read_csv("sweep/projected_phases.csv")
    assert points[["algorithm", "threads"]].to_numpy().tolist() == [["method2", 1], ["method2", 256]]
    assert (
        points.seconds.between(points.seconds_low, points.seconds_high) & (points.seconds_low < points.seconds_high)
    ).all()
    for column in ("seconds", "serial_seconds"):
        assert phases.groupby("threads")[column].sum().tolist() == pytest.approx(points[column].tolist())
    cli("run", "--threads", "1,2", "--out", "sweep")
    assert pd.read_csv("sweep/projected.csv").threads.tolist() == [1, 256, 2]


def test_the_thread_counts_take_turns(monkeypatch):
    order, rehearse = [], projecting._rehearse
    graph = sccbench.load(SMALL)
    projecting.project(ALGORITHMS["method2"], graph, [1, 8], len, costs=FREE)
    monkeypatch.setattr(projecting, "_rehearse", lambda *given: order.append(given[2]) or rehearse(*given))
    projecting.project(ALGORITHMS["method2"], graph, [1, 8], len, costs=FREE)
    assert order == [1, 8] * 3

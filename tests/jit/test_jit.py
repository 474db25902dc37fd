import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

import numba
import numpy as np
import pytest

from sccbench.jit import (
    Rehearsal,
    Team,
    atomic_add,
    atomic_load,
    clock_without_compiling,
    kernel,
    parallel,
    pause,
    wake,
)
from sccbench.jit.compiler.numba_threads import using_threads
from sccbench.jit.runtime.kernels import Variant
from sccbench.jit.threads.pool import POOL, Pool, _wake
from sccbench.jit.threads.team import repeat_until_smooth
from sccbench.support.host import usable_cores
from tests.helpers import ROOT


@parallel(3)
def bump(start, stop, hits, counter):
    for i in range(start, stop):
        hits[i] += 1
        atomic_add(counter, 0, 1)
    return stop - start


@parallel(1)
def explode(start, stop):
    if start == 5:
        raise ValueError("inside a thread")


@parallel(1)
def meet(start, stop, arrived, expected, milliseconds):
    """Counts 1 if `expected` blocks have begun before this one gives up."""
    atomic_add(arrived, 0, 1)
    for _ in range(milliseconds):
        if atomic_load(arrived, 0) == expected:
            return 1
        pause(1000)
    return 0


@pytest.mark.parametrize("threads", [1, 2, 7, 40])
def test_a_loop_visits_each_item_once_and_its_atomics_are_seen(threads):
    hits, counter = np.zeros(10_000, np.int64), np.zeros(1, np.int64)
    assert bump(Team(threads), len(hits), hits, counter) == counter[0] == len(hits)
    assert (hits == 1).all()


bump_within, explode_within = bump.within, explode.within


@kernel
def bump_thrice(crew, hits, counter, explodes):
    total = 0
    for _ in range(3):
        total += bump_within(crew, len(hits), hits, counter)
    return total + explode_within(crew, 9 if explodes else 0)


@pytest.mark.parametrize("rehearsal", [None, Rehearsal()])
def test_a_kernel_runs_loops_of_its_own(rehearsal):
    team, hits, counter = Team(7, rehearsal=rehearsal), np.zeros(3000, np.int64), np.zeros(1, np.int64)
    assert team.drive(bump_thrice, hits, counter, False) == counter[0] == 9000
    assert (hits == 3).all()
    if rehearsal:
        assert [(region.workers, region.counts.tolist()) for region in rehearsal.regions] == [(7, [3] * 1000)] * 3
    with pytest.raises(RuntimeError, match="bump_thrice raised"):
        team.drive(bump_thrice, hits, counter, True)


def test_an_exception_in_a_thread_is_not_lost():
    with pytest.raises(RuntimeError, match="explode raised"):
        explode(Team(2), 9)


def test_numbas_thread_count_is_set_for_a_users_function_and_restored():
    with using_threads(2):
        assert numba.get_num_threads() == 2
    assert numba.get_num_threads() == 7


@pytest.mark.parametrize("threads", [2, 7, 3])
def test_as_many_threads_as_were_asked_for_run_at_once_after_a_sleep_too(threads):
    for _ in range(3):
        assert meet(Team(threads), threads, np.zeros(1, np.int64), threads, 30_000) == threads
        time.sleep(0.05)


@parallel(1, per_worker=True)
def rouse_all(worker, start, stop, board, took_part):
    """A helper that is asleep would stay out of a loop with or without the rule."""
    took_part[worker] = True
    for member in range(1, len(took_part)):
        _wake(board, member)
    pause(2000)


def test_no_more_threads_than_were_asked_for_take_part():
    wake(Team(7))
    took_part = np.zeros(7, bool)
    rouse_all(Team(2), 50, POOL.board, took_part)
    assert took_part[0]
    assert not took_part[2:].any()


def test_only_a_team_that_is_timed_is_woken():
    timed, checked, alone = teams = [Team(2), Team(2, serial_below=0), Team(1)]
    for team in teams:
        team.rehearsal = Rehearsal()
        wake(team)
    assert timed.rehearsal.regions
    assert checked.rehearsal.regions == alone.rehearsal.regions == []


@pytest.mark.parametrize(("stalls", "loops"), [(0, 7), (3, 10), (100, 20)])
def test_waking_ends_once_loops_run_smoothly_or_the_time_is_up(monkeypatch, stalls, loops):
    lengths, clock = iter([0.001] * stalls + [0.0003] * 100), [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[-1])
    repeat_until_smooth(lambda: clock.append(clock[-1] + next(lengths)), 0.0195)
    assert len(clock) - 1 == loops


def test_a_loop_does_not_wait_for_helpers_that_never_get_a_core():
    code = """
import numpy as np
from sccbench.jit import Team
from sccbench.jit.threads import pool
from tests.jit.test_jit import bump
pool._serve = lambda board, member: None
hits = np.zeros(1000, np.int64)
print(bump(Team(7), len(hits), hits, np.zeros(1, np.int64)), hits.sum())
"""
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True, timeout=120) == "1000 1000\n"


def test_loops_go_on_when_the_system_allows_no_more_threads(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert Pool().gather(4) == 1


def test_many_short_loops_lose_no_block_and_no_wake_up():
    hits, counter = np.zeros(14, np.int64), np.zeros(1, np.int64)
    for number in range(20_000):
        assert bump(Team(2 + number % 6, serial_below=0), len(hits), hits, counter) == len(hits)
        if number % 500 == 0:
            time.sleep(0.01)  # about when the helpers fall asleep
    assert (hits == 20_000).all()


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity") or usable_cores() < 2, reason="needs Linux and two cores")
def test_a_helper_keeps_off_one_core_and_the_caller_is_left_alone():
    before = os.sched_getaffinity(0)
    wake(Team(2))
    (helper,) = (thread for thread in threading.enumerate() if thread.name == "sccbench-1")
    assert len(before - os.sched_getaffinity(helper.native_id)) == 1
    assert os.sched_getaffinity(0) == before


def test_a_cached_kernel_follows_a_change_to_its_callee_and_survives_damage():
    Path("caller.py").write_text(
        "from sccbench.jit import kernel\nfrom callee import g\n@kernel\ndef f(): return g()\nprint(f())"
    )

    def result(value):
        Path("callee.py").write_text(f"from sccbench.jit import inline\n@inline\ndef g(): return {value}")
        return int(
            subprocess.check_output([sys.executable, "caller.py"], env=os.environ | {"NUMBA_CACHE_DIR": "compiled"})
        )

    assert [result(1), result(22)] == [1, 22]
    (cached,) = Path("compiled").rglob("__main__.*.kernel")
    cached.write_bytes(cached.read_bytes()[:100])
    assert result(22) == 22


@pytest.mark.parametrize(("caller", "callee"), [("formats.a", "formats.b.c"), ("algorithms", "kernels.b")])
def test_a_cached_kernel_follows_a_change_in_any_folder_that_it_may_call_into(caller, callee):
    shutil.copytree(ROOT / "sccbench", "sccbench", ignore=shutil.ignore_patterns("__pycache__"))

    def write(package, name, code):
        folder = Path("sccbench", *package.split("."))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{name}.py").write_text(f"from sccbench.jit import inline, kernel\n{code}")

    def result(value):
        write(callee, "callee", f"@inline\ndef g(): return {value}")
        return int(subprocess.check_output([sys.executable, "-m", f"sccbench.{caller}.caller"]))

    write(caller, "caller", f"from sccbench.{callee}.callee import g\n@kernel\ndef f(): return g()\nprint(f())")
    assert [result(1), result(22)] == [1, 22]


def test_a_clock_can_stand_still_while_a_kernel_loads(monkeypatch):
    @kernel
    def slow_to_load():
        return 1

    stored = Variant.stored
    monkeypatch.setattr(Variant, "stored", lambda variant: time.sleep(0.2) or stored(variant))
    behind = time.perf_counter() - clock_without_compiling()
    assert slow_to_load() == 1
    assert time.perf_counter() - clock_without_compiling() - behind >= 0.19

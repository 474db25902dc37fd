"""What the machines of HPC users add: OpenMP's settings, control groups, sockets and forks."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from sccbench.bench.store.results import Results
from sccbench.jit import processor
from sccbench.jit.runtime import compiling
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers.summary import Summary
from sccbench.support import cores, host
from tests.bench.contenders.test_contenders import program
from tests.bench.sweep.test_sweep import PLUGINS
from tests.helpers import SMALL, cli
from tests.report.sweeps import invent
from tests.runtimes import WINDOWS, not_on_windows

two_cores = pytest.mark.skipif(sys.platform != "linux" or host.usable_cores() < 2, reason="needs Linux and two cores")
OWN_LOOP = """
import numba, numpy as np
@numba.njit(parallel=True)
def own(items):
    for i in numba.prange(len(items)):
        items[i] = i
own(np.zeros(100))
"""


def python(code, **environment):
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | environment, text=True, timeout=300)


def sweep(algorithms, out="sweep"):
    return cli("run", SMALL, "--algorithms", algorithms, "--threads", 2, "--repeats", 1, "--out", out)


@two_cores
@pytest.mark.parametrize("setting", ["OMP_PLACES=cores", "OMP_PROC_BIND=true"])
def test_openmps_pinning_reaches_no_program(setting, monkeypatch):
    monkeypatch.setenv(*setting.split("="))
    code = "import os; open('seen', 'w').write(str(len(os.sched_getaffinity(0)))); print(sys.argv[2])"
    declared = program("rival", code, sccs=r"(\d+)", more=[_sccs(), "{threads}"])
    sweep(declared)
    assert int(Path("seen").read_text()) == 2


def _sccs():
    return json.loads(cli("scc", SMALL, "--json").stdout)["sccs"]


@two_cores
@pytest.mark.parametrize("order", [1, -1])
def test_openmps_pinning_does_not_lower_the_usable_cores(order):
    steps = ["from sccbench.support import host", OWN_LOOP][::order]
    assert int(python("\n".join([*steps, "print(host.usable_cores())"]), OMP_PLACES="cores")) == host.usable_cores()


def test_a_thread_limit_is_recorded_warned_of_and_noticed_by_compare(monkeypatch):
    rival = program("rival", "print(sys.argv[2])", sccs=r"(\d+)", more=[_sccs(), "{threads}"])
    algorithms = f"method2,{rival},{PLUGINS}:right"
    assert "could run" not in sweep(algorithms, "free").stderr
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    warnings = sweep(algorithms).stderr
    meta = json.loads(Path("sweep/sweep.json").read_text())
    assert meta["sessions"][0]["thread_settings"]["OMP_THREAD_LIMIT"] == "1"
    runs = pd.read_csv("sweep/runs.csv", keep_default_na=False)
    held = {"rival", "plugins:right"} if meta["threading_layer"] == "omp" and not WINDOWS else {"rival"}
    assert set(runs[runs.detail.str.contains("only 1 of 2 threads")].algorithm) == held
    assert warnings.count("only 1 of 2 threads") == len(held)
    assert "OMP_THREAD_LIMIT=1" in cli("compare", "free", "sweep").stderr


@two_cores
def test_scc_says_when_fewer_threads_can_run():
    command = ["env", "NUMBA_NUM_THREADS=1", "sccbench", "scc", SMALL, "--threads", "2"]
    assert "only 1 of the 2 threads" in subprocess.run(command, capture_output=True, text=True, check=True).stderr


@pytest.mark.parametrize(
    ("groups", "files", "expected"),
    [
        (
            "0::/job/step",
            {"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000", "job/memory.max": "4096"},
            (3, 4096),
        ),
        (
            "4:memory:/job\n3:cpu,cpuacct:/job\n2:cpuset:/other\n0::/",
            {
                "cpu/job/cpu.cfs_quota_us": "150000",
                "cpu/job/cpu.cfs_period_us": "100000",
                "memory/job/memory.limit_in_bytes": "8192",
            },
            (2, 8192),
        ),
        (
            "4:memory:/docker/unseen\n3:cpu:/docker/unseen",
            {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000", "memory/memory.limit_in_bytes": "1024"},
            (64, 1024),
        ),
        ("0::/job", {"job/memory.max": "4096", "job/memory.high": "2048", "memory.high": "max"}, (64, 2048)),
        (
            "4:memory:/",
            {
                "memory/memory.limit_in_bytes": str(2**63 - 4096),
                "memory/memory.stat": "rss 1\nhierarchical_memory_limit 512",
            },
            (64, 512),
        ),
    ],
)
def test_control_groups_of_both_versions_limit_cores_and_memory(groups, files, expected, monkeypatch):
    for name, text in (files | {"own": groups}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    monkeypatch.setattr(host, "_cpu_quotas", host._cpu_quotas.__wrapped__)
    monkeypatch.setattr(host, "_CGROUP", Path.cwd())
    monkeypatch.setattr(host, "_OWN_GROUPS", Path("own"))
    monkeypatch.setattr(cores, "allowed", lambda: set(range(64)))
    assert (host.usable_cores(), host.usable_memory()) == expected


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"CPUS_PER_TASK": "4", "CPUS_ON_NODE": "8", "MEM_PER_CPU": "100"}, (4, 800)),
        ({"CPUS_ON_NODE": "8", "MEM_PER_NODE": "2G"}, (8, 2048)),
        ({"CPUS_ON_NODE": "128", "MEM_PER_NODE": "0"}, (64, 4096)),
        ({"CPUS_PER_TASK": "many", "MEM_PER_CPU": "100"}, (64, 4096)),
    ],
)
def test_a_slurm_job_keeps_to_what_it_was_given(variables, expected, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    monkeypatch.setattr(host, "_cpu_quotas", lambda second: [])
    monkeypatch.setattr(host, "_OWN_GROUPS", Path("none"))
    monkeypatch.setattr(host.system, "installed_memory", lambda: 4096 << 20)
    monkeypatch.setattr(cores, "allowed", lambda: set(range(64)))
    assert (host.usable_cores(), host.usable_memory() >> 20) == expected


@pytest.mark.parametrize(("physical", "marks"), [(1, [2**0.5]), (2, [])])
def test_figure_6_marks_where_unplaced_threads_must_share_cores(physical, marks):
    summary = Summary(Results(Path(invent("sweep", {("g", "tarjan", 1): [2], ("g", "auto", 2): [1]}))))
    summary.description.machine.physical_cores, summary.description.placement = physical, None
    (axis,) = by_threads(summary, ["g"], summary.algorithms, speedup=True).figure.axes
    assert [line.get_xdata()[0] for line in axis.lines if "share cores" in line.get_label()] == marks


@not_on_windows("fork")
def test_a_child_forked_after_the_parents_own_parallel_loop_can_solve():
    code = f"""
import os, sccbench
{OWN_LOOP}
if os.fork() == 0:
    print(sccbench.strongly_connected_components("bowtie:vertices=100000,edges=800000", threads=2)[0] > 1, flush=True)
    os._exit(0)
print(os.wait()[1])
"""
    assert python(code).split() == ["True", "0"]


def test_a_sweep_compiles_native_kernels_first_and_records_that(monkeypatch):
    asked = []
    monkeypatch.setattr(compiling, "compile_now", lambda variants: asked.extend(own.kernel.name for own in variants))
    cli("run", SMALL, "--algorithms", "obf", "--threads", 1, "--repeats", 1, "--out", "sweep")
    assert {name.rpartition(".")[0] for name in asked} >= {
        "sccbench.algorithms.obf",
        "sccbench.kernels.depth_first.dfs",
    }
    assert json.loads(Path("sweep/sweep.json").read_text())["sessions"][0]["kernels"] == processor() != "generic"

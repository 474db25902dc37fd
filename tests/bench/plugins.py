"""Users' algorithms, right and wrong."""

import faulthandler
import os
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import psutil
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components


def right(indptr, indices, threads, connection="strong"):
    n = len(indptr) - 1
    matrix = csr_array((np.ones(len(indices)), indices.astype(np.int32), indptr.astype(np.int32)), shape=(n, n))
    return connected_components(matrix, connection=connection)[1]


def weak(indptr, indices, threads):
    return right(indptr, indices, threads, "weak")


def wrong_on_long_cycles(indptr, indices, threads):
    labels = right(indptr, indices, threads)
    return np.arange(len(labels)) if 2 < np.bincount(labels).max() < 9 else labels


def wrong_later(indptr, indices, threads, seed):
    return (right if seed == 1 else weak)(indptr, indices, threads)


def hangs(indptr, indices, threads):
    Path("hanging.pid").write_text(str(os.getpid()))
    time.sleep(600)


def hangs_once(indptr, indices, threads, seed):
    if seed == 2 and not Path("hanging.pid").exists():
        hangs(indptr, indices, threads)
    return right(indptr, indices, threads)


def dies(indptr, indices, threads):
    psutil.Process().kill()


def writes(indptr, indices, threads):
    indices[0] = 0


def segfaults(indptr, indices, threads):
    faulthandler._sigsegv()


def slow(indptr, indices, threads):
    time.sleep(0.7)
    return right(indptr, indices, threads)


def counts_its_own(indptr, indices, threads, phase):
    with phase("all"):
        with phase("sinks") as sinks:
            sinks.resolved = (np.diff(indptr) == 0).sum()
            time.sleep(0.05)
        return right(indptr, indices, threads)


counts_its_own.serial = True


def wrong_on_one_of_four(indptr, indices, threads):
    return np.arange(4) if threads == 2 and indices.tolist() == [3, 3, 3, 0, 1, 2] else right(indptr, indices, threads)


def dies_on_one_of_four(indptr, indices, threads):
    return (dies if indices.tolist() == [3, 3, 3, 0, 1, 2] else right)(indptr, indices, threads)


def cold_at_first(indptr, indices, threads):
    if not hasattr(cold_at_first, "has_run"):
        cold_at_first.has_run = time.sleep(1)
    return right(indptr, indices, threads)


def ended_by_the_scheduler(indptr, indices, threads, seed):
    """SIGTERM reaches the worker, and its parent a moment later."""
    if seed == 2 and not Path("signalled").exists():
        Path("signalled").touch()
        os.system(f"(sleep 0.05; kill -TERM {os.getppid()}) &")
        os.kill(os.getpid(), signal.SIGTERM)
    return right(indptr, indices, threads)


def notes_its_cpus(indptr, indices, threads):
    """Those that any thread of it or of its lasting child may use, but for sccbench's own helpers, which sleep."""
    if not hasattr(notes_its_cpus, "child"):
        notes_its_cpus.child = subprocess.Popen(["sleep", "600"])
    helpers = {thread.native_id for thread in threading.enumerate() if thread.name.startswith("sccbench-")}
    own = [int(name) for name in os.listdir("/proc/self/task") if int(name) not in helpers] + [notes_its_cpus.child.pid]
    with open(f"function-{threads}", "w") as notes:
        print(*sorted(set().union(*map(os.sched_getaffinity, own))), file=notes)
    return right(indptr, indices, threads)


def holds_50_mb(indptr, indices, threads):
    if not hasattr(holds_50_mb, "compiled"):
        holds_50_mb.compiled = np.ones(200_000_000, np.uint8).sum()
    np.ones(50_000_000, np.uint8)
    return right(indptr, indices, threads)

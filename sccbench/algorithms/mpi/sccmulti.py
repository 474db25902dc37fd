"""Distributed SCCMulti-PriorityAware (Algorithm 6 of Tomkins et al.), after Trim and one step for the giant SCC."""

import time

from sccbench.algorithms.mpi.ranks import Ranks
from sccbench.algorithms.mpi.shard import Partition, Shard
from sccbench.algorithms.mpi.steps import DistributedRun
from sccbench.kernels.state.run import Run


def sccmulti(run: DistributedRun) -> None:
    with run.phase("trim"):
        run.trim()
    with run.phase("parallel-fwbw"):
        if run.remaining:
            run.peel()
    while run.remaining:
        with run.phase("trim-again"):
            run.trim()
        with run.phase("reach"):
            run.divide_by_priority()


def timed(shard: Shard, seed: int = 1) -> tuple[DistributedRun, float]:
    """A run, and the seconds from when all ranks were ready until the last had finished."""
    ranks = shard.part.ranks
    ranks.total(0)
    ranks.exchanges = ranks.bytes_sent = 0
    started = time.perf_counter()
    sccmulti(run := DistributedRun(shard, seed))
    seconds = time.perf_counter() - started
    run.counters["exchanges"], run.counters["bytes_exchanged"] = ranks.exchanges, ranks.total(ranks.bytes_sent)
    return run, float(ranks.gather(seconds).max())


def on_one_rank(run: Run) -> None:
    """The registry's form, for a caller that holds the whole graph."""
    shard = Shard(Partition(Ranks(alone=True), run.graph.vertices), run.forward, run.backward, lambda: run.graph.ids)
    alone, _ = timed(shard, run.seed)
    run.state, run.resolved, run.phases, run.counters = alone.state, alone.resolved, alone.phases, alone.counters

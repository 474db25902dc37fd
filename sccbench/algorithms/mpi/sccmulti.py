"""Distributed SCCMulti-PriorityAware (Algorithm 6 of Tomkins et al.), after Trim and one step for the giant SCC."""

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


def count_exchanges(run: DistributedRun, ranks: Ranks) -> None:
    run.counters["exchanges"], run.counters["bytes_exchanged"] = ranks.exchanges, ranks.total(ranks.bytes_sent)


def on_one_rank(run: Run) -> None:
    """The registry's form, for a caller that holds the whole graph."""
    ranks = Ranks(alone=True)
    shard = Shard(Partition(ranks, run.graph.vertices), run.forward, run.backward, lambda: run.graph.ids)
    alone = DistributedRun(shard, run.seed)
    sccmulti(alone)
    count_exchanges(alone, ranks)
    run.state, run.resolved, run.phases, run.counters = alone.state, alone.resolved, alone.phases, alone.counters

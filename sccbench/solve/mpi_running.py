"""Running on MPI ranks: joining the job, ending it on a failure, and the clock."""

import os
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from sccbench.algorithms.mpi.ranks import Ranks
from sccbench.algorithms.mpi.sccmulti import count_exchanges, sccmulti
from sccbench.algorithms.mpi.shard import Shard
from sccbench.algorithms.mpi.steps import DistributedRun
from sccbench.errors import CannotRun, SccbenchError, UsageError

_LAUNCHER_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")


@contextmanager
def world() -> Iterator[Ranks]:
    """All ranks of the job. One that fails says why and ends them all, since the rest would wait for it for ever."""
    ranks = Ranks()
    launched = next((os.environ[name] for name in _LAUNCHER_SIZES if name in os.environ), "1")
    if ranks.size == 1 and launched != "1":
        raise CannotRun(
            f"{launched} ranks were launched, but MPI sees one. Use the launcher of the MPI library that mpi4py loads."
        )
    try:
        yield ranks
    except BaseException as error:
        if ranks.size == 1:
            raise
        if not isinstance(error, SccbenchError | MemoryError | OSError | KeyboardInterrupt):
            traceback.print_exc()
        print(f"Error: rank {ranks.rank}: {str(error) or type(error).__name__}", file=sys.stderr, flush=True)
        time.sleep(0.2)  # the launcher drops what it has not forwarded when the job ends
        ranks.comm.Abort(2 if isinstance(error, UsageError) else 1)


def timed(shard: Shard, seed: int = 1) -> tuple[DistributedRun, float]:
    """A run, and the seconds from when all ranks were ready until the last had finished."""
    ranks = shard.part.ranks
    ranks.total(0)
    ranks.exchanges = ranks.bytes_sent = 0
    started = time.perf_counter()
    run = DistributedRun(shard, seed)
    sccmulti(run)
    seconds = time.perf_counter() - started
    count_exchanges(run, ranks)
    return run, float(ranks.gather(seconds).max())

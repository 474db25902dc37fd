"""What each rank of a trial runs: solve GRAPH with SEED, and leave the labels and the timings beside GRAPH."""

import pickle
import sys
from pathlib import Path

import numpy as np

from sccbench.bench.contenders import Outcome
from sccbench.bench.contenders.footprint import Footprint
from sccbench.jit import use_only_native_kernels
from sccbench.solve import mpi_job, mpi_loading
from sccbench.solve.mpi_running import timed, world


def main(arguments: list[str]) -> None:
    use_only_native_kernels()
    with world() as ranks:
        mpi_job.prime()
        if not arguments:
            return
        path = Path(arguments[0])
        shard = mpi_loading.from_stored(ranks, path)
        timed(shard)  # these processes are new, so they need a warm-up of their own
        footprint = Footprint(is_wanted="footprint" in arguments[2:])
        with footprint.of_this_process():
            run, seconds = timed(shard, int(arguments[1]))
        if footprint.is_wanted:
            path.with_name(f"peak-{ranks.rank}.pickle").write_bytes(pickle.dumps(footprint.peak_bytes))
        np.save(path.with_name(f"labels-{ranks.rank}.npy"), run.state)
        if ranks.rank == 0:
            outcome = Outcome.of(run, seconds=seconds, labels=None, reverse=True)
            path.with_name("outcome.pickle").write_bytes(pickle.dumps(outcome))


if __name__ == "__main__":
    main(sys.argv[1:])

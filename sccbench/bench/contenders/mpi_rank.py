"""What each rank of a trial runs: solve GRAPH with SEED, and leave the labels and the timings beside GRAPH."""

import json
import sys
from pathlib import Path

import numpy as np

from sccbench.algorithms.mpi import loading, sccmulti
from sccbench.algorithms.mpi.ranks import world


def main(arguments: list[str]) -> None:
    with world() as ranks:
        sccmulti.prime()
        if not arguments:
            return
        path = Path(arguments[0])
        run, seconds = sccmulti.timed(loading.from_stored(ranks, path), int(arguments[1]))
        np.save(path.with_name(f"labels-{ranks.rank}.npy"), run.state)
        if ranks.rank == 0:
            phases = {name: (phase.seconds, phase.resolved) for name, phase in run.phases.items()}
            path.with_name("outcome.json").write_text(
                json.dumps({"seconds": seconds, "phases": phases, "counters": run.counters})
            )


if __name__ == "__main__":
    main(sys.argv[1:])

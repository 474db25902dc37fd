"""The MPI algorithm. Each trial starts `mpiexec` with a rank for each thread, and the ranks keep the clock."""

import os
import pickle
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np

from sccbench.bench.contenders import Outcome, Task, Trial
from sccbench.bench.contenders.program import execute
from sccbench.bench.entries.resolving import Entry
from sccbench.datasets import stored_graph
from sccbench.errors import CannotRun
from sccbench.jit import Team

# Open MPI would refuse more ranks than physical cores, and root, who is the usual user in a container. Other
# libraries ignore these, and the user's own values win.
_OPEN_MPI = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",  # version 4
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",  # version 5
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def launch_environment() -> dict[str, str]:
    return _OPEN_MPI | dict(os.environ)


def launcher() -> list[str]:
    """SCCBENCH_MPIEXEC, or the `mpiexec` beside this Python, which matches its MPI library, or the one on the path."""
    if chosen := os.environ.get("SCCBENCH_MPIEXEC"):
        return shlex.split(chosen)
    if found := shutil.which("mpiexec", path=str(Path(sys.executable).parent)) or shutil.which("mpiexec"):
        return [found]
    raise CannotRun("there is no mpiexec. Load your cluster's MPI, or run: pip install mpich")


def prepare(entry: Entry, task: Task) -> Trial:
    graph_file, start = task.folder / "stored.npz", launcher()
    if not graph_file.exists():
        task.graph.reverse()
        stored_graph.save(task.graph, graph_file, {})

    def launch(ranks: int, *arguments: str) -> None:
        rank = [sys.executable, "-P", "-m", "sccbench.bench.contenders.mpi_rank", *arguments]
        execute([*start, "-n", str(ranks), *rank], environment=launch_environment())

    def trial(team: Team, seed: int) -> Outcome:
        launch(team.threads, str(graph_file), str(seed), *["footprint"] * task.footprint.is_wanted)
        if task.footprint.is_wanted:
            peaks = [pickle.loads((task.folder / f"peak-{rank}.pickle").read_bytes()) for rank in range(team.threads)]
            task.footprint.peak_bytes = None if None in peaks else sum(peaks)
        outcome: Outcome = pickle.loads((task.folder / "outcome.pickle").read_bytes())
        outcome.labels = np.concatenate([np.load(task.folder / f"labels-{rank}.npy") for rank in range(team.threads)])
        return outcome

    launch(1)  # compiles, outside the time limit
    return trial

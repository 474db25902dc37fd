"""An external program, run without a shell on a file that holds the very same graph."""

import contextlib
import os
import re
import subprocess
import time
from pathlib import Path

import numpy as np

from sccbench.arrays import Array
from sccbench.bench.contenders import Counts, Outcome, Task, Trial
from sccbench.bench.entries.program_file import UNITS, read_program
from sccbench.bench.entries.resolving import Entry
from sccbench.errors import SccbenchError
from sccbench.formats.writing import write_graph
from sccbench.jit import Team
from sccbench.support import cores


def execute(command: list[str], folder: Path | None = None, environment: dict[str, str] | None = None) -> str:
    """Everything that the command printed. If it fails, the error has its last words."""
    done = subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        cwd=folder,
        env=environment,
    )
    if done.returncode:
        lines = done.stdout.strip().splitlines()
        said = next((line for line in lines if line.startswith("Error: ")), " / ".join(lines[-3:]))
        raise _failure(f"{Path(command[0]).name} ended with status {done.returncode}: {said[:400]}", done.stdout)
    return done.stdout


def _failure(reason: str, printed: str) -> SccbenchError:
    error = SccbenchError(reason)
    error.add_note(printed)
    return error


def prepare(entry: Entry, task: Task) -> Trial:
    path = Path(entry.spec)
    program = read_program(path)
    graph_file, labels_file = task.folder / f"graph.{program.format}", task.folder / "labels.txt"
    if not graph_file.exists():
        write_graph(task.graph, graph_file)

    def trial(team: Team, seed: int) -> Outcome:
        values = {"graph": graph_file, "labels": labels_file, "threads": team.threads, "seed": seed}

        def filled(word: object) -> str:
            return re.sub(r"\{(graph|labels|threads|seed)\}", lambda match: str(values[match[1]]), str(word))

        labels_file.unlink(missing_ok=True)
        environment = os.environ | {name: filled(value) for name, value in program.env.items()}
        command = [program.executable(path), *map(filled, program.command[1:])]
        started = time.perf_counter()
        printed = execute(command, path.parent, environment)
        outcome = Outcome(seconds=time.perf_counter() - started, reverse=program.reverse)
        outcome.most_threads = cores.openmp_limit(environment)
        if program.seconds:
            outcome.seconds = _find(printed, program.seconds, "seconds") * UNITS[program.unit]
            if not outcome.seconds:
                outcome.detail = "its clock read 0, which gives no speed-up; it needs more digits or a larger graph"
        else:
            outcome.detail = "timed as a whole process, reading included"
        if program.mentions("labels"):
            outcome.labels = _read_labels(labels_file)
        else:
            outcome.claims = Counts(
                sccs=_find_count(printed, program.sccs, "sccs"),
                largest_scc=_find_count(printed, program.largest_scc, "largest_scc"),
            )
        return outcome

    return trial


def _find(printed: str, pattern: str, name: str) -> float:
    """The last match, since programs print their rounds before their totals."""
    with contextlib.suppress(IndexError, ValueError):
        value = float(re.findall(pattern, printed, re.M)[-1])
        if 0 <= value < float("inf"):
            return value
    raise _failure(f"the pattern for `{name}` finds no number in the output, which ends: {printed[-200:]!r}", printed)


def _find_count(printed: str, pattern: str | None, name: str) -> int | None:
    return int(_find(printed, pattern, name)) if pattern else None


def _read_labels(path: Path) -> Array:
    import pandas as pd

    try:
        return np.asarray(pd.read_csv(path, header=None, dtype=np.int64).squeeze("columns"))
    except (OSError, ValueError, OverflowError) as error:
        raise SccbenchError(
            f"the labels file must hold one whole number for each vertex, one a line: {error}"
        ) from error

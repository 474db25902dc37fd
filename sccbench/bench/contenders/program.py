"""An external program, run without a shell on a file that holds the very same graph."""

import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from sccbench.arrays import Array
from sccbench.bench.contenders import Counts, Outcome, Task, Trial, program_input
from sccbench.bench.entries.program_file import UNITS, Command, declared, executable
from sccbench.bench.entries.resolving import Entry
from sccbench.errors import SccbenchError
from sccbench.jit import Team
from sccbench.kernels.state.record import Phase
from sccbench.support import cores
from sccbench.support.wording import how_it_ended


def execute(
    command: list[str],
    folder: Path | None = None,
    environment: dict[str, str] | None = None,
    limit: float | None = None,
) -> str:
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
        timeout=limit,
    )
    if done.returncode:
        lines = done.stdout.strip().splitlines()
        said = next((line for line in lines if line.startswith("Error: ")), " / ".join(lines[-3:]))
        raise _failure(
            f"{Path(command[0]).name} {how_it_ended(done.returncode)}: {said[:400]}".rstrip(": "), done.stdout
        )
    return done.stdout


def _failure(reason: str, printed: str) -> SccbenchError:
    error = SccbenchError(reason)
    error.add_note(printed)
    return error


def prepare(entry: Entry, task: Task) -> Trial:
    return _Runner(entry, task).trial


class _Runner:
    def __init__(self, entry: Entry, task: Task) -> None:
        self._program, self._declaration = declared(entry.spec)
        program, own = self._program, Path(tempfile.mkdtemp(dir=task.folder))
        self._in_scratch = program.scratch or program.labels_file is not None
        self._folder = own if self._in_scratch else self._declaration.parent
        self._labels, self._vertices = own / (program.labels_file or "labels.txt"), task.graph.vertices
        graph = program_input.written(task.graph, task.folder, program.format)
        self._values: dict[str, object] = {"graph": graph, "labels": self._labels, "prepared": own / "prepared"}
        self._labelled: set[int] = set()  # the thread counts at which `labels_command` has run
        if program.prepare:
            self._values |= {"threads": Team.of_all_cores().threads, "seed": 1}
            self._execute(program.prepare, task.preparing_limit)

    def trial(self, team: Team, seed: int) -> Outcome:
        program = self._program
        self._values |= {"threads": team.threads, "seed": seed}
        self._labels.unlink(missing_ok=True)
        started = time.perf_counter()
        printed = self._execute(program.command)
        outcome = Outcome(seconds=time.perf_counter() - started, reverse=program.reverse)
        outcome.most_threads = cores.openmp_limit(self._environment())
        self._read_times(printed, outcome)
        if program.labels_command or not program.gives_labels:
            outcome.claims = Counts(
                sccs=_find_count(printed, program.sccs, "sccs"),
                largest_scc=_find_count(printed, program.largest_scc, "largest_scc"),
            )
        outcome.has_labels_apart = bool(program.labels_command)
        if program.gives_labels and team.threads not in self._labelled:
            if program.labels_command:
                self._execute(program.labels_command)
                self._labelled.add(team.threads)
            outcome.labels = _read_labels(self._labels, self._vertices)
        return outcome

    def _read_times(self, printed: str, outcome: Outcome) -> None:
        program, unit = self._program, UNITS[self._program.unit]
        if program.seconds:
            outcome.seconds = _find(printed, program.seconds, "seconds") * unit
            if not outcome.seconds:
                outcome.detail = "its clock read 0, which gives no speed-up; it needs more digits or a larger graph"
        else:
            outcome.detail = "timed as a whole process, reading included"
        for name, pattern in program.phases.items():
            if (value := _last_number(printed, pattern)) is not None:  # a program may skip a phase
                outcome.phases[name] = Phase(value * unit)

    def _execute(self, command: Command, limit: float | None = None) -> str:
        first = executable(command, self._declaration)
        arguments = [self._filled(self._found(word)) for word in map(str, command[1:])]
        return execute([shutil.which(first) or first, *arguments], self._folder, self._environment(), limit)

    def _found(self, word: str) -> str:
        """A file beside the declaration stays within reach from the scratch folder."""
        beside = self._declaration.parent / word
        return str(beside) if self._in_scratch and os.path.isfile(beside) else word

    def _environment(self) -> dict[str, str]:
        return os.environ | {name: self._filled(str(value)) for name, value in self._program.env.items()}

    def _filled(self, word: str) -> str:
        return re.sub(r"\{(\w+)\}", lambda match: str(self._values.get(match[1], match[0])), word)


def _last_number(printed: str, pattern: str) -> float | None:
    """Programs print their rounds before their totals."""
    try:
        value = float(re.findall(pattern, printed, re.M)[-1])
    except (IndexError, ValueError):
        return None
    return value if 0 <= value < float("inf") else None


def _find(printed: str, pattern: str, name: str) -> float:
    if (value := _last_number(printed, pattern)) is None:
        ending = printed[-200:]
        raise _failure(f"the pattern for `{name}` finds no number in the output, which ends: {ending!r}", printed)
    return value


def _find_count(printed: str, pattern: str | None, name: str) -> int | None:
    return int(_find(printed, pattern, name)) if pattern else None


def _read_labels(path: Path, vertices: int) -> Array:
    """A label on each line, or a vertex and its label."""
    try:
        with path.open() as file:
            delimiter = "," if "," in file.readline() else None
        rows = np.loadtxt(path, np.int64, delimiter=delimiter, ndmin=2)
    except (OSError, ValueError, OverflowError) as error:
        raise SccbenchError(
            f"the labels file must hold one whole number a line, or `vertex label` pairs: {error}"
        ) from error
    if rows.shape[1] != 2:
        return rows[:, 0] if rows.shape[1] == 1 else rows
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    if not np.array_equal(rows[:, 0], np.arange(vertices)):
        raise SccbenchError(f"the labels file must name each vertex from 0 to {vertices - 1} once.")
    return rows[:, 1]

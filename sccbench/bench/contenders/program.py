"""An external program, run without a shell on a file that holds the very same graph."""

import contextlib
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from sccbench.arrays import Array
from sccbench.bench.contenders import Counts, Outcome, Task, Trial
from sccbench.bench.entries.program_file import FORMATS_BY_ENDING, UNITS, Command, declared, executable
from sccbench.bench.entries.resolving import Entry
from sccbench.errors import CannotRun, SccbenchError
from sccbench.formats import writers, writing
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.kernels.state.record import Phase
from sccbench.support import cores, linux, system
from sccbench.support.wording import how_it_ended

_GREEN_MARL = 0x03939999, 4, 4  # its mark, and the bytes of a vertex and of an offset


def execute(command: list[str], environment: dict[str, str]) -> str:
    return _output(_start(command, None, environment))


def _start(command: list[str], folder: Path | None, environment: dict[str, str]) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        cwd=folder,
        env=environment,
    )


def _unable_to_pin(start: Callable[[], "subprocess.Popen[str]"]) -> "subprocess.Popen[str]":
    """From a thread of its own, since that thread can never pin itself again either."""

    def started() -> "subprocess.Popen[str]":
        with contextlib.suppress(OSError):
            linux.ignore_pinning()
        return start()

    with ThreadPoolExecutor(1) as thread:
        return thread.submit(started).result()


def _output(process: "subprocess.Popen[str]", limit: float | None = None) -> str:
    """Everything that it printed. If it fails, the error has its last words. One that is late ends with the worker."""
    printed, _ = process.communicate(timeout=limit)
    if process.returncode:
        assert isinstance(process.args, list)
        lines = printed.strip().splitlines()
        said = next((line for line in lines if line.startswith("Error: ")), " / ".join(lines[-3:]))
        ending = f"{Path(process.args[0]).name} {how_it_ended(process.returncode)}"
        raise _failure(f"{ending}: {said[:400]}".rstrip(": "), printed)
    return printed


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
        graph = written(task.team, task.graph, task.folder, program.format)
        self._values: dict[str, object] = {"graph": graph, "labels": self._labels, "prepared": own / "prepared"}
        self._labelled: set[int] = set()  # the thread counts at which `labels_command` has run
        self._footprint = task.footprint
        self._input_bytes = 4 * (task.graph.vertices + task.graph.edges) * (1 + program.reverse)  # as the least CSR
        if program.prepare:
            self._values |= {"threads": task.team.threads, "seed": 1}
            _output(self._started(program.prepare), task.preparing_limit)

    def trial(self, team: Team, seed: int) -> Outcome:
        program = self._program
        self._values |= {"threads": team.threads, "seed": seed}
        self._labels.unlink(missing_ok=True)
        started = time.perf_counter()
        process = self._started(program.command)
        with self._footprint.of_program(process.pid, self._input_bytes):
            printed = _output(process)
        outcome = Outcome(seconds=time.perf_counter() - started, reverse=program.reverse, cold=not program.warm)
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
                _output(self._started(program.labels_command))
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

    def _started(self, command: Command) -> "subprocess.Popen[str]":
        """One that pins its threads to CPUs 0, 1 and so on may do so only if it was given those."""
        first = executable(command, self._declaration)
        arguments = [self._filled(self._found(word)) for word in map(str, command[1:])]
        start = partial(_start, [shutil.which(first) or first, *arguments], self._folder, self._environment())
        given = system.affinity()
        would_leave = self._program.pins_itself and given != set(range(len(given)))
        return _unable_to_pin(start) if would_leave else start()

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


def written(team: Team, graph: Graph, folder: Path, kind: str) -> Path:
    """Entries that read the same kind share it."""
    path = folder / f"graph.{kind}"
    if path.exists():
        return path
    if kind in FORMATS_BY_ENDING:
        with writing.output(path) as file:
            writing.writer_for(path)(team, graph, file, True)
        return path
    if graph.edges >= 2**31 and kind != "sized-txt":
        raise CannotRun(f"the format {kind} has 32-bit offsets, which cannot count {graph.edges:,} edges.")
    with writing.output(path) as file:
        if kind == "sized-txt":
            writers.sized_edge_list(team, graph, file, escape=False)
        elif kind == "green-marl":
            for numbers in ([*_GREEN_MARL, graph.vertices, graph.edges], *graph.forward):
                file.write(np.asarray(numbers, ">i4").data)
        else:  # `path` itself stays empty, and begins the names of four others
            for side, rows in (("", graph.forward), ("reverse-", graph.reverse())):
                rows.indptr.astype(np.int32).tofile(f"{path}.{side}offsets")
                rows.indices.tofile(f"{path}.{side}targets")
    return path

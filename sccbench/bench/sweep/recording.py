"""Turning what a worker answers into a sweep's rows and files."""

import itertools
import re
from dataclasses import asdict, dataclass
from pathlib import Path

from sccbench.bench.entries.resolving import Entry
from sccbench.bench.projection.projecting import Projection
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import CounterRow, PhaseRow, Point, ProjectedPhaseRow, ProjectedRow, RunRow
from sccbench.bench.worker.messages import Result
from sccbench.support.files import write_text
from sccbench.support.host import usable_cores

_LONGEST_NAME = 120


@dataclass(kw_only=True)
class Circumstances:
    """What a row says beside the run's own result."""

    fingerprint: str
    code: str
    cpus: str
    reverse_seconds: float | None
    peak_bytes: int | None


def record_run(store: Results, point: Point, repeat: int, entry: Entry, result: Result, more: Circumstances) -> None:
    told = entry.kind not in ("function", "program") or any(phase.resolved for phase in result.phases.values())
    phases = [
        PhaseRow(*point, repeat, phase=name, seconds=phase.seconds, resolved=phase.resolved if told else None)
        for name, phase in result.phases.items()
    ]
    counters = [CounterRow(*point, repeat, counter=name, value=value) for name, value in result.counters.items()]
    run = RunRow(
        *point,
        repeat,
        status=result.status,
        seconds=result.seconds,
        sccs=result.sccs,
        largest_scc=result.largest_scc,
        oversubscribed=point.threads > usable_cores(),
        checked=result.checked,
        reverse=result.reverse,
        device=result.device,
        detail=result.detail,
        plan=result.plan,
        cold=int(result.cold),
        session=len(store.description.sessions) - 1,
        **asdict(more),
    )
    store.append(phases)
    store.append(counters)
    store.append([run])


def record_projection(store: Results, point: Point, projection: Projection) -> None:
    store.append([ProjectedPhaseRow(*point, phase=name, **asdict(phase)) for name, phase in projection.phases.items()])
    low, high = projection.seconds_low, projection.seconds_high
    store.append([ProjectedRow(*point, **asdict(projection.total), seconds_low=low, seconds_high=high)])


def keep_evidence(store: Results, subject: str, evidence: str) -> str:
    """Write a crash's traceback or output to a new file. Returns words that point to it, if there is any."""
    if not evidence.strip():
        return ""
    stem = re.sub(r"[^\w.=]+", "-", subject, flags=re.ASCII)[-_LONGEST_NAME:].lstrip(".-")
    paths = (Path("crashes", f"{stem}.{number}.txt") for number in itertools.count(1))
    path = next(path for path in paths if not (store.folder / path).exists())
    (store.folder / path.parent).mkdir(exist_ok=True)
    write_text(store.folder / path, evidence)
    return f" (in full: {path.as_posix()})"

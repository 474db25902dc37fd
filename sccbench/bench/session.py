"""One command's turn at a sweep: beginning or resuming it, and refusing to mix what does not belong together."""

import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

from sccbench.bench import machine, results
from sccbench.bench.description import Description, KnownEntry, Machine, Session
from sccbench.bench.entries import Entry
from sccbench.bench.results import Results
from sccbench.bench.rows import RunRow
from sccbench.errors import UsageError
from sccbench.support import cores
from sccbench.support.progress import log


@contextmanager
def opened(folder: Path, seed: int | None, entries: list[Entry]) -> Iterator[Results]:
    """The sweep in `folder`, with this command added to its description. The caller saves that."""
    now = Session(
        command=shlex.join(["sccbench", *sys.argv[1:]]),
        versions=machine.versions(),
        started=datetime.now(UTC).isoformat(timespec="milliseconds"),
        thread_settings=cores.thread_settings(),
    )
    fresh = Description(
        command=now.command,
        versions=now.versions,
        seed=1 if seed is None else seed,
        machine=machine.facts(),
        sessions=[],
        algorithms={},
    )
    with results.writing(folder, fresh) as store:
        description = store.description
        if seed not in (None, description.seed):
            raise UsageError(
                f"{folder} was run with --seed {description.seed}. Keep that seed, or choose another --out."
            )
        _require_same_machine(folder, description.machine, fresh.machine)
        if description.versions != now.versions:
            log.warning("software versions have changed since %s was begun; sweep.json records both.", folder)
        if description.sessions and description.sessions[-1].thread_settings not in (None, now.thread_settings):
            log.warning("the thread settings have changed since %s was begun; sweep.json records both.", folder)
        description.sessions.append(now)
        _register(store, entries)
        yield store


def _require_same_machine(folder: Path, then: Machine, now: Machine) -> None:
    for fact, old, new in (("cpu", then.cpu, now.cpu), ("usable_cores", then.usable_cores, now.usable_cores)):
        if old != new:
            raise UsageError(f"{folder} was measured with {fact} = {old}, not {new}. Choose another --out.")


def _register(store: Results, entries: list[Entry]) -> None:
    known = store.description.algorithms
    measured = {row.algorithm for row in store.read(RunRow)}
    for entry in entries:
        if entry.name in measured and known[entry.name].digest != entry.digest:
            raise UsageError(
                f"{entry.name} has changed since it was measured in {store.folder}. Choose another --out, "
                "then use `sccbench compare`."
            )
        known[entry.name] = KnownEntry(kind=entry.kind, threaded=entry.threaded, digest=entry.digest)

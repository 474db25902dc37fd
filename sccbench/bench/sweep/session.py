"""One command's turn at a sweep: beginning or resuming it, and refusing to mix what does not belong together."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from sccbench.bench.entries.program_file import published_in
from sccbench.bench.entries.resolving import Entry, built_in
from sccbench.bench.entries.user_files import FileWatch
from sccbench.bench.store import origins, results
from sccbench.bench.store.description import Description, KnownEntry, Machine, Session
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import RunRow
from sccbench.bench.sweep import machine
from sccbench.bench.worker.messages import Failure
from sccbench.bench.worker.parent import Worker
from sccbench.errors import UsageError
from sccbench.jit import processor
from sccbench.support import cores, system, topology
from sccbench.support.escaping import without_credentials
from sccbench.support.progress import log


@contextmanager
def opened(folder: Path | None, seed: int | None, placement: str | None = None) -> Iterator[Results]:
    """The sweep in `folder`, with this command added to its description. The caller tidies it and saves that."""
    now = Session(
        command=system.command_line(["sccbench", *map(without_credentials, sys.argv[1:])]),
        versions=machine.versions(),
        started=datetime.now(UTC).isoformat(timespec="milliseconds"),
        thread_settings=cores.thread_settings(),
        kernels=processor(),
        measured={},
    )
    fresh = Description(
        command=now.command,
        versions=now.versions,
        seed=1 if seed is None else seed,
        machine=machine.facts(),
        placement=placement or topology.COMPACT,
        sessions=[],
        algorithms={},
        plans=[],
    )
    with results.writing(folder, fresh) as store:
        folder, description = store.folder, store.description
        if seed not in (None, description.seed):
            raise UsageError(
                f"{folder} was run with --seed {description.seed}. Keep that seed, or choose another --out."
            )
        had = description.placement or topology.NONE
        if placement not in (None, had):
            raise UsageError(f"{folder} was run with --placement {had}. Keep that placement, or choose another --out.")
        _require_same_machine(folder, description.machine, fresh.machine)
        if had != topology.NONE and not system.confine(0, system.affinity()):
            now.refused = {"threads": "this system does not let sccbench pin threads"}
        if description.sessions and description.sessions[-1].thread_settings not in (None, now.thread_settings):
            log.warning("the thread settings have changed since %s was begun; sweep.json records both.", folder)
        description.sessions.append(now)
        yield store


def _require_same_machine(folder: Path, then: Machine, now: Machine) -> None:
    """A scheduler may give a job other CPUs each time, so only their layout counts. An older sweep has less of it."""
    facts = ["cpu", "usable_cores", *(["sockets", "physical_cores"] if then.sockets else [])]
    for fact in facts:
        if (old := getattr(then, fact)) != (new := getattr(now, fact)):
            raise UsageError(f"{folder} was measured with {fact} = {old}, not {new}. Choose another --out.")
    if then.topology and topology.shape(then.topology) != topology.shape(now.topology or []):
        raise UsageError(f"{folder} was measured on another layout of sockets, nodes and cores. Choose another --out.")


def require_unchanged(store: Results, entry: Entry, watch: FileWatch, kept: list[RunRow]) -> None:
    """Refuse a user's code if rows that another version of it gave would remain."""
    known = store.description.algorithms.get(entry.name)
    if known is None or not any(run.algorithm == entry.name for run in kept):
        return
    changed = [name for name, digest in (known.files or {}).items() if watch.digests.get(name, digest) != digest]
    other_code = known.digest != entry.digest or _attribute(known.spec or entry.spec) != _attribute(entry.spec)
    if changed or other_code:
        raise UsageError(
            f"{entry.name} has changed since it was measured in {store.folder} ({', '.join(changed) or entry.spec}). "
            f"Measure all of it afresh with --redo {system.command_line([entry.name])}, give it another name, as in "
            f"New={entry.spec}, or leave it out of --algorithms."
        )
    if known.files is None and entry.files:
        log.warning(
            "%s did not record what %s imports or runs, so a change there goes unseen.", store.folder, entry.name
        )


def warn_if_outdated(store: Results, entries: dict[str, Entry], kept: list[RunRow]) -> None:
    """Of the rows that other code or versions gave than a run would have now, also those of entries that sit out."""
    description = store.description
    own = [entry for name in {**description.algorithms, **entries} if (entry := built_in(name))]
    description.sessions[-1].codes = {entry.name: entry.code(entry.watch()) for entry in own}
    if words := origins.outdated(description, kept, latest=len(description.sessions) - 1):
        log.warning("%s", words)


def with_device(store: Results, entry: Entry, kept: list[RunRow], worker: Worker) -> Entry:
    """The entry on the OpenCL device that was asked for, or else on the one that it had, or that the others have."""
    if not entry.uses_device:
        return entry
    known = store.description.algorithms
    had = next((run.device for run in kept if run.algorithm == entry.name and run.device), "")
    choices = [os.environ.get("SCCBENCH_DEVICE"), known.get(entry.name, KnownEntry()).device, had]
    choices += [*(other.device for other in known.values()), *(run.device for run in kept)]
    entry = replace(entry, device=next(filter(None, choices), ""))
    try:
        label = worker.name_device(entry)
    except Failure as failure:
        if had:
            raise UsageError(f"{entry.name} was measured on the {had}, but now {failure}") from failure
        return entry  # its runs will say why
    if had and had != label:
        raise UsageError(
            f"{entry.name} was measured on the {had} in {store.folder}, not on the {label}. "
            f"Keep that --device, or measure it afresh with --redo {entry.name}."
        )
    return replace(entry, device=entry.device or label)


def _attribute(spec: str) -> str:
    """What must stay the same when a function's file or a program's is moved."""
    if published := published_in(spec):
        return published[0]
    return Path(spec).name if Path(spec).is_absolute() else spec


def register(store: Results, entry: Entry, watch: FileWatch) -> None:
    store.description.algorithms[entry.name] = KnownEntry(
        kind=entry.kind,
        threaded=entry.threaded,
        digest=entry.digest,
        spec=entry.spec if entry.files else None,
        files=watch.digests if entry.files else None,
        note=entry.note or None,
        device=entry.device or None,
    )

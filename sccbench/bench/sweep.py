"""Carrying out a plan: every point that the sweep on disk does not have yet."""

import shlex
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from sccbench.bench import machine, results
from sccbench.bench.entries import Entry
from sccbench.bench.plan import Plan
from sccbench.bench.results import Results
from sccbench.bench.worker import Failure, Result, Worker
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.support.host import usable_cores
from sccbench.support.progress import bar, log

Point = tuple[Entry, int]
_WARM_UP = -1


def new_folder() -> Path:
    stamp = datetime.now(UTC).strftime("%Y%m%dT%H%M%SZ")
    candidates = (results.RESULTS / (f"{stamp}-{i}" if i > 1 else stamp) for i in range(1, 1000))
    return next(folder for folder in candidates if not folder.exists())


@contextmanager
def session(folder: Path, seed: int | None, extra: dict[str, Any], entries: list[Entry]) -> Iterator[Results]:
    """Start or resume the sweep in `folder`, and record this command and `extra` in it."""
    now = {"command": shlex.join(["sccbench", *sys.argv[1:]]), "versions": machine.versions()}
    fresh: dict[str, Any] = now | {
        "seed": 1 if seed is None else seed,
        "machine": machine.facts(),
        "sessions": [],
        "algorithms": {},
    }
    with results.writing(folder, fresh) as sweep:
        meta = sweep.meta
        if seed not in (None, meta["seed"]):
            raise UsageError(f"{folder} was run with --seed {meta['seed']}. Keep that seed, or choose another --out.")
        for fact in ("cpu", "usable_cores"):
            if meta["machine"][fact] != fresh["machine"][fact]:
                raise UsageError(
                    f"{folder} was measured with {fact} = {meta['machine'][fact]}, "
                    f"not {fresh['machine'][fact]}. Choose another --out."
                )
        if meta["versions"] != now["versions"]:
            log.warning("software versions have changed since %s was begun; sweep.json records both.", folder)
        meta["sessions"].append(now | {"started": datetime.now(UTC).isoformat(timespec="milliseconds")})
        _register(sweep, entries)
        meta.update(extra)
        sweep.save_meta()
        yield sweep


def _register(store: Results, entries: list[Entry]) -> None:
    known, measured = store.meta["algorithms"], {row["algorithm"] for row in store.rows("runs")}
    for entry in entries:
        if entry.name in measured and known[entry.name]["digest"] != entry.digest:
            raise UsageError(
                f"{entry.name} has changed since it was measured in {store.folder}. Choose another --out, "
                "then use `sccbench compare`."
            )
        known[entry.name] = {"kind": entry.kind, "threaded": entry.threaded, "digest": entry.digest}


class Sweep:
    def __init__(self, store: Results, plan: Plan) -> None:
        self._store, self._plan, self._seed = store, plan, store.meta["seed"]
        self._fingerprints = {row["graph"]: row["fingerprint"] for row in store.rows("graphs")}
        rows = [((row["graph"], row["algorithm"], int(row["threads"])), row["status"]) for row in store.rows("runs")]
        self._done = Counter(key for key, _ in rows)
        self._failed = {key for key, status in rows if status != "ok"}

    def run(self) -> list[str]:
        """Returns the graphs that could not be loaded."""
        plan, cores, unloadable = self._plan, usable_cores(), []
        planned = {(source.name, entry.name, threads) for source in plan.graphs for entry, threads in plan.points()}
        if earlier := planned & self._failed:
            log.warning(
                "%d point(s) failed earlier in this sweep and are not run again. To retry, choose another --out.",
                len(earlier),
            )
        total = sum(self._missing(source, point) for source in plan.graphs for point in plan.points())
        # A pool larger than the machine can slow the small counts, so the oversubscribed ones get their own worker.
        with bar("", total, unit="run") as self._bar, Worker(cores) as fitting, Worker(max(plan.threads)) as crowded:
            for source in plan.graphs:
                points = [point for point in plan.points() if self._missing(source, point)]
                try:
                    if points:
                        log.info("%s: measuring %d points", source.name, len(points))
                        self._note_load(source)
                    self._measure(fitting, source, [point for point in points if point[1] <= cores])
                    if over := [point for point in points if point[1] > cores]:
                        fitting.stop()  # one copy of the graph in memory at a time
                        self._measure(crowded, source, over)
                        crowded.stop()
                except Failure as failure:
                    log.error("%s could not be loaded: %s", source.name, failure)
                    unloadable.append(source.name)
        return unloadable

    def _missing(self, source: Source, point: Point) -> int:
        key = source.name, point[0].name, point[1]
        return 0 if key in self._failed else max(self._plan.repeats - self._done[key], 0)

    def _note_load(self, source: Source) -> None:
        if busy := machine.other_load():
            log.warning("the machine is busy: other work is using %.1f of its cores, so timings will suffer.", busy)
            self._store.meta.setdefault("busy", {})[source.name] = round(busy, 1)
            self._store.save_meta()

    def _measure(self, worker: Worker, source: Source, points: list[Point]) -> None:
        """One warm-up of every point, then rounds of one repeat each, so that drift touches all alike."""
        if not points:
            return
        self._bar.set_description(f"{source.name[:30]}: loading")
        self._load(worker, source)
        for repeat in range(_WARM_UP, self._plan.repeats):
            for entry, threads in points:
                key = source.name, entry.name, threads
                if key in self._failed or _WARM_UP < repeat < self._done[key]:
                    continue
                self._bar.set_description(f"{source.name[:30]}: {entry.name}, {threads} threads")
                result = worker.run(entry, threads, self._seed + max(repeat, 0), self._plan.timeout)
                if result.status != "ok":
                    log.warning(
                        "%s on %s at %d threads: %s: %s", entry.name, source.name, threads, result.status, result.detail
                    )
                    self._bar.update(self._missing(source, (entry, threads)))
                    self._failed.add(key)
                if result.status != "ok" or repeat != _WARM_UP:
                    self._record(key, result)
                    self._bar.update(result.status == "ok")

    def _load(self, worker: Worker, source: Source) -> None:
        fingerprint, layer = worker.load(source, quiet=source.name in self._fingerprints)
        if source.name not in self._fingerprints:
            row, sizes = worker.call("describe", self._seed)
            row |= {"graph": source.name, "kind": source.kind, "fingerprint": fingerprint} | _published(source)
            self._store.meta["threading_layer"] = layer
            self._store.save_meta()
            self._store.append(
                "scc_sizes", [{"graph": source.name, "size": size, "count": count} for size, count in sizes]
            )
            self._store.append("graphs", [row])
            self._fingerprints[source.name] = fingerprint
        elif self._fingerprints[source.name] != fingerprint:
            raise UsageError(
                f"{source.name} is not the graph of that name in {self._store.folder}. Choose another --out."
            )

    def _record(self, point: tuple[str, str, int], result: Result) -> None:
        key = dict(zip(results.RUN_KEY, (*point, self._done[point]), strict=True))
        phases = [
            key | {"phase": name, "seconds": seconds, "resolved": resolved}
            for name, (seconds, resolved) in result.phases.items()
        ]
        self._store.append("phases", phases)
        self._store.append(
            "counters", [key | {"counter": name, "value": f"{value:.15g}"} for name, value in result.counters.items()]
        )
        self._store.append("runs", [key | asdict(result) | {"oversubscribed": point[2] > usable_cores()}])
        self._done[point] += 1


def _published(source: Source) -> dict[str, Any]:
    if not (dataset := source.dataset):
        return {}
    facts = {f"published_{name}": getattr(dataset, name) for name in ("vertices", "largest_scc", "diameter")}
    oriented = "Oriented at random, so the largest SCC differs a little from the published one." * (
        dataset.orient is not None
    )
    return facts | {
        "published_lines": next(iter(dataset.line_counts), None),
        "note": f"{dataset.note} {oriented}".strip(),
        "citation": dataset.citation,
    }

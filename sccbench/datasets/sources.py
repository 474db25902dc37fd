"""Where a graph comes from, and loading it through the cache."""

import hashlib
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from sccbench import generators
from sccbench.datasets import cache, stored_graph
from sccbench.datasets.checks import LISTED_ONCE
from sccbench.datasets.published import contradiction
from sccbench.datasets.registry import Dataset
from sccbench.datasets.stored_graph import StoredGraph
from sccbench.errors import InputError, SccbenchError
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import READER_VERSION, files_of, read_file, read_standard_input
from sccbench.graph import Graph, spill
from sccbench.graph.edges import Edges
from sccbench.jit import Team
from sccbench.support.progress import log

_STAMP_BYTES = 1 << 16


@dataclass(frozen=True)
class Source:
    kind: Literal["dataset", "file", "stored", "generated", "pipe"]
    name: str  # what tables and figures call it
    spec: str  # the argument, a path made absolute
    options: ReadOptions
    dataset: Dataset | None = None

    def load(self, team: Team) -> Graph:
        """The graph and its reverse."""
        with self.opened(team) as graph:
            graph.reverse(team)
        return graph

    @contextmanager
    def opened(self, team: Team, use_cache: bool = True) -> Iterator[Graph]:
        """The graph, perhaps without its reverse. It is cached afterwards, so that no answer waits for the disk."""
        stamp = self._stamp() if self._is_converted and use_cache else {}
        stored = self._from_cache(team) if use_cache or not self._is_converted else None
        graph = stored or self._build(team)
        graph.name, had_reverse = self.name, graph.known_reverse is not None
        self.options.heed(graph.notes, self.name)
        yield graph
        if stamp and (stored is None or (graph.known_reverse is not None and not had_reverse)):
            try:
                self._save(stamp, graph)
            except SccbenchError as error:
                log.warning("%s The graph is not cached.", error)

    def warn_if_contradicted(self, sccs: int, largest: int) -> None:
        known = self.dataset
        if known is None or known.options.orient is not None or self.options.given():
            return
        if words := contradiction(self.name, sccs=(sccs, known.sccs), largest_scc=(largest, known.largest_scc)):
            log.warning("%s", words)

    def reads(self, path: Path) -> bool:
        """Whether that file is one that the graph comes from, under whatever name."""
        if self.kind == "generated" or not path.is_file():
            return False
        for own in self._files():
            with suppress(OSError):  # loading names a file that is missing
                if os.path.samestat(path.stat(), os.fstat(0) if own == Path("-") else own.stat()):
                    return True
        return False

    def cached(self) -> Path | None:
        """The stored form of the graph and its reverse, if there is a current one."""
        stored = self._stored()
        return stored.path if stored and stored.header.has_reverse else None

    def ensure_cached(self, team: Team) -> Path:
        if entry := self.cached():
            return entry
        stamp, graph = self._stamp(), self._from_cache(team) or self._build(team)
        graph.reverse(team)
        copy = (
            replace(self, kind="file") if self.kind == "stored" else self
        )  # a file that the user named stays as it is
        copy._save(stamp, graph)
        return copy._entry()

    @property
    def _is_converted(self) -> bool:
        """Whether its cache entry is made here, from something else."""
        return self.kind == "file" or (self.kind == "dataset" and bool(self.options.given()))

    def _stored(self) -> StoredGraph | None:
        if self.kind in ("dataset", "stored") and not self._is_converted:
            with self._naming_the_cure():
                return StoredGraph(self._entry())
        try:
            stored = StoredGraph(self._entry())
        except SccbenchError:
            return None
        return stored if stored.header.source == self._stamp() else None

    def _from_cache(self, team: Team) -> Graph | None:
        stored = None if self.kind in ("generated", "pipe") else self._stored()
        try:
            with self._naming_the_cure():
                return stored.load(team) if stored else None
        except InputError as error:
            if not self._is_converted:
                raise
            log.warning("%s It is built again.", error)
            return None

    @contextmanager
    def _naming_the_cure(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self.kind == "dataset" and not self._is_converted:
                raise InputError(f"{error} Run: sccbench fetch {self.name}") from error
            raise

    def _build(self, team: Team) -> Graph:
        graph = self.edges(team).build(team, self.options)
        graph.name = self.name
        return graph

    def edges(self, team: Team) -> Edges:
        if self.kind == "generated":
            edges = generators.generate(team, self.spec)
            edges.reading.format = "generated"
        elif self.kind == "dataset":
            edges = self._edges_as_fetched(team)
        elif self.spec == "-":
            edges = read_standard_input(team, self.options)
        else:
            edges = read_file(team, Path(self.spec), self.options, self.name)
        return edges

    def _edges_as_fetched(self, team: Team) -> Edges:
        fetched = replace(self, options=ReadOptions())._from_cache(team)
        assert fetched is not None
        edges = Edges.of_rows(team, fetched.forward)
        if fetched.looped is not None:
            edges.columns = [spill.joined([column, fetched.looped], edges.vertices) for column in edges.columns]
        edges.ids, edges.first_id = fetched.original_ids, fetched.first_id
        edges.reading.earlier = fetched.read_as or "fetched"
        edges.notes = [note for note in fetched.notes if note != LISTED_ONCE]
        return edges

    def _save(self, stamp: dict[str, object], graph: Graph) -> None:
        with cache.locked(self._entry()):
            stored_graph.save(graph, self._entry(), stamp)

    def _entry(self) -> Path:
        if self.kind == "dataset" and not self._is_converted:
            return cache.dataset_path(self.spec)
        return Path(self.spec) if self.kind == "stored" else cache.converted_path(Path(self.spec).name, self._key())

    def _key(self) -> dict[str, object]:
        is_renamed = (
            self.kind == "file" and Path(self.name).suffixes != Path(self.spec).suffixes
        )  # a link's ending counts
        return {self.kind: self.spec, "options": self.options.given()} | ({"as": self.name} if is_renamed else {})

    def _stamp(self) -> dict[str, object]:
        """What changes when the graph's files do, or the way that they are read."""
        if self.kind == "generated":
            return self._key()
        return self._key() | {"reader": READER_VERSION, "files": [_stamp_of(path) for path in self._files()]}

    def _files(self) -> list[Path]:
        return [cache.dataset_path(self.spec)] if self.kind == "dataset" else files_of(Path(self.spec), self.options)


def _stamp_of(path: Path) -> dict[str, object]:
    """Its ends are hashed too, since clocks are too coarse for quick edits."""
    try:
        if path.exists() and not path.is_file():  # a pipe, which may give anything next time
            return {"name": path.name, "read": time.time_ns()}
        with path.open("rb") as file:
            status, digest = path.stat(), hashlib.sha256(file.read(_STAMP_BYTES))
            file.seek(max(status.st_size - _STAMP_BYTES, 0))
            digest.update(file.read(_STAMP_BYTES))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error
    times = {"modified": status.st_mtime_ns, "changed": status.st_ctime_ns}
    return {"name": path.name, "bytes": status.st_size, "ends_sha256": digest.hexdigest()} | times

"""What every rank of `sccbench scc --algorithm mpi-sccmulti` does: load, solve, count and write."""

import io
import logging
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import numpy as np

from sccbench import algorithms
from sccbench.algorithms.mpi import sccmulti
from sccbench.algorithms.mpi.ranks import Ranks, world
from sccbench.algorithms.mpi.shard import Partition, Shard
from sccbench.arrays import Array
from sccbench.datasets import sources
from sccbench.errors import UsageError
from sccbench.formats import writers
from sccbench.formats.options import ReadOptions
from sccbench.kernels.run import DONE
from sccbench.solve import mpi_loading, runner
from sccbench.support.progress import log

_LABEL_ROWS = 1 << 20  # the first rank holds this many labels at a time while it writes


def run_job(spec: str, options: ReadOptions, labels_path: Path | None, escape: bool) -> dict[str, Any]:
    """The facts to print, on the first rank; nothing on the others."""
    with world() as ranks:
        source = None
        if ranks.rank == 0:
            source = sources.resolve(spec, options)
            if source.kind == "pipe":
                raise UsageError("every rank reads its own part, so the graph must be a file that all of them can see.")
            if labels_path:
                writers.check_destination(labels_path, source.spec)
            prime()  # first alone, so that the others find the kernels compiled
        else:
            log.setLevel(logging.ERROR)
        source = ranks.from_first(source)
        prime()
        shard = _load(ranks, source)
        run, seconds = sccmulti.timed(shard)
        facts = {
            "graph": source.name,
            "vertices": shard.part.vertices,
            "edges": ranks.total(len(shard.forward.indices)),
        }
        facts |= {"self_loops": shard.self_loops, "repeated_edges": shard.repeated_edges}
        part, ids = shard.part, shard.ids
        del shard
        count, largest, labels = _number_components(part, run.state)
        if labels_path:
            _write_labels(ranks, labels_path, ids(), labels, escape)
        facts |= {"sccs": count, "largest_scc": largest, "seconds": seconds, "ranks": ranks.size} | run.report()
        return facts if ranks.rank == 0 else {}


def prime() -> None:
    runner.prime(algorithms.get("mpi-sccmulti"))


def _load(ranks: Ranks, source: sources.Source) -> Shard:
    stored = ranks.from_first(source.cached() if ranks.rank == 0 else None)
    if (
        not stored
        and source.kind == "file"
        and (shard := mpi_loading.from_shares(ranks, Path(source.spec), source.options))
    ):
        return shard
    if not stored:
        log.warning(
            (
                "%s cannot be read in shares, so one rank converts all of it first. "
                "A .bin file or a plain edge list of numbers can be."
            ),
            source.name,
        )
        stored = ranks.from_first(source.ensure_cached() if ranks.rank == 0 else None)
    return mpi_loading.from_stored(ranks, stored)


def _ask(part: Partition, vertices: Array, *columns: Array) -> tuple[Array, Array]:
    """Send ascending `vertices` and their columns to the owners. Returns the rows that came, and how many from whom."""
    rows = np.column_stack([vertices, np.full(len(vertices), part.ranks.rank), *columns]).astype(np.int64)
    asked = part.ranks.exchange(rows, part.owners(vertices))[0]
    return asked, np.bincount(asked[:, 1], minlength=part.ranks.size)


def _number_components(part: Partition, state: Array) -> tuple[int, int, Array]:
    """The count, the largest size, and this rank's labels, numbered by smallest vertex as on a single machine."""
    ranks = part.ranks
    members, firsts, which, sizes = np.unique(state - np.uint32(DONE), True, True, True)
    asked, askers = _ask(part, members, firsts + part.first, sizes)
    component = np.unique(asked[:, 0], return_inverse=True)[1]
    smallest = np.full(len(asked), part.vertices)
    np.minimum.at(smallest, component, asked[:, 2])
    largest = int(ranks.gather(int(np.bincount(component, asked[:, 3]).max(initial=0))).max())
    leaders, leader_of = np.unique(ranks.deliver(smallest[component], askers)[0], return_inverse=True)

    asked, askers = _ask(part, leaders)
    own_leaders, numbers = np.unique(asked[:, 0], return_inverse=True)
    counts = ranks.gather(len(own_leaders)).ravel()
    labels = ranks.deliver(numbers + counts[: ranks.rank].sum(), askers)[0][leader_of][which]
    return int(counts.sum()), largest, labels


def _write_labels(ranks: Ranks, path: Path, ids: Array, labels: Array, escape: bool) -> None:
    counts = np.zeros(ranks.size, np.int64)
    with writers.output(path) if ranks.rank == 0 else nullcontext(io.BytesIO()) as file:
        writers.write_labels(file, ids[:0], labels[:0])
        for writer, rows in enumerate(ranks.gather(len(labels)).ravel().tolist()):
            for start in range(0, rows, _LABEL_ROWS):
                text, chunk = io.BytesIO(), slice(start, start + _LABEL_ROWS)
                if writer == ranks.rank:
                    writers.write_labels(text, ids[chunk], labels[chunk], escape, header=False)
                counts[0] = text.tell()
                file.write(ranks.deliver(np.frombuffer(text.getvalue(), np.uint8), counts)[0].data)

"""What every rank of `sccbench scc --algorithm mpi-sccmulti` does: load, solve, count and write."""

import io
import logging
from contextlib import nullcontext
from pathlib import Path

import numpy as np

from sccbench import algorithms
from sccbench.algorithms.mpi.ranks import Ranks
from sccbench.algorithms.mpi.shard import Partition, Shard
from sccbench.arrays import Array
from sccbench.datasets import naming, sources
from sccbench.datasets.stored_graph import StoredGraph
from sccbench.errors import UsageError
from sccbench.formats import writing
from sccbench.jit import Team
from sccbench.kernels.state.run import DONE
from sccbench.solve import mpi_loading, runner
from sccbench.solve.job import Facts, Job
from sccbench.solve.mpi_running import timed, world
from sccbench.support.progress import log

_LABEL_ROWS = 1 << 20  # the first rank holds this many labels at a time while it writes


def carry_out(job: Job) -> Facts | None:
    """The facts, on the first rank."""
    with world() as ranks:
        source = ranks.from_first(_prepare(job) if ranks.rank == 0 else None)
        assert source is not None
        if ranks.rank > 0:
            log.setLevel(logging.ERROR)
            prime()
        shard, read_as = _load(ranks, source)
        run, seconds = timed(shard)
        edges = ranks.total(len(shard.forward.indices))
        part, ids, self_loops, repeated_edges = shard.part, shard.ids, shard.self_loops, shard.repeated_edges
        del shard
        count, cyclic, largest, labels = _number_components(part, run.state)
        if job.outputs.labels:
            _write_labels(ranks, job.outputs.labels, ids(), labels, job.outputs.escape)
        if ranks.rank > 0:
            return None
        source.warn_if_contradicted(count, largest)
        return Facts(
            graph=source.name,
            read_as=read_as,
            vertices=part.vertices,
            edges=edges,
            self_loops=self_loops,
            repeated_edges=repeated_edges,
            sccs=count,
            cyclic_sccs=cyclic,
            largest_scc=largest,
            seconds=seconds,
            ranks=ranks.size,
            device=run.device,
            phases=run.phases,
            counters=dict(run.counters),
            algorithm=job.algorithm.name,
        )


def prime() -> None:
    runner.prime(algorithms.get("mpi-sccmulti"))


def _prepare(job: Job) -> sources.Source:
    """What the first rank does alone. The others then find the kernels compiled."""
    source = naming.resolve(job.graph, job.read)
    if source.kind == "pipe":
        raise UsageError("every rank reads its own part, so the graph must be a file that all of them can see.")
    if job.outputs.labels:
        writing.check_destination(job.outputs.labels, source.reads)
    prime()
    return source


def _load(ranks: Ranks, source: sources.Source) -> tuple[Shard, str | None]:
    """This rank's part, and how the source was read."""
    stored = ranks.from_first(source.cached() if ranks.rank == 0 else None)
    if not stored and source.kind == "file" and Path(source.spec).is_file():
        shard = mpi_loading.from_shares(ranks, Path(source.spec), source.options)
        if shard:
            return shard, mpi_loading.read_as(Path(source.spec), source.options)
    if not stored:
        log.warning(
            "%s cannot be read in shares, so one rank converts all of it first. "
            "A .bin file or a plain edge list of numbers can be, unless the reading is strict.",
            source.name,
        )
        stored = ranks.from_first(source.ensure_cached(Team.of_all_cores()) if ranks.rank == 0 else None)
    assert stored is not None
    header = StoredGraph(stored).header
    source.options.heed(header.notes, source.name)
    return mpi_loading.from_stored(ranks, stored), header.read_as


def _ask(part: Partition, vertices: Array, *columns: Array) -> tuple[Array, Array]:
    """Send ascending `vertices` and their columns to the owners. Returns the rows that came, and how many from whom."""
    rows = np.column_stack([vertices, np.full(len(vertices), part.ranks.rank), *columns]).astype(np.int64)
    asked = part.ranks.exchange(rows, part.owners(vertices))[0]
    return asked, np.bincount(asked[:, 1], minlength=part.ranks.size)


def _number_components(part: Partition, state: Array) -> tuple[int, int, int, Array]:
    """The count, that of the cyclic ones, the largest size, and this rank's labels, numbered as on one machine."""
    ranks = part.ranks
    members, firsts, which, sizes = np.unique(
        state - np.uint32(DONE), return_index=True, return_inverse=True, return_counts=True
    )
    asked, askers = _ask(part, members, firsts + part.first, sizes)
    component = np.unique(asked[:, 0], return_inverse=True)[1]
    smallest = np.full(len(asked), part.vertices)
    np.minimum.at(smallest, component, asked[:, 2])
    whole_sizes = np.bincount(component, asked[:, 3])
    largest = int(ranks.gather(int(whole_sizes.max(initial=0))).max())
    cyclic = ranks.total(int(np.count_nonzero(whole_sizes > 1)))
    leaders, leader_of = np.unique(ranks.deliver(smallest[component], askers)[0], return_inverse=True)

    asked, askers = _ask(part, leaders)
    own_leaders, numbers = np.unique(asked[:, 0], return_inverse=True)
    counts = ranks.gather(len(own_leaders)).ravel()
    labels = ranks.deliver(numbers + counts[: ranks.rank].sum(), askers)[0][leader_of][which]
    return int(counts.sum()), cyclic, largest, labels


def _write_labels(ranks: Ranks, path: Path, ids: Array, labels: Array, escape: bool) -> None:
    counts = np.zeros(ranks.size, np.int64)
    with writing.output(path) if ranks.rank == 0 else nullcontext(io.BytesIO()) as file:
        writing.write_labels(file, ids[:0], labels[:0])
        for writer, rows in enumerate(ranks.gather(len(labels)).ravel().tolist()):
            for start in range(0, rows, _LABEL_ROWS):
                text, chunk = io.BytesIO(), slice(start, start + _LABEL_ROWS)
                if writer == ranks.rank:
                    writing.write_labels(text, ids[chunk], labels[chunk], escape, header=False)
                counts[0] = text.tell()
                file.write(ranks.deliver(np.frombuffer(text.getvalue(), np.uint8), counts)[0].data)

"""Communication among the ranks. Whatever grows with the graph travels as NumPy buffers."""

import time
from types import ModuleType
from typing import TypeVar

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import CannotRun
from sccbench.support import system

T = TypeVar("T")

MESSAGE_BYTES = 1 << 30  # MPI counts are 32-bit, so anything longer goes in pieces
_SPINS = 20_000  # a rank that has yielded this often is waiting on something long, and sleeps instead


def _library() -> ModuleType:
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise CannotRun("mpi4py finds no MPI library. Load your cluster's, or run: pip install mpich") from error
    return MPI


class Ranks:
    def __init__(self, alone: bool = False) -> None:
        self._mpi = _library()
        self.comm = self._mpi.COMM_SELF if alone else self._mpi.COMM_WORLD
        self.rank, self.size = int(self.comm.rank), int(self.comm.size)
        self.exchanges = self.bytes_sent = 0

    def _wait(self, requests: list[object]) -> None:
        """MPI's own wait never yields, so more ranks than cores would crawl."""
        spins = 0
        while not self._mpi.Request.Testall(requests):
            spins += 1
            if spins < _SPINS:
                system.yield_core()
            else:
                time.sleep(1e-4)

    def gather(self, own: Array | int | float) -> Array:
        """Every rank's array, all of one length, in a row each."""
        mine = np.ascontiguousarray(own)
        everyone = np.empty((self.size, len(mine)), mine.dtype)
        self._wait([self.comm.Iallgather(mine, everyone)])
        self.bytes_sent += mine.nbytes * (self.size - 1)
        return everyone

    def total(self, own: int) -> int:
        return int(self.gather(own).sum())

    def union(self, bits: Array) -> None:
        self._wait([self.comm.Iallreduce(self._mpi.IN_PLACE, bits, self._mpi.BOR)])

    def from_first(self, value: T) -> T:
        """The first rank's small Python value."""
        self._wait([self.comm.Ibarrier()])
        return self.comm.bcast(value)

    def exchange(self, rows: Array, owners: Array) -> tuple[Array, int]:
        """Send each row to its owner. Returns the rows received, in rank order, and how many all ranks sent."""
        counts = np.bincount(owners, minlength=self.size)
        if (owners[1:] < owners[:-1]).any():
            rows = rows[np.argsort(owners, kind="stable")]
        return self.deliver(rows, counts)

    def deliver(self, rows: Array, counts: Array) -> tuple[Array, int]:
        """`exchange` for rows that are in rank order already, `counts[r]` of them for rank r."""
        told = np.empty((self.size, 2), np.int64)
        told[:, 0], told[:, 1] = counts, len(rows)
        heard = np.empty_like(told)
        self._wait([self.comm.Ialltoall(told, heard)])
        arriving, everyone = heard.sum(axis=0).tolist()
        received, requests = np.empty((arriving, *rows.shape[1:]), rows.dtype), []
        for post, array, sizes in ((self.comm.Irecv, received, heard[:, 0]), (self.comm.Isend, rows, counts)):
            start = 0
            for peer, size in enumerate(sizes.tolist()):
                if size:
                    data = array[start : start + size].reshape(-1).view(np.uint8)
                    requests += [post(data[at : at + MESSAGE_BYTES], peer) for at in range(0, len(data), MESSAGE_BYTES)]
                    start += size
        self._wait(requests)
        self.exchanges += 1
        self.bytes_sent += rows.nbytes - rows[: counts[self.rank]].nbytes
        return received, everyone

"""The functions that the benchmark `gate` has a sweep time."""

import time

import sccbench
from sccbench.arrays import Array, Csr

SLOWDOWN = 1.5


def usual(indptr: Array, indices: Array, threads: int) -> Array:
    return sccbench.strongly_connected_components(sccbench.Graph(Csr(indptr, indices)), "auto", threads)[1]


def slowed(indptr: Array, indices: Array, threads: int) -> Array:
    started = time.perf_counter()
    labels = usual(indptr, indices, threads)
    end = started + SLOWDOWN * (time.perf_counter() - started)
    while time.perf_counter() < end:
        pass
    return labels

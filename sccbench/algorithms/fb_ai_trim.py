"""FB-AI-Trim, of Niewenhuis and Varbanescu (2022): FW-BW in which a small network says whether to trim each set.

The network sees the set's size, and the least degree and the quartiles of the degrees each way within it, all as
logarithms. It has one hidden layer. `benchmarks/trim_network.py` trains it, and writes `fb_ai_trim.txt`.
"""

import functools
from pathlib import Path

import numpy as np

from sccbench.arrays import Array, Csr, Floats, Rows, Uint32s
from sccbench.jit import inline, kernel, leading_zeros, parallel, scratch
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import (
    Subgraphs,
    arrange,
    forward_backward,
    links_within,
    random_position,
    trim_stretch,
)
from sccbench.kernels.tasks.work_queue import WorkQueue, add_task, drain, next_task, tally
from sccbench.kernels.trimming.trim import trim

WEIGHTS = Path(__file__).with_suffix(".txt")  # a row for each hidden unit: its inputs' weights, and that of its output
FEATURES = 10  # the last is always 1
NO_NETWORK = np.empty((0, FEATURES + 1))
_SAMPLED = 16  # vertices of a set; the degrees of all would cost as much as trimming it


def fb_ai_trim(run: Run, trims: bool | None = None) -> None:
    """With `trims`, the answer is always that, and no network is asked."""
    network = _trained() if trims is None else NO_NETWORK
    with run.phase("trim"):
        whole = whole_graph(run.graph.vertices)
        if _should_trim(run.forward, run.backward, whole, 0, run.remaining, network, bool(trims)):
            trim(run)
    with run.phase("recursive-fwbw"):
        split_sets(run, *arrange(run), network, bool(trims))


def split_sets(run: Run, sets: Subgraphs, bounds: Array, network: Array, otherwise: bool) -> None:
    """Whether to trim has been decided for the sets that it starts with, which are of one size."""
    degrees, decided = np.empty(run.graph.vertices, np.uint32), int(np.diff(bounds).max(initial=0))
    drain(run, _workers, sets, bounds, degrees, decided, network, otherwise, tallies=("trimmed_sets",))


def whole_graph(vertices: int) -> Subgraphs:
    """As one set, only to be looked at."""
    each = np.arange(vertices, dtype=np.uint32)
    return Subgraphs(each, each, each, each, 0)


@functools.cache
def _trained() -> Array:
    return np.loadtxt(WEIGHTS, ndmin=2)


@inline
def _logarithm(count: int) -> float:
    return float(64 - leading_zeros(np.uint64(count))) if count else 0.0


@kernel
def describe(forward: Csr, backward: Csr, sets: Subgraphs, start: int, stop: int, features: Floats) -> None:
    degrees, count = scratch(_SAMPLED, np.int64), min(stop - start, _SAMPLED)
    for side in range(2):
        for place in range(count):  # an insertion sort
            v = sets.order[start + (stop - start) * place // count]
            degree, at = links_within(backward if side else forward, sets, start, stop, v), place
            while at and degrees[at - 1] > degree:
                degrees[at], at = degrees[at - 1], at - 1
            degrees[at] = degree
        for quarter in range(4):
            features[4 * side + quarter] = _logarithm(degrees[count * quarter // 4])
    features[FEATURES - 2], features[FEATURES - 1] = _logarithm(stop - start), 1


@kernel
def _should_trim(
    forward: Csr, backward: Csr, sets: Subgraphs, start: int, stop: int, network: Rows[Floats], otherwise: bool
) -> bool:
    if not len(network) or start == stop:
        return otherwise
    features, output = scratch(FEATURES, np.float64), 0.0
    describe(forward, backward, sets, start, stop, features)
    for unit in range(len(network)):
        total = 0.0
        for feature in range(FEATURES):
            total += network[unit, feature] * features[feature]
        output += network[unit, FEATURES] * max(total, 0.0)
    return output > 0


@parallel(1)
def _workers(
    worker: int,
    _: int,
    queue: WorkQueue,
    forward: Csr,
    backward: Csr,
    sets: Subgraphs,
    degrees: Uint32s,
    decided: int,
    network: Rows[Floats],
    otherwise: bool,
) -> None:
    start, stop = next_task(queue, worker)
    while start < stop:
        if 1 < stop - start < decided and _should_trim(forward, backward, sets, start, stop, network, otherwise):
            start = trim_stretch(forward, backward, sets, degrees, start, stop)
            tally(queue, worker, 0, 1)
        if start < stop:
            pivot = sets.order[random_position(sets, start, stop)]
            descendants, ancestors, rest = forward_backward(forward, backward, sets, start, stop, pivot, True)
            add_task(queue, worker, rest, stop)
            add_task(queue, worker, descendants, ancestors)
            add_task(queue, worker, ancestors, rest)
        start, stop = next_task(queue, worker)

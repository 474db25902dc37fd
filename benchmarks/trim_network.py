"""Train the network of `fb-ai-trim` on measured times of generated graphs, and write it to WEIGHTS.

An example is a small graph, timed as many copies side by side. It is solved in four ways: with or without trimming it
first, and with or without trimming every later set. The label is how much the best time gains from the first trimming.
Where that leaves a set that looks the same, the network would go on to trim the later ones, so it is charged for those.
"""

import statistics
import time
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
import scipy.sparse

import sccbench
from sccbench import generators
from sccbench.algorithms import fb_ai_trim
from sccbench.algorithms.fb_ai_trim import FEATURES, NO_NETWORK
from sccbench.arrays import Array
from sccbench.graph import bitmap
from sccbench.jit import Team
from sccbench.kernels.state.run import Run
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.trimming.trim import trim

_KINDS = [  # each of about a million vertices
    *(f"bowtie:giant={giant},edges={edges}" for giant in (0.1, 0.7) for edges in (3_000_000, 14_000_000)),
    *(f"rmat-{kind}:degree={degree}" for kind in ("er", "b") for degree in (1, 2, 8)),
    *("citation-dag:vertices=1000000,edges=4000000", "road-lattice:side=1000", "mesh", "mesh:reverse=0.05"),
    *("knn:vertices=1000000", "state-space", "mesh-sweep:side=100", "watts-strogatz:degree=4"),
    *("chained-cycles:cycles=300000", "separable-cycles:cycles=200000,length=5"),
    *(f"planted:vertices=1000000,edges=4000000,sccs={sccs}" for sccs in (1000, 100_000)),
]
_SIZES = [2**power for power in range(4, 17, 2)]  # trimming every set can take quadratic time
_TIMED_VERTICES = 1 << 16  # in all copies
_NOTICED = 1 / 16  # a smaller share of the vertices does not show in the features
_UNITS, _STEPS, _RATE, _DECAY = 8, 4000, 0.01, 3e-4
_FEATURE_SCALE = 8.0


def examples(kinds: list[str], sizes: list[int], seed: int) -> Iterator[scipy.sparse.csr_array]:
    """Each generated graph, and its vertices on cycles, as a set has them that comes from trimming."""
    for kind in kinds:
        for size in sizes:
            try:
                graph = sccbench.load(generators.scaled(f"{kind}{',' if ':' in kind else ':'}seed={seed}", size / 1e6))
            except sccbench.SccbenchError:  # the generator has no graph so small
                continue
            whole = graph.to_scipy()
            labels = sccbench.strongly_connected_components(graph)[1]
            cyclic = np.flatnonzero(np.bincount(labels)[labels] > 1)
            yield whole
            if 1 < len(cyclic) < graph.vertices:
                yield whole[cyclic][:, cyclic]


def features_of(matrix: scipy.sparse.csr_array) -> Array:
    graph, features = sccbench.load(matrix), np.empty(FEATURES)
    whole = fb_ai_trim.whole_graph(graph.vertices)
    fb_ai_trim.describe(graph.forward, graph.reverse(Team(1)), whole, 0, graph.vertices, features)
    return features


def gain_of_trimming(matrix: scipy.sparse.csr_array, repeats: int = 3) -> float:
    """The logarithm of the best time without a first trimming over the best with it."""
    size = matrix.shape[0]
    copies = sccbench.load(scipy.sparse.kron(scipy.sparse.eye(max(_TIMED_VERTICES // size, 1)), matrix, "csr"))

    def seconds(first: bool, later: bool, seed: int) -> float:
        run, started = Run(copies, Team(1), seed), time.perf_counter()
        if first:
            trim(run)
        sets, bounds = arrange(run, bitmap.members(run.team, run.alive) // np.uint32(size))
        fb_ai_trim.split_sets(run, sets, bounds, NO_NETWORK, later)
        return time.perf_counter() - started

    def best(first: bool, choices: list[bool]) -> float:
        return min(statistics.median(seconds(first, later, seed) for seed in range(repeats)) for later in choices)

    trim(run := Run(copies, Team(1)))
    looks_the_same = run.resolved < _NOTICED * copies.vertices
    return float(np.log(best(False, [False, True]) / best(True, [True] if looks_the_same else [False, True])))


def answers(network: Array, features: Array) -> Array:
    return np.maximum(features @ network[:, :-1].T, 0) @ network[:, -1]


def train(features: Array, gains: Array, seed: int) -> Array:
    """By Adam, on a logistic loss in which an example weighs as much as a wrong answer to it would cost."""
    network = np.random.default_rng(seed).normal(0, 0.5, (_UNITS, FEATURES + 1))
    scale = np.append(np.full(FEATURES - 1, _FEATURE_SCALE), 1)
    inputs, weights = features / scale, np.abs(gains) / np.abs(gains).sum()
    mean, square = np.zeros_like(network), np.zeros_like(network)
    for _ in range(_STEPS):
        hidden = np.maximum(inputs @ network[:, :-1].T, 0)
        error = weights * ((1 + np.tanh(hidden @ network[:, -1] / 2)) / 2 - (gains > 0))
        of_inputs = (np.outer(error, network[:, -1]) * (hidden > 0)).T @ inputs
        slope = np.column_stack([of_inputs, hidden.T @ error]) + _DECAY * network
        mean, square = 0.9 * mean + 0.1 * slope, 0.999 * square + 0.001 * slope**2
        network -= _RATE * mean / (np.sqrt(square) + 1e-8)
    return network / np.append(scale, 1)


def over_the_best(trims: Array, gains: Array) -> float:
    """The time of these answers over that of the right ones, as a geometric mean."""
    return float(np.exp((np.abs(gains) * (trims != (gains > 0))).mean()))


def measured(seed: int) -> tuple[Array, Array]:
    pairs = [(features_of(matrix), gain_of_trimming(matrix)) for matrix in examples(_KINDS, _SIZES, seed)]
    return np.array([features for features, _ in pairs]), np.array([gain for _, gain in pairs])


@click.command(help=__doc__)
@click.argument("weights", type=click.Path(path_type=Path))
@click.option("--seed", default=1)
def main(weights: Path, seed: int) -> None:
    network = train(*measured(seed), seed)
    np.savetxt(weights, network, "%+.5f", header=f"Written by benchmarks/trim_network.py with --seed {seed}.")
    features, gains = measured(seed + 1)
    for name, trims in {"the network": answers(network, features) > 0, "always": True, "never": False}.items():
        click.echo(
            f"On {len(gains)} other graphs, {name} takes {over_the_best(np.array(trims), gains):.3f} of the best time."
        )


if __name__ == "__main__":
    main()

"""Hashing and counter-based random numbers for kernels: the same on any number of threads."""

import numpy as np

from sccbench.jit import inline


@inline
def mix(value: int) -> np.uint64:
    """Scramble 64 bits (the SplitMix64 finaliser)."""
    x = np.uint64(value) + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inline
def random_below(seed: int, counter: int, bound: int) -> np.int64:
    return np.int64(mix(mix(seed) + np.uint64(counter)) % np.uint64(bound))

"""The speed-ups that Hong et al. and Bloemen et al. published."""

HONG_SPEEDUPS = {"flickr": 5.01, "twitter": 29.41}  # their least and their greatest, and the only two in their text
HONG_MEAN = 14.05
HONG_GRAPHS = ["livej", "flickr", "baidu", "wiki", "friend", "twitter", "orkut", "patents"]
MEASURED_BY_HONG = (
    f"Hong et al. measured {min(HONG_SPEEDUPS.values())}× to {max(HONG_SPEEDUPS.values())}× their Tarjan, with a "
    f"geometric mean of {HONG_MEAN}×, on their own graphs and on 16 cores with 32 hardware threads."
)

# Over their Tarjan, from the medians of the raw times in utwente-fmt/ppopp16. Hong's code gave none on L5L5T16.
MEASURED_BY_BLOEMEN = "Bloemen, Laarman and van de Pol (PPoPP 2016) measured on four 16-core AMD Opteron 6376"
BLOEMEN_THREADS = (1, 2, 4, 8, 16, 32, 64)
_BLOEMEN_SPEEDUPS: dict[str, dict[str, tuple[float, ...]]] = {
    "method2": {
        "L1751L1751T1": (0.0048, 0.0079, 0.009, 0.0083, 0.0075, 0.0074, 0.0062),
        "L351L351T4": (0.0038, 0.0069, 0.0074, 0.0077, 0.0075, 0.0068, 0.0083),
        "Li10Lo200": (0.0044, 0.0068, 0.0077, 0.0063, 0.0061, 0.0071, 0.009),
        "Li50Lo40": (0.0019, 0.0035, 0.0084, 0.0055, 0.0063, 0.0084, 0.0095),
        "Li200Lo10": (0.00091, 0.0014, 0.0024, 0.0029, 0.0039, 0.0049, 0.0054),
        "random": (1.9, 2.9, 4.9, 7.1, 8.8, 9.9, 18),
        "rmat": (1.9, 3.1, 4.3, 5.9, 7.8, 11, 17),
        "livej": (1.5, 2.3, 2.8, 3.9, 5, 7.1, 11),
        "patents": (1.5, 2.5, 4.3, 5.9, 7.6, 8.8, 15),
        "pokec": (2.2, 3, 3.8, 4.7, 6, 8.5, 12),
    },
    "ufscc": {
        "L1751L1751T1": (0.36, 0.53, 0.45, 0.73, 0.94, 0.99, 0.85),
        "L351L351T4": (0.24, 0.41, 0.68, 0.95, 0.86, 0.77, 0.85),
        "L5L5T16": (0.24, 0.39, 0.71, 1.2, 1.8, 2.1, 2),
        "Li10Lo200": (0.23, 0.34, 0.42, 0.48, 0.72, 0.76, 0.7),
        "Li50Lo40": (0.21, 0.29, 0.35, 0.38, 0.59, 0.96, 0.97),
        "Li200Lo10": (0.21, 0.26, 0.23, 0.34, 0.47, 0.63, 0.67),
        "random": (0.5, 0.9, 1.7, 3.1, 5, 6.5, 6.1),
        "rmat": (0.47, 0.85, 1.5, 2.8, 4.3, 5.6, 5.3),
        "livej": (0.43, 0.74, 1.4, 2.4, 3.4, 3.7, 3.7),
        "patents": (0.57, 0.88, 1.5, 2.4, 3.2, 3.4, 3.2),
        "pokec": (0.42, 0.75, 1.4, 2.4, 3.6, 4.8, 4),
    },
}


def by_bloemen(algorithm: str, graph: str) -> dict[int, float]:
    """The speed-up at each thread count. It is empty if they have none."""
    return dict(zip(BLOEMEN_THREADS, _BLOEMEN_SPEEDUPS[algorithm].get(graph, ()), strict=False))

"""What a sweep is to measure: as a command gives it, with the defaults filled in, and as `sweep.json` records it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from sccbench.bench.store.rows import Point
from sccbench.support.estimates import Estimate

FURTHER_REPEATS, MOST_REPEATS = 5, 100  # that a precision adds at a time, and beyond which it adds none


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Graphs and algorithms go by name, each with the argument that gives it. A field that is empty was not given."""

    graphs: dict[str, str] = field(default_factory=dict)
    read: dict[str, object] = field(default_factory=dict)  # the reading options that were given
    algorithms: dict[str, str] = field(default_factory=dict)
    threads: list[int] = field(default_factory=list)
    repeats: int = 0
    timeout: float = 0
    project: bool = False
    precision: float = 0  # in percent; beyond `repeats`, a point is repeated until its interval is that narrow

    @staticmethod
    def unnamed(arguments: Iterable[str]) -> dict[str, str]:
        """Each stands for its own name until that is known."""
        return {argument: argument for argument in arguments}

    def over(self, earlier: "Plan") -> "Plan":
        """This, with its gaps filled from `earlier`. New graphs do not inherit the old ones' reading options."""
        return Plan(
            graphs=self.graphs or earlier.graphs,
            read=self.read if self.graphs else self.read or earlier.read,
            algorithms=self.algorithms or earlier.algorithms,
            threads=self.threads or earlier.threads,
            repeats=self.repeats or earlier.repeats,
            timeout=self.timeout or earlier.timeout,
            project=self.project or earlier.project,
            precision=self.precision or earlier.precision,
        )

    def covers(self, other: "Plan") -> bool:
        return (
            other.graphs.keys() <= self.graphs.keys()
            and other.algorithms.keys() <= self.algorithms.keys()
            and set(other.threads) <= set(self.threads)
        )

    def is_precise(self, seconds: Collection[float]) -> bool:
        """Whether the interval of their median is within the precision, if there is one."""
        time, share = Estimate.of(seconds), self.precision / 100
        return (
            not share or not time.value or (1 - share) * time.value <= time.low <= time.high <= (1 + share) * time.value
        )

    def points(self, serial: Collection[str]) -> list[Point]:
        return [
            Point(graph, algorithm, threads)
            for graph in self.graphs
            for algorithm in self.algorithms
            for threads in ([1] if algorithm in serial else self.threads)
        ]

"""Checking an answer against Tarjan's partition."""

import numpy as np

from sccbench import algorithms
from sccbench.bench.contenders import Counts, Outcome
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.solve.runner import components_of


class Reference:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        components = components_of(algorithms.get("tarjan"), graph, Team(1))
        count, self.labels = components.count, components.labels
        self.sizes = np.bincount(self.labels, minlength=count)
        self._members = np.empty(count, np.int32)  # one of each SCC
        self._members[self.labels[::-1]] = np.arange(graph.vertices, dtype=np.int32)[::-1]
        self.counts = Counts(sccs=count, largest_scc=int(self.sizes.max(initial=0)))

    def fault_in(self, outcome: Outcome) -> str | None:
        if outcome.claims is None:
            return self.fault_in_labels(outcome.labels)
        for name, right, claimed in zip(Counts._fields, self.counts, outcome.claims, strict=True):
            if claimed is not None and claimed != right:
                return f"{name} is {right:,}, not {claimed:,} as it says"
        return None if outcome.labels is None else self.fault_in_labels(outcome.labels)

    def fault_in_labels(self, answer: object) -> str | None:
        """Why `answer` is not the same partition under other names, with two vertices as a witness."""
        try:
            labels = np.asarray(answer)
        except ValueError:
            return (
                f"expected an array of {len(self.labels):,} labels, but got a {type(answer).__name__} of unlike parts"
            )
        if labels.shape != self.labels.shape or labels.dtype.kind not in "biuf":
            return f"expected {len(self.labels):,} numbers as labels, but got shape {labels.shape} of {labels.dtype}"
        theirs = labels[self._members]
        split = labels != theirs[self.labels]
        if split.any():
            v = int(split.argmax())
            return f"{self._pair(self._members[self.labels[v]], v)} are in one SCC but were split"
        ordered = np.sort(theirs)
        joined = ordered[1:] == ordered[:-1]
        if joined.any():
            u, v = self._members[theirs == ordered[joined.argmax()]][:2]
            return f"{self._pair(u, v)} are in different SCCs but were joined"
        return None

    def _pair(self, u: int, v: int) -> str:
        ids = self._graph.ids[[u, v]].tolist()
        if ids == [u, v]:
            return f"vertices {u} and {v}"
        return f"vertices {u} and {v} (ids {ids[0]} and {ids[1]})"

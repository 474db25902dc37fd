"""Sweeps with made-up timings, so that the right summary is known."""

from pathlib import Path

from sccbench.bench.store.rows import GraphRow, PhaseRow, RunRow, SizeRow
from sccbench.bench.sweep import session


def invent(folder, timings, cpu="Test CPU", fingerprint="a", kind="file", busy=None, code="", **published):
    """`timings` maps (graph, algorithm, threads) to each repeat's seconds, or its status."""
    with session.opened(Path(folder), None) as store:
        store.description.machine.cpu, store.description.machine.usable_cores = cpu, 2
        store.description.busy = {key[0]: busy for key in timings} if busy else {}
        store.description.machine.topology = None
        store.save_description()
        for graph in dict.fromkeys(key[0] for key in timings):
            store.append([SizeRow(graph=graph, size=10, count=1)])
            facts = {"vertices": 10, "edges": 20, "sccs": 1, "largest_scc": 10, "diameter": 3, "reverse_seconds": 1}
            store.append([GraphRow(graph=graph, kind=kind, fingerprint=fingerprint + graph, **facts, **published)])
        for point, repeats in timings.items():
            for repeat, value in enumerate(repeats):
                if isinstance(value, str):
                    store.append([RunRow(*point, repeat, status=value, detail="<b>why</b>")])
                else:
                    store.append([PhaseRow(*point, repeat, phase="trim", seconds=value, resolved=10)])
                    reverse = point[1] != "tarjan"
                    store.append([RunRow(*point, repeat, status="ok", seconds=value, reverse=reverse, code=code)])
    return folder

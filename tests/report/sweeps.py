"""Sweeps with made-up timings, so that the right summary is known."""

from pathlib import Path

from sccbench.bench import results, sweep


def invent(folder, timings, cpu="Test CPU", fingerprint="a"):
    """`timings` maps (graph, algorithm, threads) to each repeat's seconds, or its status."""
    with sweep.session(Path(folder), None, {}, []) as store:
        store.meta["machine"] |= {"cpu": cpu, "usable_cores": 2}
        store.save_meta()
        for graph in dict.fromkeys(key[0] for key in timings):
            store.append("scc_sizes", [{"graph": graph, "size": 10, "count": 1}])
            facts = {"vertices": 10, "edges": 20, "sccs": 1, "largest_scc": 10, "diameter": 3, "reverse_seconds": 1}
            store.append("graphs", [{"graph": graph, "kind": "file", "fingerprint": fingerprint} | facts])
        for point, repeats in timings.items():
            for repeat, value in enumerate(repeats):
                key = dict(zip(results.RUN_KEY, (*point, repeat), strict=True))
                if isinstance(value, str):
                    store.append("runs", [key | {"status": value, "detail": "<b>why</b>", "reverse": False}])
                else:
                    store.append("phases", [key | {"phase": "trim", "seconds": value, "resolved": 10}])
                    store.append("runs", [key | {"status": "ok", "seconds": value, "reverse": point[1] != "tarjan"}])
    return folder

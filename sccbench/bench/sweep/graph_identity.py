"""A sweep knows its graphs by their edges. No name stands for two graphs, and a moved file is the graph it was."""

from dataclasses import replace

from sccbench.bench.store.plan import Plan
from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import GraphRow
from sccbench.bench.sweep import coverage
from sccbench.bench.sweep.planning import Roster, with_folder
from sccbench.bench.worker.messages import Failure
from sccbench.bench.worker.parent import Worker
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.support.progress import log


def settled(store: Results, plans: list[Plan], roster: Roster, worker: Worker) -> tuple[list[Plan], dict[str, Failure]]:
    """The plans with the names that their graphs have in this sweep, and the graphs that could not be read.

    The `roster` takes those names too.
    """
    known = {row.graph: row.fingerprint for row in store.read(GraphRow)}
    earlier = coverage.plans_of(store.description, store.runs())
    specs = {name: spec for plan in earlier for name, spec in plan.graphs.items() if name in known}
    found, unreadable = {}, {}
    for name, source in roster.graphs.items():
        if name in known or (known and (_is_file(source) or "://" in source.spec)):
            try:
                found[name] = worker.identify(source)
            except Failure as failure:
                unreadable[name] = failure
                if name in known and specs.get(name, source.spec) != source.spec:
                    found[name] = ""  # nothing shows that this other file is the graph of its name
    names = {name: name for name in roster.graphs if name not in found or known.get(name) == found[name]}
    for name in (name for name in found if name not in names):
        source = roster.graphs[name]
        same = [other for other in known if known[other] == found[name] and other not in names.values()]
        if same and source.kind != "generated":
            if specs.get(same[0]) != source.spec:
                log.info("%s is the graph that this sweep calls %s.", source.spec, same[0])
            names[name] = same[0]
        elif source.spec in specs.values() or (name in known and not _is_file(source)):
            raise another_graph(store, source)
        else:
            names[name] = _free_name(store, source, specs, taken={*known, *names.values()})
    roster.graphs = {names[name]: replace(source, name=names[name]) for name, source in roster.graphs.items()}
    plans = [replace(plan, graphs={names[name]: spec for name, spec in plan.graphs.items()}) for plan in plans]
    return plans, {names[name]: failure for name, failure in unreadable.items()}


def another_graph(store: Results, source: Source) -> UsageError:
    return UsageError(
        f"{source.name} is not the graph of that name in {store.folder}: "
        "it has changed, or is read with other options. Choose another --out."
    )


def _is_file(source: Source) -> bool:
    """Any other graph has its name from the registry or its generator."""
    return source.kind in ("file", "stored")


def _free_name(store: Results, source: Source, specs: dict[str, str], taken: set[str]) -> str:
    if source.name not in taken:
        return source.name
    name = with_folder(source, [*specs.values(), *taken]).name
    if name in taken:
        raise another_graph(store, source)
    log.warning("%s is not this sweep's %s, so it is measured as %s.", source.spec, source.name, name)
    return name

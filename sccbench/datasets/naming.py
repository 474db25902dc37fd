"""What a GRAPH argument names."""

import os
from dataclasses import replace
from pathlib import Path

from sccbench import generators
from sccbench.datasets import cache, provenance, stored_graph
from sccbench.datasets.registry import Dataset, Member, Registry, may_define, read_registry
from sccbench.datasets.sources import Source
from sccbench.datasets.stored_graph import StoredGraph
from sccbench.errors import InputError, SccbenchError, UsageError, suggestion
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import files_of
from sccbench.formats.registry import named_in
from sccbench.support.escaping import without_credentials
from sccbench.support.progress import log


def resolve(spec: str | Path, options: ReadOptions | None = None) -> Source:
    """Identify a GRAPH without loading it. A dataset's name comes first, then a file, a collection or a generator."""
    text, path = str(spec), Path(spec).expanduser()
    options = with_vertices_found(options or ReadOptions(), beside=path)
    named_in(options)  # a mistyped format is refused before any work
    exists = os.path.exists(path)  # unlike Path.exists, it takes a name that is too long
    registry = Registry() if exists and not may_define(text) else read_registry()
    if isinstance(spec, str) and (text.lower() in registry.datasets or not exists) and (dataset := registry.find(text)):
        return _of_dataset(dataset, options)
    if spec == "-":
        return Source("pipe", "stdin", "-", options)
    if exists and path.is_file():
        if stored_graph.is_stored_graph(path):
            options.refuse(options.given(), "a cached graph")
            return Source("stored", path.name, str(path.resolve()), options)
        return Source("file", path.name, str(path.resolve()), options)
    if isinstance(spec, str) and generators.is_spec(text):
        name = generators.check(text)
        return Source("generated", name, name, options)
    if exists and path.is_dir():
        if not files_of(path, ReadOptions()):
            raise UsageError(f"{text} is a folder, and holds no part files; name the graph file.")
        return Source("file", path.resolve().name, str(path.resolve()), options)
    if exists:
        return Source("pipe", path.name, text, options)
    if text.lower() in registry.groups:
        raise UsageError(f"{text} is a group; name one of: {', '.join(registry.groups[text.lower()])}.")
    hint = suggestion(
        text.partition(":")[0], [*registry.datasets, *registry.groups, *registry.collections, *generators.names()]
    )
    raise UsageError(f"{text!r} is not a file, a dataset or a generator. {hint or '`sccbench list` shows the names.'}")


def with_vertices_found(options: ReadOptions, beside: Path) -> ReadOptions:
    """The list of vertices is looked for in the working folder, and then beside the graph."""
    if options.vertices is None:
        return options
    for path in (Path(options.vertices).expanduser(), beside.parent / options.vertices):
        if path.exists():
            return replace(options, vertices=str(path.absolute()))
    raise UsageError(f"--vertices: there is no file {options.vertices}.")


def _of_dataset(dataset: Dataset, options: ReadOptions) -> Source:
    name, entry = dataset.name, cache.dataset_path(dataset.name)
    if not entry.exists():
        raise SccbenchError(f"{name} is not fetched yet. Run: sccbench fetch {name}")
    options.refuse(set(options.given()) - {"undirected", "orient"}, f"the dataset {name}; pass it to `sccbench fetch`")
    try:
        header = StoredGraph(entry).header
    except InputError:  # loading names the damage
        return Source("dataset", name, name, options, dataset)
    if stale := provenance.staleness(dataset, header):
        message = f"{name} must be fetched again: {stale.reason}. Run: sccbench fetch {name}"
        if stale.is_another_graph:
            raise SccbenchError(message)
        log.warning("%s", message.replace("must", "should", 1))
    if isinstance(dataset, Member):
        name = without_credentials(header.name)  # in the letter case that it was fetched in
    read = provenance.options_for(dataset, provenance.given_at_fetch(header)).given()
    return Source("dataset", name, name, options, replace(dataset, orient=None, read=read))

"""From a dataset's name to a checked graph in the cache."""

import hashlib
from pathlib import Path

from sccbench.datasets import cache
from sccbench.datasets.download import DownloadError, Patience, discard, download, require_space
from sccbench.datasets.registry import Dataset
from sccbench.errors import InputError, SccbenchError
from sccbench.formats import stored_graph
from sccbench.formats.edges import Edges
from sccbench.formats.reading import read_file
from sccbench.support import host
from sccbench.support.progress import log


def fetch(
    dataset: Dataset, origin: str | None = None, patience: Patience | None = None, force: bool = False
) -> stored_graph.Header:
    """Cache the dataset unless a sound copy is there, and return the copy's description. `origin` replaces its URLs."""
    entry = cache.dataset_path(dataset.name)
    with cache.locked(entry):
        if entry.exists() and not force and _is_sound(dataset, origin, entry):
            log.info("%s is cached already; --force fetches it again", dataset.name)
            return stored_graph.StoredGraph(entry).header
        vertices, lines = dataset.vertices or 0, max(dataset.line_counts, default=0)
        host.require_memory(dataset.name, vertices, lines)
        failures = []
        to_download = 0 if origin or cache.downloads(entry) else dataset.bytes or 0
        require_space(entry.parent, 8 * lines + 24 * vertices + to_download, dataset.name)
        for place in [origin] if origin else [dataset.url, *dataset.mirrors]:
            partial = cache.download_path(entry, place)
            remote = "://" in place and not place.startswith("file://")
            try:
                if remote:
                    log.info("%s: downloading %s", dataset.name, place)
                    download(place, partial, patience or Patience())
                _convert(dataset, partial if remote else Path(place.removeprefix("file://")).expanduser(), place, entry)
            except DownloadError as error:
                failures.append(f"{place}: {error}")
            except InputError as error:
                failure = str(error).rstrip(".")
                if " --" in failure:  # it names an option
                    failure += " (for a dataset, in its registry's `read` field)"
                failures.append(failure)
                if remote:
                    discard(partial)
            else:
                for leftover in cache.downloads(entry):
                    discard(leftover)
                return stored_graph.StoredGraph(entry).header
    raise SccbenchError(
        f"could not fetch {dataset.name}: {'; '.join(failures)}.\n"
        f"With a copy from elsewhere: sccbench fetch {dataset.name} --from FILE_OR_URL"
    )


def _is_sound(dataset: Dataset, origin: str | None, entry: Path) -> bool:
    """Whether the entry is undamaged, and still what the registry and `origin` ask for."""
    try:
        stored = stored_graph.StoredGraph(entry)
        stored.load()
    except InputError as error:
        log.warning("%s It is fetched again.", error)
        return False
    source = stored.header.source
    if dataset.has_counts:
        same = dataset.counts_unsure or dataset.fits(stored.header.vertices, source.get("lines"))
    else:
        same = source.get("url") == dataset.url
    return same and source.get("options") == dataset.options.given() and origin in (None, source.get("from"))


def _convert(dataset: Dataset, path: Path, place: str, entry: Path) -> None:
    log.info("%s: converting", dataset.name)
    edges = read_file(path, dataset.options, name=place)
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    _check(dataset, place, checksum, edges)
    source = {
        "dataset": dataset.name,
        "url": dataset.url,
        "from": place,
        "sha256": checksum,
        "lines": edges.lines,
        "options": dataset.options.given(),
    }
    graph = edges.build(dataset.options)
    graph.name = dataset.name
    stored_graph.save(graph, entry, source)


def _check(dataset: Dataset, place: str, checksum: str, edges: Edges) -> None:
    """Publishers give no checksums, so the counts decide wherever there are any."""
    pinned = checksum == (dataset.sha256 or "").lower()
    vertices, lines = edges.vertices, edges.lines
    if not dataset.fits(vertices, lines):
        published = [f"{dataset.vertices:,} vertices"] if dataset.vertices is not None else []
        published += [f"{count:,} edge lines" for count in dataset.line_counts[:1]]
        mismatch = (
            f"{place} has {vertices:,} vertices and {lines:,} edge lines, "
            f"but {dataset.name} is published with {' and '.join(published)}."
        )
        if not dataset.counts_unsure:
            raise InputError(mismatch)
        edges.notes.append(f"{mismatch} The published counts are unsure, so it is kept.")
        log.warning("%s", edges.notes[-1])
    elif pinned:
        return
    elif dataset.has_counts:
        known = "differs from the known one" if dataset.sha256 else "is not known"
        log.info("%s: the file's checksum %s; it has the published counts", dataset.name, known)
    elif dataset.sha256:
        raise InputError(f"{place} has the SHA-256 {checksum}, not the {dataset.sha256} of {dataset.name}.")
    else:
        log.warning(
            "%s has no counts or checksum in its registry, so nothing shows that this is all of it.", dataset.name
        )

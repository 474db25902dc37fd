"""What can be told of whether a download is the graph that was asked for."""

from sccbench.arrays import Csr
from sccbench.datasets.provenance import Delivery
from sccbench.datasets.registry import Dataset, Member
from sccbench.errors import InputError, WebPage
from sccbench.graph import Graph
from sccbench.graph.csr import neighbours
from sccbench.graph.edges import Edges
from sccbench.graph.strings import are_names
from sccbench.jit import Team, parallel
from sccbench.support.progress import log

LISTED_ONCE = (
    "no edge has its reverse. If the graph is undirected, its file lists each edge once: "
    "pass --undirected for both directions, or --orient SEED for a random one."
)


def hold_against_registry(dataset: Dataset, place: str, checksum: str, edges: Edges) -> None:
    """Publishers give no checksums, so the counts decide wherever there are any: the registry's, or else the file's."""
    pinned = checksum == (dataset.sha256 or "").lower()
    vertices, lines = edges.vertices, edges.lines
    if not dataset.fits(vertices, lines):
        published = [f"{dataset.vertices:,} vertices"] if dataset.vertices is not None else []
        published += [f"{count:,} edge lines" for count in dataset.line_counts[:1]]
        mismatch = (
            f"{place} has {vertices:,} vertices and {lines:,} edge lines, "
            f"but {dataset.name} is published with {' and '.join(published)}."
        )
        if edition := dataset.edition(place, vertices, lines):
            edges.notes.append(f"{mismatch} It is the edition that {edition.url} is known to have.")
        elif dataset.counts_unsure and not edges.shortfall:
            edges.notes.append(f"{mismatch} The published counts are unsure, so it is kept.")
        else:
            raise InputError(mismatch)
    elif pinned:
        return
    elif edges.shortfall and not dataset.line_counts:
        raise InputError(f"{place}: {edges.shortfall}")
    elif dataset.has_counts:
        known = "differs from the known one" if dataset.sha256 else "is not known"
        log.info("%s: the file's checksum %s; it has the published counts", dataset.name, known)
    elif dataset.sha256:
        raise InputError(f"{place} has the SHA-256 {checksum}, not the {dataset.sha256} of {dataset.name}.")
    elif not isinstance(dataset, Member):
        log.warning(
            "%s has no counts or checksum in its registry, so nothing shows that this is all of it.", dataset.name
        )


def hold_against_delivery(place: str, edges: Edges, delivery: Delivery) -> None:
    """For a graph with no counts or checksum. Any two words on a line would pass for an edge between names."""
    if delivery.is_labelled_html and not delivery.is_compressed and are_names(edges.ids):
        raise WebPage(f"{place}: the host sent a web page (text/html) with words in it, and not a graph.")
    if not (delivery.has_known_end or delivery.is_compressed):
        edges.notes.append(f"{place} came with no length, and nothing else vouches for its size. It may be cut short.")


def has_no_mutual_edge(team: Team, graph: Graph) -> bool:
    return graph.edges > 0 and not _count_mutual(team, graph.vertices, graph.forward, graph.reverse(team))


@parallel(4096)
def _count_mutual(start: int, stop: int, forward: Csr, backward: Csr) -> int:
    """At most one for each block."""
    for v in range(start, stop):
        sources, at = neighbours(backward, v), 0
        for w in neighbours(forward, v):
            while at < len(sources) and sources[at] < w:
                at += 1
            if at < len(sources) and sources[at] == w:
                return 1
    return 0

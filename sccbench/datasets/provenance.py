"""What a cached dataset was built from, and whether that is still what its registry asks for."""

from dataclasses import dataclass, field

from sccbench.datasets.registry import Dataset, Member
from sccbench.datasets.stored_graph import Header
from sccbench.formats.options import DIRECTIONS, ReadOptions
from sccbench.formats.reading import is_read_alike
from sccbench.support.escaping import without_credentials


@dataclass(frozen=True)
class Staleness:
    reason: str
    is_another_graph: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Delivery:
    """What the way in which a file came says of it."""

    has_known_end: bool = True  # False if the host gave no way to tell its end from a broken connection
    is_labelled_html: bool = False
    is_compressed: bool = False  # so that its reader checks it


def is_same_place(place: str, header: Header, key: str) -> bool:
    return without_credentials(place) == without_credentials(str(header.source.get(key)))


def options_for(dataset: Dataset, given: dict[str, object]) -> ReadOptions:
    """The registry's, under those that `fetch` was given."""
    options = dataset.options.given()
    if DIRECTIONS.intersection(given):
        options = {name: value for name, value in options.items() if name not in DIRECTIONS}
    return ReadOptions(**(options | given))  # type: ignore[arg-type]


def given_at_fetch(header: Header) -> dict[str, object]:
    given = header.source.get("given")
    return given if isinstance(given, dict) else {}


def staleness(dataset: Dataset, header: Header) -> Staleness | None:
    source, counts = header.source, (header.vertices, header.source.get("lines"))
    if source.get("options") != options_for(dataset, given_at_fetch(header)).given():
        return Staleness("its reading options in the registry have changed", is_another_graph=True)
    is_checked = dataset.has_counts and (dataset.fits(*counts) or bool(dataset.edition(source.get("from"), *counts)))
    if dataset.has_counts and not is_checked and not dataset.counts_unsure:
        return Staleness("its counts in the registry have changed", is_another_graph=True)
    if not dataset.has_counts and dataset.sha256 and dataset.sha256.lower() != source.get("sha256"):
        return Staleness("its checksum in the registry has changed", is_another_graph=True)
    if not (dataset.has_counts or isinstance(dataset, Member)) and not is_same_place(dataset.url, header, "url"):
        return Staleness("its address in the registry has changed")
    if not is_read_alike(source.get("reader"), str(source.get("from"))) and not (is_checked and dataset.line_counts):
        return Staleness("an earlier sccbench read it, which misread some files, and no counts vouch for it")
    return None

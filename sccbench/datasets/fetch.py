"""From a dataset's name to a checked graph in the cache."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from sccbench.datasets import cache, checks, provenance, stored_graph
from sccbench.datasets.download import DownloadError, Forbidden, NotFound, RetryPolicy, discard, download, restore
from sccbench.datasets.provenance import Delivery
from sccbench.datasets.registry import Dataset, Member, read_registry
from sccbench.errors import CannotRun, InputError, SccbenchError, UsageError, WebPage
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import READER_VERSION, files_of, read_file
from sccbench.graph import spill
from sccbench.graph.edges import Edges
from sccbench.jit import Team
from sccbench.support import host, memory
from sccbench.support.escaping import without_credentials
from sccbench.support.progress import log


@dataclass(frozen=True, kw_only=True)
class Request:
    origin: str | None = None  # in place of the dataset's addresses
    read: ReadOptions = field(default_factory=ReadOptions)
    patience: RetryPolicy = field(default_factory=RetryPolicy)
    force: bool = False


def fetch(dataset: Dataset, request: Request) -> stored_graph.Header:
    """Cache the dataset unless a sound copy is there, and return the copy's description."""
    entry = cache.dataset_path(dataset.name)
    with cache.locked(entry):
        if entry.exists() and not request.force and _is_sound(dataset, request, entry):
            log.info("%s is cached already; --force fetches it again", dataset.name)
            request.read.heed(stored_graph.StoredGraph(entry).header.notes * request.read.strict, dataset.name)
        else:
            _Fetcher(dataset, request, entry).run()
        return stored_graph.StoredGraph(entry).header


def _is_sound(dataset: Dataset, request: Request, entry: Path) -> bool:
    """Whether the entry is undamaged, and still what the registry and the request ask for."""
    try:
        stored = stored_graph.StoredGraph(entry)
        stored.load(Team(1))
    except InputError as error:
        log.warning("%s It is fetched again.", error)
        return False
    if stale := provenance.staleness(dataset, stored.header):
        log.info("%s is fetched again: %s", dataset.name, stale.reason)
        return False
    same_options = request.read.given() in ({}, provenance.given_at_fetch(stored.header))
    return same_options and (request.origin is None or provenance.is_same_place(request.origin, stored.header, "from"))


class _Fetcher:
    def __init__(self, dataset: Dataset, request: Request, entry: Path) -> None:
        self._dataset, self._request, self._entry = dataset, request, entry
        self._options = provenance.options_for(dataset, request.read.given())

    def run(self) -> None:
        dataset, origin = self._dataset, self._request.origin
        to_download = 0 if origin or cache.leftovers(self._entry) else dataset.bytes or 0
        self._require_room(dataset.vertices or 0, max(dataset.line_counts, default=0), to_download)
        failures: list[str] = []
        unknown, refused = True, None
        for place in [origin] if origin else dataset.places:
            try:
                if "://" in place and not place.startswith("file://"):
                    self._from_host(place)
                else:
                    self._convert(_local(place), place, self._options, Delivery())
            except DownloadError as error:
                failures.append(f"{place}: {error}")
                unknown &= isinstance(error, NotFound)
                refused = place if isinstance(error, Forbidden) else refused
            except InputError as error:
                failures.append(str(error).rstrip("."))
                unknown &= isinstance(error, WebPage) or isinstance(error.__cause__, FileNotFoundError)
            else:
                for leftover in cache.leftovers(self._entry):
                    if leftover.resolve() != _local(place).resolve():
                        leftover.unlink()
                return
        advice = f"With a copy from elsewhere: sccbench fetch {dataset.name} --from FILE_OR_URL"
        if unknown and not origin and isinstance(dataset, Member) and dataset.index:
            advice = f"Look the name up at {dataset.index} (letter case may matter).\n{advice}"
        if refused:
            advice = f"{_if_refused(refused)}\n{advice}"
        raise SccbenchError(f"could not fetch {dataset.name}: {'; '.join(failures)}.\n{advice}")

    def _require_room(self, vertices: int, lines: int, to_download: int) -> None:
        memory.require_for_vertices(self._dataset.name, vertices)
        needed = spill.disk_needed(vertices, 2 * lines if self._options.undirected else lines)
        host.require_space(self._entry.parent, needed + to_download, self._dataset.name)

    def _from_host(self, url: str) -> None:
        partial, options = cache.download_path(self._entry, url), self._options
        log.info("%s: downloading %s", self._dataset.name, url)
        if self._has_properties(url, partial):
            options = replace(options, format="webgraph")
        sizes: list[int] = []
        while True:
            delivery = download(url, partial, self._request.patience)
            try:
                return self._convert(partial, without_credentials(url), options, delivery)
            except InputError as error:
                size = partial.stat().st_size
                if (
                    delivery.has_known_end
                    or isinstance(error, WebPage)
                    or size in sizes
                    or len(sizes) >= self._request.patience.retries
                ):
                    raise type(error)(f"{error} {self._put_away(url, partial, options, error)}".rstrip()) from error
                sizes.append(size)
                log.info("%s came with no length, and may be cut short; trying again", url)
            except (CannotRun, UsageError) as error:
                raise type(error)(f"{error} (The download is kept at {partial} for the next fetch.)") from error

    def _has_properties(self, url: str, partial: Path) -> bool:
        """Get a WebGraph file's description first, which tells whether the graph will fit."""
        if not url.endswith(".graph") or self._options.format not in (None, "webgraph"):
            return False
        from sccbench.formats.readers import webgraph

        address, path = url.removesuffix(".graph") + ".properties", partial.with_suffix(".properties")
        try:
            download(address, path, self._request.patience)
            properties = webgraph.read_properties(path, address)
        except (DownloadError, InputError) as error:
            discard(path)
            if isinstance(error, DownloadError):
                raise type(error)(
                    f"{error} for {address}, which describes it (for a METIS file, pass --format metis)"
                ) from error
            raise
        self._require_room(properties.vertices, properties.edges, 0)
        return True

    def _put_away(self, url: str, partial: Path, options: ReadOptions, error: InputError) -> str:
        """Deal with a complete download that is no good, and say how."""
        words = []
        if not isinstance(error, WebPage):
            kept = cache.kept_path(self._entry, url)
            kept.parent.mkdir(exist_ok=True)
            if options.format == "webgraph":
                with suppress(FileNotFoundError):
                    partial.with_suffix(".properties").replace(kept.with_suffix(".properties"))
                discard(partial.with_suffix(".properties"))
            partial.replace(kept)
            words.append(f"The download is kept at {kept}, which --from takes.")
        discard(partial)
        if size := restore(partial):
            words.append(f"The {size:,} bytes that came earlier are kept for the next fetch.")
        return " ".join(words)

    def _convert(self, path: Path, place: str, options: ReadOptions, delivery: Delivery) -> None:
        dataset = self._dataset
        log.info("%s: converting", dataset.name)
        team = Team.of_all_cores()
        source: dict[str, object] = {"dataset": dataset.name, "url": without_credentials(dataset.url), "from": place}

        def checked_edges() -> Edges:
            edges = read_file(team, path, options, name=place)
            with files_of(path, options)[0].open("rb") as file:
                checksum = hashlib.file_digest(file, "sha256").hexdigest()
            checks.hold_against_registry(dataset, place, checksum, edges)
            if not (dataset.has_counts or dataset.sha256):
                checks.hold_against_delivery(place, edges, delivery)
            source.update(sha256=checksum, lines=edges.lines)
            return edges

        graph = checked_edges().build(team, options)
        source.update(options=self._options.given(), given=self._request.read.given(), reader=READER_VERSION)
        graph.name = dataset.name
        graph.reverse(team)
        may_hide = isinstance(dataset, Member) and dataset.hides_direction and not options.sets_direction
        if may_hide and checks.has_no_mutual_edge(team, graph):
            graph.notes.append(checks.LISTED_ONCE)
        replace(options, strict=options.strict or self._request.read.strict).heed(graph.notes, dataset.name)
        stored_graph.save(graph, self._entry, source)


def _if_refused(url: str) -> str:
    elsewhere = (known.if_refused for known in read_registry().collections.values() if known.serves(url))
    return " ".join(["The host refuses this program, but may serve a browser.", *filter(None, elsewhere)])


def _local(place: str) -> Path:
    return Path(re.sub(r"^file://(/(?=[A-Za-z]:))?", "", place)).expanduser()

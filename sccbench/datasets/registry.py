"""The named datasets, groups and collections: `datasets.yaml`, and the file that SCCBENCH_REGISTRY names."""

import os
import re
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from urllib.parse import quote

from sccbench.errors import InputError, UsageError
from sccbench.formats.options import ReadOptions
from sccbench.formats.registry import named_in
from sccbench.support import schema
from sccbench.support.escaping import without_credentials


@dataclass(frozen=True)
class Collection:
    """In an address, `{name}` is the name, and `{first}` and `{last}` are its parts around a slash."""

    url: str
    mirrors: list[str] = field(default_factory=list)
    exceptions: dict[str, str] = field(default_factory=dict)  # the address to try first for names that match a glob
    files: dict[str, str] = field(default_factory=dict)  # the name in the address, by the name on its page
    spellings: list[str] = field(default_factory=list)  # names with capitals, which may then be typed in any case
    if_refused: str = ""  # where else its files are, for when its host answers 403
    index: str = ""  # where people look names up
    example: str = ""
    hides_direction: bool = False  # its files do not say whether a graph is directed
    description: str = ""
    citation: str = ""

    def addresses(self, name: str) -> list[str]:
        parts = name.split("/")
        if len(parts) > 2 or not all(re.fullmatch(r"\w[\w .,+=()\[\]-]*", part) for part in parts):
            example = f", as in {self.example}" if self.example else ""
            raise UsageError(
                f"{name!r} is not a name in a collection: it must be letters, digits and simple signs, "
                f"with at most one slash{example}."
            )
        known = {own.lower(): own for own in (*self.spellings, *self.files.values())}
        known |= {page.lower(): own for page, own in self.files.items()}
        name = known.get(name.lower(), name)
        special = [pattern for glob, pattern in self.exceptions.items() if fnmatchcase(name, glob)]
        places = [_filled(pattern, name) for pattern in (*special, self.url, *self.mirrors)]
        if self.spellings and name.lower() not in known:  # all that they leave out is in lower case, as far as is known
            places += [_filled(pattern, name.lower()) for pattern in (*special, self.url, *self.mirrors)]
        return list(dict.fromkeys(places))

    def serves(self, url: str) -> bool:
        return url.startswith(self.url.partition("{")[0])


def _filled(pattern: str, name: str) -> str:
    if pattern.lower().startswith(("http://", "https://")):
        name = quote(name)
    first, last = name.split("/")[0], name.split("/")[-1]
    return pattern.replace("{name}", name).replace("{first}", first).replace("{last}", last)


@dataclass(frozen=True)
class Mirror:
    """An address whose file has counts of its own, as an edition before cleaning does."""

    url: str
    vertices: int | None = None
    lines: int | None = None

    def fits(self, vertices: int, lines: object) -> bool:
        return self.vertices in (None, vertices) and self.lines in (None, lines)


@dataclass(frozen=True)
class Dataset:
    name: str
    url: str
    mirrors: list[str | Mirror] = field(default_factory=list)
    description: str = ""
    sha256: str | None = None
    bytes: int | None = None
    vertices: int | None = None
    lines: int | list[int] | None = None  # several where publishers disagree
    counts_unsure: bool = False
    largest_scc: int | None = None
    sccs: int | None = None
    diameter: int | None = None
    orient: int | None = None
    read: dict[str, object] = field(default_factory=dict)
    citation: str = ""
    note: str = ""

    @property
    def line_counts(self) -> list[int]:
        return [self.lines] if isinstance(self.lines, int) else self.lines or []

    @property
    def has_counts(self) -> bool:
        return self.vertices is not None or bool(self.line_counts)

    def fits(self, vertices: int, lines: object) -> bool:
        lines_fit = not self.line_counts or lines in self.line_counts
        return self.vertices in (None, vertices) and lines_fit

    @property
    def places(self) -> list[str]:
        return [self.url, *(mirror if isinstance(mirror, str) else mirror.url for mirror in self.mirrors)]

    def edition(self, place: object, vertices: int, lines: object) -> Mirror | None:
        """The mirror whose own counts these are. A copy from elsewhere must match its lines."""
        for mirror in (mirror for mirror in self.mirrors if isinstance(mirror, Mirror)):
            is_telling = mirror.lines is not None or (
                without_credentials(mirror.url) == place and mirror.vertices is not None
            )
            if is_telling and mirror.fits(vertices, lines):
                return mirror
        return None

    @property
    def options(self) -> ReadOptions:
        options = schema.build(ReadOptions, {"orient": self.orient} | self.read, f"dataset {self.name}, `read`")
        named_in(options)  # a mistyped format is refused before any download
        return options


@dataclass(frozen=True)
class Member(Dataset):
    """A collection's graph, or one that is named by its address."""

    index: str = ""
    hides_direction: bool = True


@dataclass
class _File:
    collections: dict[str, Collection] = field(default_factory=dict)
    datasets: dict[str, object] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Registry:
    datasets: dict[str, Dataset] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)
    collections: dict[str, Collection] = field(default_factory=dict)

    def find(self, name: str) -> Dataset | None:
        if name.lower() in self.datasets:
            return self.datasets[name.lower()]
        if re.match(r"https?://[^/]", name, re.I):
            return Member(without_credentials(name), name)
        prefix, colon, own_name = name.partition(":")
        collection = self.collections.get(prefix.lower())
        if not colon or collection is None:
            return None
        url, *mirrors = collection.addresses(own_name)
        return Member(
            f"{prefix.lower()}:{own_name}",
            url,
            mirrors=[*mirrors],
            description=collection.description,
            citation=collection.citation,
            index=collection.index,
            hides_direction=collection.hides_direction,
        )

    def expand(self, names: list[str]) -> list[str]:
        """Replace each group by its members, and drop repeats."""
        members = (member for name in names for member in self.groups.get(name.lower(), [name]))
        return list(dict.fromkeys(name.lower() if name.lower() in self.datasets else name for name in members))

    def _add(self, path: Path) -> None:
        content = schema.build(_File, schema.read_yaml(path), str(path))
        for name, fields in content.datasets.items():
            if not re.fullmatch(r"\w[\w.+-]*", name):
                raise InputError(f"{path}: the name {name!r} may hold only letters, digits and . _ + -")
            fields = fields | {"name": name.lower()} if isinstance(fields, dict) else fields
            self.datasets[name.lower()] = schema.build(Dataset, fields, f"{path}, dataset {name}")
        self.groups |= {name.lower(): members for name, members in content.groups.items()}
        self.collections |= {name.lower(): collection for name, collection in content.collections.items()}


def read_registry() -> Registry:
    registry = Registry()
    for path in _files():
        registry._add(path)
    return registry


def may_define(name: str) -> bool:
    """False if the name occurs in no registry at all, which is far quicker to tell than to read them."""
    try:
        return any(name.lower() in path.read_text(encoding="utf-8").lower() for path in _files())
    except (OSError, ValueError):  # reading the registry names the fault
        return True


def _files() -> list[Path]:
    shipped = Path(__file__).with_name("datasets.yaml")  # in a wheel; a checkout keeps it at the top
    own = os.environ.get("SCCBENCH_REGISTRY")
    return [
        shipped if shipped.exists() else Path(__file__).parents[2] / "datasets.yaml",
        *([Path(own).expanduser()] if own else []),
    ]

"""The named datasets and groups: `datasets.yaml`, and the file that SCCBENCH_REGISTRY names."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.support import schema


@dataclass(frozen=True)
class Dataset:
    name: str
    url: str
    mirrors: list[str] = field(default_factory=list)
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
    def options(self) -> ReadOptions:
        return schema.build(ReadOptions, {"orient": self.orient} | self.read, f"dataset {self.name}, `read`")


@dataclass
class _File:
    datasets: dict[str, object] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Registry:
    datasets: dict[str, Dataset] = field(default_factory=dict)
    groups: dict[str, list[str]] = field(default_factory=dict)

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


def read_registry() -> Registry:
    registry = Registry()
    shipped = Path(__file__).with_name("datasets.yaml")  # in a wheel; a checkout keeps it at the top
    registry._add(shipped if shipped.exists() else Path(__file__).parents[2] / "datasets.yaml")
    if own := os.environ.get("SCCBENCH_REGISTRY"):
        registry._add(Path(own).expanduser())
    return registry

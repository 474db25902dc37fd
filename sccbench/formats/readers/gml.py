"""GML: nested lists of keys and values, among which `graph` holds `node` and `edge`."""

import html
import re

import numpy as np

from sccbench.errors import InputError, about
from sccbench.formats.options import ReadOptions
from sccbench.formats.tables import direction
from sccbench.formats.tables.direction import BOTH_WAYS, IS_DIRECTED, UNMARKED
from sccbench.formats.text.lines import Text, decode
from sccbench.graph.edges import Edges
from sccbench.graph.edges.buffer import BATCH, EdgeCollector

# A key with its value, the end of a list, a comment, or else what is out of place.
_ITEM = re.compile(r'\s*+(?:([A-Za-z_][^\s\[\]"]*+)(?:\s++|#.*+)*+("[^"]*+"|\[|[^\s\[\]"]++)|(\])|#.*+|(\S))')
_KEY_AT_END = re.compile(r'[A-Za-z_][^\s\[\]"]*+(?:\s++|#.*+)*+("[^"]*+)?\Z')
_WHOLE = re.compile(r"([-+]?[0-9]{1,18})(\.0*)?")
_LONGEST_STRING = 1 << 26  # characters
_KEPT = frozenset(("id", "source", "target", "directed"))


def read(text: Text, options: ReadOptions) -> Edges:
    with EdgeCollector(text.team, text.name, text.stream.done) as found:
        walk = _Walk(text, found)
        walk.run()
        edges, declared = found.edges()
    with about(text.name):
        listings = np.bincount(declared, minlength=edges.vertices)
        if (listings != 1).any():
            odd = int((listings != 1).argmax())
            raise InputError(f"{'several nodes have' if listings[odd] else 'no node has'} the id {edges.all_ids[odd]}.")
    assumed = direction.undeclared("directed") if walk.default == UNMARKED else None
    marks = np.frombuffer(found.marks, np.uint8)
    direction.apply(edges, marks, BOTH_WAYS if assumed else walk.default, None if options.sets_direction else assumed)
    edges = edges.declared_first(declared)
    edges.reading.ignored = list(walk.attributes)
    if not (walk.has_text_ids or options.names):
        edges.ids = edges.all_ids.astype(np.int64)
    return edges


class _Walk:
    def __init__(self, text: Text, found: EdgeCollector) -> None:
        self.default, self.has_text_ids = UNMARKED, False
        self._text, self._found, self._graphs = text, found, 0
        self._open: list[str] = []
        self._values: dict[str, str] = {}  # of the node or edge that is open
        self.attributes: dict[str, None] = {}

    def run(self) -> None:
        rest, line = "", self._text.line
        for data in self._text.blocks():
            block, rest = rest + decode(data).replace("\x1a", " "), ""
            for item in _ITEM.finditer(block):
                try:
                    if item[4] and _KEY_AT_END.match(block, item.start(4)) and len(block) < _LONGEST_STRING:
                        block, rest = block[: item.start(4)], block[item.start(4) :]
                        break
                    self._take(*item.groups())
                except InputError as error:
                    line += block.count("\n", 0, item.end())
                    raise InputError(f"{self._text.name}, line {line}: {error}") from error
            line += block.count("\n")
        if rest or self._open:
            raise InputError(f"{self._text.name} is cut short: a list or a string is never closed.")

    def _take(self, key: str | None, value: str | None, closing: str | None, stray: str | None) -> None:
        opened = self._open
        if key and value == "[":
            opened.append(key.lower())
            self._graphs += opened == ["graph"]
            if self._graphs > 1:
                raise InputError("a second graph begins; a file must hold one.")
        elif key and value:
            if len(opened) == 2 and key.lower() in _KEPT:
                self._values[key.lower()] = value
            elif len(opened) == 2:
                self.attributes[key] = None
            elif key.lower() == "directed" and opened == ["graph"]:
                self.default = _mark(value)
        elif closing and opened:
            kind = opened.pop()
            if len(opened) == 1:
                self._close(kind if opened == ["graph"] else "")
        elif closing or stray:
            raise InputError(f"expected a key and its value, not {closing or stray!r}.")

    def _close(self, kind: str) -> None:
        found = self._found
        if kind == "node":
            found.vertices.append(self._id("id", "a node"))
        elif kind == "edge":
            found.sources.append(self._id("source", "an edge"))
            found.targets.append(self._id("target", "an edge"))
            found.marks.append(_mark(self._values["directed"]) if "directed" in self._values else UNMARKED)
        self._values.clear()
        if len(found.sources) + len(found.vertices) >= BATCH:
            found.flush()

    def _id(self, key: str, owner: str) -> str:
        value = self._values.get(key, "")
        if number := _WHOLE.fullmatch(value):
            return str(int(number[1]))
        if not value.strip('"'):
            raise InputError(f"{owner} has no {key}.")
        self.has_text_ids = True
        return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), value.strip('"'))


def _mark(value: str) -> int:
    return direction.mark_of(value.strip('"'), IS_DIRECTED)

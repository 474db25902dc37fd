"""JSON: nodes and links as NetworkX and D3 have them, a list of edges alone, or an object of successor lists."""

import json
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from sccbench.errors import InputError, NoEdges, about
from sccbench.formats.dialect.header import choose_columns, id_column, names_the_ends
from sccbench.formats.edges import direction
from sccbench.formats.edges.direction import IS_DIRECTED, ONE_WAY, UNMARKED
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.edge_collector import BATCH, EdgeCollector
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.reading import Reading
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.whole_text import whole_text
from sccbench.support.wording import counted

_SAMPLE_LINKS = 1000
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_UNDECLARED = (
    "it has no `directed`, so each link was taken from its source to its target. "
    "Pass --directed if that is right, or else --undirected."
)


def read(stream: Stream, options: ReadOptions) -> Edges:
    notes: list[str] = []
    text = whole_text(stream, options.encoding, notes)
    with EdgeCollector(stream.team, stream.name, lambda: 0) as found:
        walk = _Walk(found, options, notes)
        with about(stream.name):
            walk.document(_parsed(text))
        del text
        edges = found.edges()[0]
    edges.notes, edges.reading = notes, walk.reading
    edges.set_directions(np.frombuffer(found.marks, np.uint8), walk.default, walk.assumed)
    are_numbers = walk.has_numbers and all(map(_PLAIN_NUMBER.fullmatch, edges.all_ids.tolist()))
    return edges.with_numbers_for_names(insist=True) if are_numbers else edges


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except RecursionError as error:
        raise InputError("its JSON is nested too deeply.") from error
    except ValueError as error:
        raise InputError(
            f"it is not one valid JSON value ({error}). If it is an edge list, pass --format edges."
        ) from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    whole = dict(pairs)
    if len(whole) < len(pairs):
        raise InputError(f"an object has the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} twice.")
    return whole


def _holds_ids(value: object) -> bool:
    return isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)


class _Walk:
    def __init__(self, found: EdgeCollector, options: ReadOptions, notes: list[str]) -> None:
        self._found, self._options, self._notes = found, options, notes
        self.reading, self.default, self.has_numbers = Reading("JSON"), ONE_WAY, False
        self.assumed: str | None = None

    def document(self, document: Any) -> None:
        if isinstance(document, dict) and all(map(_holds_ids, document.values())):
            self._lists(document)
        elif isinstance(document, list):
            self._links(document, None)
        elif isinstance(document, dict) and (key := "links" if "links" in document else "edges") in document:
            if not isinstance(document[key], list) or not isinstance(document.get("nodes", []), list):
                raise InputError(f"`nodes` and `{key}` must be lists.")
            mark = direction.mark_of(document.get("directed"), IS_DIRECTED | {"": UNMARKED}, cure="")
            self.default, self.assumed = (ONE_WAY, _UNDECLARED) if mark == UNMARKED else (mark, None)
            self._links(document[key], document.get("nodes"))
            self.reading.format = "node-link JSON"
        else:
            raise InputError(
                "it is JSON, but neither an object with `nodes` and `links`, nor a list of edges, nor an object of "
                "successor lists."
            )

    def _lists(self, lists: dict[str, list[Any]]) -> None:
        """Of each key's successors; or two of them are columns."""
        lists_a_key = any(isinstance(item, str) and item in lists for items in lists.values() for item in items)
        is_even = len(set(map(len, lists.values()))) == 1
        if self._options.columns or (is_even and not lists_a_key and names_the_ends(list(lists)[:100])):
            if not is_even:
                raise InputError("its lists differ in length, so they are no columns.")
            return self._links([dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)], None)
        if set(lists) in ({"nodes", "links"}, {"nodes", "edges"}) and not (lists.get("links") or lists.get("edges")):
            return self._links([], lists["nodes"])
        self.reading.ends = "key → its list"
        self._found.vertices += [self._name(key, "a key") for key in lists]
        return self._add((key, item, UNMARKED) for key, items in lists.items() for item in items)

    def _links(self, links: list[Any], nodes: list[Any] | None) -> None:
        names, key = self._nodes(nodes or [])
        self._found.vertices += names
        if not links:
            if not names:
                raise NoEdges("it holds no vertices.")
            return
        rows = self._rows(links)
        if names:
            rows = self._among(rows, names, key)
        self._add(rows)

    def _nodes(self, nodes: list[Any]) -> tuple[list[str], str | None]:
        """Their names, and the key that holds those. Nodes with no key that tells them apart are numbered."""
        if not nodes or not all(isinstance(node, dict) for node in nodes):
            names, key = [self._name(node, "a node") for node in nodes], None
        elif (column := id_column(keys := list(nodes[0]))) is not None:
            key = keys[column]
            names = [self._name(node.get(key), "a node") for node in nodes]
            if key != "id" and len(set(names)) < len(names):
                names, key = [self._name(place, "a node") for place in range(len(nodes))], None
        else:
            names, key = [self._name(place, "a node") for place in range(len(nodes))], None
        if len(set(names)) < len(names):
            raise InputError(f"several nodes have the id {Counter(names).most_common(1)[0][0]!r}.")
        return names, key

    def _rows(self, links: list[Any]) -> list[tuple[Any, Any, int]]:
        """Each link's ends and mark."""
        if all(isinstance(link, list) and len(link) > 1 for link in links):
            widths = set(map(len, links))
            if not self._options.columns and (max(widths) > 3 or widths == {len(links)} == {3} or widths == {2, 3}):
                raise InputError(
                    "its rows may be a matrix or lists of successors. If each starts with an edge, pass --columns 1,2."
                )
            links = [dict(zip((f"item {i + 1}" for i in range(len(link))), link, strict=True)) for link in links]
            options = ReadOptions(columns=self._options.columns or "1,2")
        elif all(isinstance(link, dict) for link in links):
            options = self._options
        else:
            raise InputError("each link must be an object with a source and a target, or each a pair.")
        keys = list(dict.fromkeys(key for link in links[:_SAMPLE_LINKS] for key in link))
        columns = choose_columns(keys, options)[0]
        mark, marks = self._marks(links, keys, columns)
        self.reading = Reading.of_columns(keys, columns, mark)
        self.reading.format = "JSON"
        source, target = (keys[column] for column in columns)
        return [(link.get(source), link.get(target), own) for link, own in zip(links, marks, strict=True)]

    def _marks(self, links: list[Any], keys: list[str], ends: tuple[int, int]) -> tuple[int | None, list[int]]:
        column, vocabulary = direction.column_of_marks(
            [] if self._options.sets_direction else keys,
            ends,
            lambda column: (link.get(keys[column]) for link in links[:_SAMPLE_LINKS]),
        )
        if column is None or vocabulary is None:
            return None, [UNMARKED] * len(links)
        return column, [direction.mark_of(link.get(keys[column]), vocabulary) for link in links]

    def _among(self, rows: list[tuple[Any, Any, int]], names: list[str], key: str | None) -> list[tuple[Any, Any, int]]:
        """D3 lets an end be a node's id, its place in the list, or the node itself."""
        if any(isinstance(end, dict) for end in rows[0][:2]):
            rows = [(_id_of(source, key), _id_of(target, key), mark) for source, target, mark in rows]
        ends = [end for row in rows for end in row[:2]]
        are_places = all(type(end) is int and 0 <= end < len(names) for end in ends)
        nodes_are_numbers = self.has_numbers
        unknown = {self._name(end, "an edge") for end in ends}.difference(names)
        if are_places and (unknown or (key != "id" and not nodes_are_numbers)):
            self.reading.ends += " (places in `nodes`)"
            self.has_numbers = nodes_are_numbers
            return [(names[source], names[target], mark) for source, target, mark in rows]
        if unknown:
            self._notes.append(f"`nodes` lacks {counted(len(unknown), 'id')} of the links, such as {min(unknown)!r}.")
        return rows

    def _add(self, rows: Iterable[tuple[Any, Any, int]]) -> None:
        found = self._found
        for source, target, mark in rows:
            found.sources.append(self._name(source, "an edge"))
            found.targets.append(self._name(target, "an edge"))
            found.marks.append(mark)
            if len(found.sources) >= BATCH:
                found.flush()

    def _name(self, value: object, owner: str) -> str:
        """JSON's keys are always text, so `"7"` and `7` are one vertex."""
        if isinstance(value, str) and value:
            return value
        if type(value) is int or (isinstance(value, float) and value.is_integer() and abs(value) <= 2**53):
            self.has_numbers = True
            return str(int(value))
        if isinstance(value, list) and value:  # a tuple of NetworkX's
            return json.dumps(value, ensure_ascii=False)
        if value is None or value == "":
            raise InputError(f"{owner} lacks an id. Remove those that have missing values, or fill them in.")
        raise InputError(f"{owner} has {json.dumps(value)[:60]} for an id, which is neither a whole number nor a name.")


def _id_of(end: object, key: str | None) -> object:
    return end.get(key or "index") if isinstance(end, dict) else end

"""JSON, which holds a graph in any of the shapes of `tables.nested`, and JSON Lines, which holds a record a line."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

from sccbench.errors import InputError, NoEdges, about
from sccbench.formats.options import Doubt, ReadOptions
from sccbench.formats.streams.stream import Stream
from sccbench.formats.tables import nested, traces
from sccbench.formats.tables.advice import advising
from sccbench.formats.tables.header import names_the_ends
from sccbench.formats.tables.reading import advised_edges_of
from sccbench.formats.tables.table import Records, Table, as_typed, partitions_in
from sccbench.formats.text.lines import open_text, whole_text
from sccbench.graph.edges import Edges
from sccbench.jit import Team


def read(stream: Stream, options: ReadOptions) -> Edges:
    team, notes = stream.team, list[str]()
    with about(stream.name):
        document = _parsed(whole_text(stream, options.encoding, notes), _decoder(options))

        def attempt(tried: ReadOptions, _: Doubt) -> Edges:
            edges = _edges_in(team, document, tried)
            if not traces.share_of_both(team, edges):  # any object of lists would pass
                raise NoEdges
            return edges

        with advising(team, options, attempt):
            edges = _edges_in(team, document, options)
    edges.notes += notes
    edges.reading.part = options.member or ""
    return edges


def _edges_in(team: Team, document: Any, options: ReadOptions) -> Edges:
    value = nested.member_of(document, options.member or "")
    table = nested.table_in(team, value, options) if isinstance(value, list | dict) else None
    if table is None and isinstance(value, dict):
        table = _of_object(team, value, options)
    if table is None:
        raise Doubt(
            "it is JSON, but neither an object with `nodes` and `links`, nor a list of edges, nor an object of "
            "successor lists or of records. --member takes the path to a graph within it.",
            *[] if options.member else nested.members(value),
        )
    edges = advised_edges_of(table, options)
    edges.reading.may_hide_missing &= table.titles != nested.KEY_AND_LIST.split(",")
    return edges


def _of_object(team: Team, value: dict[str, Any], options: ReadOptions) -> Table | None:
    notes: list[str] = []
    are_lists = all(isinstance(own, list) for own in value.values())
    are_objects = all(isinstance(own, dict) for own in value.values())
    are_successors = are_objects and (options.columns or nested.lists_a_key(value))
    if are_lists and nested.are_columns(value, options, notes, is_json=True):
        if len(set(map(len, value.values()))) > 1:
            raise InputError("its lists differ in length, so they are no columns.")
        table = Records(team, list(value), zip(*value.values(), strict=True))
    elif are_successors or (are_lists and {list, dict}.isdisjoint(map(type, chain(*value.values())))):
        table = Records(team, nested.KEY_AND_LIST.split(","), ((key, list(own)) for key, own in value.items()))
        table.ends = 0, 1
    elif names_the_ends(list(value)):  # JSON Lines of one line
        table = Records(team, None, [value])
    else:
        return None
    table.notes = notes
    return table


def read_lines(stream: Stream, options: ReadOptions) -> Edges:
    return read_parts(stream.team, lambda: [stream], stream.name, options)


def read_parts(team: Team, parts: Callable[[], Iterable[Stream]], name: str, options: ReadOptions) -> Edges:
    with about(name):
        table = Records(team, None, _records(parts(), name, options))
        table.label = "JSON Lines"
        return advised_edges_of(table, options)


def _records(parts: Iterable[Stream], folder: str, options: ReadOptions) -> Iterator[dict[str, Any]]:
    decoder = _decoder(options)
    for stream in parts:
        implied = {key: as_typed(own) for key, own in partitions_in(stream.name.removeprefix(folder)).items()}
        with open_text(stream, options.encoding) as text:
            for line in filter(str.strip, text.lines()):
                try:
                    record = _parsed(line.rstrip("\n\x1a") or "{}", decoder)
                except InputError as error:
                    raise text.error(str(error), line=line) from None
                if not isinstance(record, dict):
                    raise text.error("expected an object.", line=line)
                yield from [record | implied] if record else []


def _parsed(text: str, decoder: json.JSONDecoder) -> Any:
    try:
        return decoder.decode(text)
    except InputError:
        raise
    except RecursionError as error:
        raise InputError("its JSON is nested too deeply.") from error
    except ValueError as error:
        raise InputError(f"it is not one valid JSON value ({error}).") from error


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    whole = dict(pairs)
    if len(whole) < len(pairs):
        raise InputError(f"an object has the key {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} twice.")
    return whole


def _decoder(options: ReadOptions) -> json.JSONDecoder:
    return json.JSONDecoder(object_pairs_hook=_without_repeats, parse_float=getattr(options, "parse_float", None))

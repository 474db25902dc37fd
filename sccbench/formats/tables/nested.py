"""The table in a value of nested lists and objects, whether it came as JSON or as Python's own."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Set, Sized
from copy import copy
from itertools import chain, islice
from numbers import Number
from typing import Any

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.options import Cure, Note, ReadOptions
from sccbench.formats.tables.choosing import is_matrix, plan_for
from sccbench.formats.tables.direction import FORWARD, IS_DIRECTED, UNMARKED, mark_of
from sccbench.formats.tables.header import Row, id_column, names_the_ends
from sccbench.formats.tables.table import LISTS, SAMPLE_ROWS, Records, Table, as_text
from sccbench.jit import Team
from sccbench.support.wording import counted

KEY_AND_LIST = "key,list"  # as `--columns`, it says that each key's list has its successors
FIELDS_AS_SUCCESSORS = Note(
    "the keys of its inner dictionaries were read as successors, but they look like the fields of records. "
    "--member takes the path to a graph within it.",
    Cure("they are successors", columns=KEY_AND_LIST),
)
_MATRIX_OF_OBJECTS = Note(
    "it was read as a matrix whose outer keys are the sources, but pandas puts the targets there by default.",
    Cure("they are the sources", directed=True),
)
_IF_EDGES = "If each is an edge, name its ends with --columns."
_LOOKED_AT = 100  # keys, and entries of each list
_PAIRED_TITLES = re.compile(r"\w+[eo]r,\w+e[ed]|u,v|x,y|left,right|.*,(parent|child|dep|import|requ|need|uses|next).*")
_UNDECLARED = (
    "it has no `directed`, so each link was taken from its source to its target. "
    "Pass --directed if that is right, or else --undirected."
)
_MOST_PATHS, _DEEPEST_PATH = 40, 4


def member_of(value: Any, path: str) -> Any:
    """The value at keys or positions from 1, with dots or slashes between them. A key may hold those too."""
    rest = path.strip("/")
    while rest:
        count = len(value) if isinstance(value, list) else 0
        keys = list(value if isinstance(value, Mapping) else range(1, count + 1))
        fitting = [key for key in keys if re.match(rf"{re.escape(str(key))}($|[./])", rest)]
        if not fitting:
            held = ", ".join(map(str, islice(keys, 8))) or "nothing"
            raise InputError(f"it holds no {path!r}. In the place of {rest!r} it has: {held}.")
        key = max(fitting, key=lambda key: len(str(key)))
        value, rest = value[key if isinstance(value, Mapping) else key - 1], rest[len(str(key)) + 1 :]
    return value


def members(value: Any) -> list[Cure]:
    """A cure for each of the outermost lists and objects in a value."""
    found: list[tuple[str, Any]] = [("", value)]
    for path, outer in found:
        if isinstance(outer, Mapping) and len(outer) < _MOST_PATHS > len(found) and path.count(".") < _DEEPEST_PATH:
            found += ((f"{path}.{key}", own) for key, own in outer.items() if own and isinstance(own, dict | list))
    return [Cure(f"the graph is in {path[1:]!r}", member=path[1:]) for path, _ in found[1:_MOST_PATHS]]


def table_in(team: Team, value: Any, options: ReadOptions) -> Table | None:
    """That of a list of records or rows, of nodes and links, or of an object of records."""
    if isinstance(value, list):
        return _of_links(team, value, options)
    links = value.get("links", value.get("edges"))
    if isinstance(links, list):
        lists_ids = all(np.iterable(own) and not any(isinstance(v, dict | list) for v in own) for own in value.values())
        if not lists_ids or (not links and len(value) == 2 and "nodes" in value):
            return _of_nodes_and_links(team, value, links, options)
    return _of_keyed_records(team, value, options)


def _of_links(team: Team, links: list[Any], options: ReadOptions) -> Table:
    if all(issubclass(kind, Mapping) for kind in set(map(type, links))):
        return Records(team, list(dict.fromkeys(chain.from_iterable(links))) or ["source", "target"], links)
    if not all(isinstance(link, list) and len(link) > 1 for link in links):
        raise InputError("each link must be an object with a source and a target, or each a pair.")
    widths = set(map(len, links))
    table = Records(team, [""] * max(widths), links)
    if not options.columns and (max(widths) > 3 or widths == {len(links)} == {3} or widths == {2, 3}):
        if not is_matrix(table := Records(team, list(map(as_text, links[0])), links[1:])):
            raise InputError(f"its rows may be a matrix, paths, or lists of successors. {_IF_EDGES}")
    elif not options.columns and widths == {3} and _may_be_paths(table.sample):
        table.notes.append(f"its rows may be paths or cycles, but only two names of each were read. {_IF_EDGES}")
    return table


def _may_be_paths(columns: list[list[Any]]) -> bool:
    """A third column of labels would repeat itself more, beside two that share their names."""
    if not all(isinstance(cell, str) for own in columns for cell in own):
        return False
    first, second, third = map(set, columns)
    return 2 * len(third) > len(second) and not first & second


def _of_nodes_and_links(team: Team, graph: Mapping[str, Any], links: list[Any], options: ReadOptions) -> Table:
    """As NetworkX and D3 write them. D3 lets an end be a node's id, its place in the list, or the node itself."""
    if not isinstance(nodes := graph.get("nodes", []), list):
        raise InputError("`nodes` must be a list.")
    table, (ids, key) = _of_links(team, links, options), _ids_of(nodes)
    if not options.columns and {"source", "target"} <= set(table.titles):
        table.ends = table.titles.index("source"), table.titles.index("target")
    if ids and links:
        plan = plan_for(table, options)
        ends = list(chain.from_iterable(table.rows(list(plan.ends))))
        if are_nodes := dict in (kinds := set(map(type, ends))):
            ends = [end.get(key or "index") if isinstance(end, dict) else end for end in ends]
        unknown = set(map(as_text, ends if are_nodes or list in kinds else set(ends))) - {"", *map(as_text, ids)}
        may_be_places = unknown or (key != "id" and not any(isinstance(own, Number) for own in ids))
        if are_places := may_be_places and all(type(end) is int and 0 <= end < len(ids) for end in ends):
            ends = [ids[end] for end in ends]
        elif unknown and not any(plan.lists):
            plan.notes.append(f"`nodes` lacks {counted(len(unknown), 'id')} of the links, such as {min(unknown)!r}.")
        if are_nodes or are_places:
            links, keys = list(map(copy, links)), [table.titles[end] or end for end in plan.ends]
            for at, end in enumerate(ends):
                links[at // 2][keys[at % 2]] = end
        notes, table = table.notes + plan.notes, Records(team, table.titles, links)
        table.ends, table.notes = plan.ends, notes
    table.declared, table.label = ids, "node-link JSON"
    table.default = mark_of(graph.get("directed"), IS_DIRECTED | {"": UNMARKED})
    if table.default == UNMARKED:
        table.default, table.default_warning = FORWARD, _UNDECLARED
    return table


def _ids_of(nodes: list[Any]) -> tuple[list[Any], str | None]:
    """And the key that holds those. Nodes with no key that tells them apart are numbered."""
    ids, key = nodes, None
    if nodes and all(isinstance(node, dict) for node in nodes):
        column = id_column(keys := list(nodes[0]))
        key = "id" if "id" in keys else None if column is None else keys[column]
        ids = [node.get(key) for node in nodes]
        if key != "id" and (key is None or len(set(map(as_text, ids))) < len(ids)):
            ids, key = list(range(len(nodes))), None
    if None in ids or "" in ids:
        raise InputError("a node lacks an id. Remove those that have missing values, or fill them in.")
    if len(counts := Counter(map(as_text, ids))) < len(ids):
        raise InputError(f"several nodes have the id {counts.most_common(1)[0][0]!r}.")
    return ids, key


def is_sequence(value: object) -> bool:
    return isinstance(value, Sized) and isinstance(value, Iterable) and not isinstance(value, str | Set | Mapping)


def are_columns(lists: Mapping[Any, Any], options: ReadOptions, notes: list[str], is_json: bool = False) -> bool:
    """Whether the lists under these keys are columns. If not, they are each key's successors.

    In JSON, whose keys are always text, names may have numbers for successors. In Python they may not.
    """
    if options.columns:
        return options.columns != KEY_AND_LIST or {"key", "list"} <= set(lists)
    if not 2 <= len(lists) <= _LOOKED_AT or not all(isinstance(k, str) and is_sequence(v) for k, v in lists.items()):
        return False
    heads = [[item for item in islice(own, SAMPLE_ROWS) if isinstance(item, str | Number)] for own in lists.values()]
    is_even, has_key = len(set(map(len, lists.values()))) == 1, [any(item in lists for item in own) for own in heads]
    ends = Row.of(titles := list(lists)).ends()
    pair = ",".join(titles[end] for end in ends or (0, 1))
    as_columns, as_lists = Cure("they are columns", columns=pair), Cure("they are successors", columns=KEY_AND_LIST)
    if is_even and sorted(map(str, heads[0])) == sorted(titles[1:]) and not any(has_key[1:]) and len(titles) > 2:
        return True  # a labelled matrix
    if ends and not any(has_key[end] for end in ends) and (is_even or not (is_json or any(has_key))):
        return True
    if not is_even or not heads[0] or all(re.fullmatch(r"-?[0-9]+", key) for key in lists):
        return False
    if any(has_key) and (not ends or all(item in lists for item in chain(*heads))):
        return False
    if isinstance(heads[0][0], Number) and not is_json:
        return True
    if _PAIRED_TITLES.fullmatch(pair.lower()) or any(len(set(head)) < len(head) for head in heads):
        notes.append(Note("its lists were read as columns.", as_columns, as_lists))
        return True
    notes.append(Note("its lists were read as each key's successors, but they may be columns.", as_lists, as_columns))
    return False


def _of_keyed_records(team: Team, records: Mapping[Any, Any], options: ReadOptions) -> Table | None:
    """The table of an object of records, if a field names other keys or is asked for. Its first column is `key`."""
    if not records or options.columns == KEY_AND_LIST or not all(isinstance(own, Mapping) for own in records.values()):
        return None
    fields = list(dict.fromkeys(chain.from_iterable(islice(records.values(), SAMPLE_ROWS))))
    is_square = len(fields) > 1 and all(own.keys() == records.keys() for own in records.values())
    if is_square and all(isinstance(entry, Number | None) for own in records.values() for entry in own.values()):
        rows = [(key, [to for to, entry in own.items() if entry and entry == entry]) for key, own in records.items()]
        table = Records(team, KEY_AND_LIST.split(","), rows)
        table.ends, table.notes = (0, 1), [] if options.sets_direction else [_MATRIX_OF_OBJECTS]
        return table
    if not all(isinstance(field, str) for field in fields) or (not options.columns and lists_a_key(records)):
        return None
    if not (options.columns or _name_each_other(records) or names_the_ends(fields[:_LOOKED_AT])):
        return None
    fields = list(dict.fromkeys(chain.from_iterable(records.values())))
    return Records(team, ["key", *fields], ([key, *map(record.get, fields)] for key, record in records.items()))


def lists_a_key(lists: Mapping[Any, Any]) -> bool:
    return any(item in lists for items in lists.values() for item in items if isinstance(item, str | int))


def _name_each_other(records: Mapping[Any, Mapping[str, Any]]) -> bool:
    for key, record in islice(records.items(), SAMPLE_ROWS):
        for value in record.values():
            items = value if isinstance(value, LISTS) else [value] * isinstance(value, str)
            if any(isinstance(item, str | int) and item != key and item in records for item in items):
                return True
    return False

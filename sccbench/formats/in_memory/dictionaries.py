"""A dictionary of columns, or of successor lists, and telling which it is."""

import re
from collections.abc import Iterable, Mapping, Set, Sized
from itertools import islice
from numbers import Number
from typing import Any

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.dialect.header import names_the_ends
from sccbench.formats.in_memory import tables
from sccbench.formats.in_memory.columns import Column, Ends, column_of_list
from sccbench.formats.in_memory.tables import Choice

_LOOKED_AT = 100  # entries of each list, for the dictionary's own keys
_CURES = "For columns, pass it to `load` with columns=(source, target). For successors, make each list a set."


def ends_of(dictionary: Mapping[Any, Any], choice: Choice) -> Ends:
    table = tables.of_columns(list(dictionary), dictionary)
    if choice is not None:
        return table.ends(choice)
    if len(dictionary) < 2 or not all(isinstance(k, str) and _is_sequence(v) for k, v in dictionary.items()):
        return _of_successors(dictionary)
    is_even = len(set(map(len, dictionary.values()))) == 1
    has_header = len(dictionary) <= _LOOKED_AT and names_the_ends(list(dictionary))
    if not _lists_its_own_keys(dictionary):
        if has_header:
            return table.ends(None)
        if all(re.fullmatch(r"-?[0-9]+", key) for key in dictionary) and _holds_numbers(dictionary):
            raise InputError(
                "the dictionary's keys are numbers as text, as JSON leaves them, but its lists hold numbers. For "
                "successors, pass {int(key): value for key, value in dictionary.items()}. For columns, pass it to "
                "`load` with columns=(source, target)."
            )
        if is_even and len(next(iter(dictionary.values()))):
            return _as_columns_if_possible(dictionary, table)
    elif is_even and (has_header or len(dictionary) == 2) and not _lists_only_its_own_keys(dictionary):
        raise InputError(f"this dictionary may be of columns or of successor lists. {_CURES}")
    return _of_successors(dictionary)


def _is_sequence(value: object) -> bool:
    return isinstance(value, Sized) and isinstance(value, Iterable) and not isinstance(value, str | Set | Mapping)


def _lists_its_own_keys(dictionary: Mapping[str, Any]) -> bool:
    entries = (entry for values in dictionary.values() for entry in islice(values, _LOOKED_AT))
    return any(isinstance(entry, str) and entry in dictionary for entry in entries)


def _lists_only_its_own_keys(dictionary: Mapping[str, Any]) -> bool:
    return all(isinstance(entry, str) and entry in dictionary for values in dictionary.values() for entry in values)


def _holds_numbers(dictionary: Mapping[str, Any]) -> bool:
    return any(isinstance(entry, Number) for values in dictionary.values() for entry in islice(values, 1))


def _as_columns_if_possible(dictionary: Mapping[str, Any], table: tables.Table) -> Ends:
    """The keys do not say which are the ends."""
    try:
        ends = table.ends(None)
    except InputError as error:
        raise InputError(f"{error} If it is a dictionary of successors, make each list a set.") from None
    if ends.sources.kind == "text":
        first, second = islice(dictionary, 2)
        ends.notes = (f"the dictionary was read as the columns {first!r} and {second!r}. {_CURES}",)
    return ends


def _of_successors(dictionary: Mapping[Any, Any]) -> Ends:
    keys, targets, ends = list(dictionary), list[object](), list[int]()
    for key, successors in dictionary.items():
        if not np.iterable(successors) or isinstance(successors, str | bytes):
            raise InputError(
                f"the successors of {key!r} must be a list or a set, not {type(successors).__name__}. "
                "If each key has one successor, pass dictionary.items()."
            )
        targets.extend(successors)
        ends.append(len(targets))
    owners = np.repeat(np.arange(len(keys)), np.diff(np.array([0, *ends])))
    declared = column_of_list(keys, lambda row: f"key {row:,} (counting from 0)")
    sources = Column(declared.values[owners], declared.kind, lambda row: declared.place(int(owners[row])))
    return Ends(sources, column_of_list(targets, lambda row: f"the list of {keys[owners[row]]!r}"), declared)

"""A kernel's argument types, read from its annotations, so that it can be compiled before anything calls it.

A compiled kernel is called through its *entry*, a C function that takes the address of some 64-bit *words*. They hold
the arguments in order: a number is one word, an array is its address and then its shape, and a tuple is its fields.
The entry writes the results over the first words, and returns 0, or -1 if the kernel raised.

The entry of a loop's *block* takes three more numbers: the worker, start and stop. The block is given the last two or
all three as its *leading* arguments. This entry leaves the words alone, and returns the block's count, or -1.
"""

import itertools
import typing
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

MOST_RESULTS = 4


class ArrayOf(NamedTuple):
    """A contiguous array."""

    element: str
    dimensions: int
    is_read_only: bool  # then a writable one fits too


class TupleOf(NamedTuple):
    name: type
    fields: "Signature"


Kind = type | ArrayOf | TupleOf  # the types are `int`, `bool` and `float`
Signature = tuple[Kind, ...]


def declared_by(annotations: Iterable[object]) -> list[Signature]:
    """One for each choice among the unions. There is none if an annotation is missing, or is a bare `Array`."""
    return list(itertools.product(*map(_choices, annotations)))


def _choices(annotation: object) -> list[Kind]:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Union:
        return [kind for part in parts for kind in _choices(part)]
    if origin is typing.Annotated:
        _, element, *notes = parts
        return [ArrayOf(element, 1 + notes.count("rows"), "read-only" in notes)]
    if isinstance(annotation, type) and issubclass(annotation, tuple):
        return [TupleOf(annotation, fields) for fields in declared_by(annotation.__annotations__.values())]
    return [kind for kind in (int, bool, float) if kind is annotation]


def kind_of(value: object) -> Kind:
    if isinstance(value, tuple):
        return TupleOf(type(value), tuple(map(kind_of, value)))
    if isinstance(value, np.ndarray):
        if not (value.flags.c_contiguous and value.dtype.isnative and value.dtype.kind in "biuf"):
            raise TypeError(
                f"a kernel takes contiguous arrays of numbers, not {value.dtype} at strides {value.strides}"
            )
        return ArrayOf(value.dtype.name, value.ndim, not value.flags.behaved)
    for kind, in_numpy in ((bool, np.bool_), (int, np.integer), (float, np.floating)):
        if isinstance(value, (kind, in_numpy)):
            return kind
    raise TypeError(f"a kernel takes no {type(value).__name__}")

"""A kernel's argument types, read from its annotations, so that it can be compiled before anything calls it."""

import itertools
import typing
from collections.abc import Iterable, Sequence

import numpy as np
from numba import from_dtype, types
from numba.core.registry import cpu_target
from numba.core.typeconv import Conversion

Signature = tuple[types.Type, ...]

_SCALARS: dict[object, types.Type] = {int: types.int64, bool: types.boolean, float: types.float64}


def declared_by(annotations: Iterable[object]) -> list[Signature]:
    """One for each choice among the unions. There is none if an annotation is missing, or is a bare `Array`."""
    return list(itertools.product(*map(_choices, annotations)))


def fitting(declared: Sequence[Signature], given: Signature) -> Signature:
    """The first signature that takes the `given` types without loss; or else those."""
    return next((own for own in declared if _takes(types.Tuple(own), types.Tuple(given))), given)


def _takes(own: types.Type, given: types.Type) -> bool:
    if isinstance(own, types.BaseTuple):  # numba converts no named tuple, but its wrappers read one field by field
        is_alike = isinstance(given, types.BaseTuple) and len(own) == len(given)
        return is_alike and all(map(_takes, own, given))
    conversion = cpu_target.typing_context.can_convert(given, own)
    return conversion is not None and conversion <= Conversion.safe


def _choices(annotation: object) -> list[types.Type]:
    origin, parts = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Union:
        return [kind for part in parts for kind in _choices(part)]
    if origin is typing.Annotated:
        _, element, *notes = parts
        dimensions = 1 + notes.count("rows")
        return [types.Array(from_dtype(np.dtype(element)), dimensions, "C", readonly="read-only" in notes)]
    if isinstance(annotation, type) and issubclass(annotation, tuple):
        fields = declared_by(annotation.__annotations__.values())
        return [types.BaseTuple.from_types(kinds, annotation) for kinds in fields]
    return [_SCALARS[annotation]] if annotation in _SCALARS else []

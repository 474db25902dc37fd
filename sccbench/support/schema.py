"""Reading YAML and JSON into dataclasses, with errors that name the field."""

import dataclasses
import functools
import types
import typing
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from sccbench.errors import InputError, unknown

T = TypeVar("T")
_hints_of: Callable[[type], dict[str, type]] = functools.cache(typing.get_type_hints)


def read_yaml(path: Path) -> dict[str, object]:
    import yaml

    try:
        content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error
    except Exception as error:  # PyYAML lets through whatever making a date or a tagged value raises
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold `name: value` pairs.")
    return content or {}


def build(kind: type[T], fields: object, where: str, ignore_unknown: bool = False) -> T:
    """An instance of the dataclass `kind`, once every field is known, present if required, and of its type."""
    if not isinstance(fields, dict):
        raise InputError(f"{where}: expected `field: value` pairs.")
    hints, values = _hints_of(kind), {}
    for name, value in fields.items():
        if name not in hints:
            if ignore_unknown:
                continue
            raise InputError(f"{where}: {unknown('field', str(name), hints)}")
        if not _fits(value, hints[name]):
            expected = hints[name].__name__ if isinstance(hints[name], type) else hints[name]
            raise InputError(f"{where}: `{name}` must be {expected}, not {value!r}.")
        values[name] = _with_records(value, hints[name], f"{where}, in `{name}`", ignore_unknown)
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        required = field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING
        if required and field.name not in fields:
            raise InputError(f"{where}: `{field.name}` is missing.")
    return kind(**values)


def _fits(value: object, kind: type) -> bool:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return any(_fits(value, part) for part in parts)
    if origin is list:
        return isinstance(value, list) and all(_fits(item, parts[0]) for item in value)
    if origin is dict:
        return isinstance(value, dict) and all(_fits(k, parts[0]) and _fits(v, parts[1]) for k, v in value.items())
    if dataclasses.is_dataclass(kind):
        return isinstance(value, dict)
    if isinstance(value, bool):
        return kind in (bool, object)
    return isinstance(value, (int, float) if kind is float else kind)


def _with_records(value: object, kind: type, where: str, ignore_unknown: bool) -> object:
    """`value`, which fits `kind`, with a dataclass for each mapping that stands for one."""
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return _with_records(value, next(part for part in parts if _fits(value, part)), where, ignore_unknown)
    if origin is list and isinstance(value, list):
        return [_with_records(item, parts[0], where, ignore_unknown) for item in value]
    if origin is dict and isinstance(value, dict):
        return {key: _with_records(item, parts[1], where, ignore_unknown) for key, item in value.items()}
    return build(kind, value, where, ignore_unknown) if dataclasses.is_dataclass(kind) else value

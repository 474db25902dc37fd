"""Reading users' YAML into dataclasses, with errors that name the field."""

import dataclasses
import types
import typing
from pathlib import Path
from typing import Any, TypeVar

from sccbench.errors import InputError, unknown

T = TypeVar("T")


def read_yaml(path: Path) -> dict[str, Any]:
    import yaml

    try:
        content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error
    except yaml.YAMLError as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from error
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold `name: value` pairs.")
    return content or {}


def _fits(value: Any, kind: Any) -> bool:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is types.UnionType:
        return any(_fits(value, part) for part in parts)
    if origin is list:
        return isinstance(value, list) and all(_fits(item, parts[0]) for item in value)
    if origin is dict:
        return isinstance(value, dict) and all(_fits(k, parts[0]) and _fits(v, parts[1]) for k, v in value.items())
    if isinstance(value, bool):
        return kind in (bool, Any)
    return kind is Any or isinstance(value, (int, float) if kind is float else kind)


def build(kind: type[T], fields: Any, where: str) -> T:
    """An instance of the dataclass `kind`, once every field is known, present if required, and of its type."""
    if not isinstance(fields, dict):
        raise InputError(f"{where}: expected `field: value` pairs.")
    hints = typing.get_type_hints(kind)
    for name, value in fields.items():
        if name not in hints:
            raise InputError(f"{where}: {unknown('field', str(name), hints)}")
        if not _fits(value, hints[name]):
            expected = hints[name].__name__ if isinstance(hints[name], type) else hints[name]
            raise InputError(f"{where}: `{name}` must be {expected}, not {value!r}.")
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        if field.name not in fields and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{where}: `{field.name}` is missing.")
    return kind(**fields)

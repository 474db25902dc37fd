"""The errors that users are meant to read: each names its cause and, where there is one, the cure."""

import importlib.util
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class SccbenchError(Exception):
    """Something that was asked for could not be done."""


class InputError(SccbenchError, ValueError):
    """A file, array or registry does not hold what it should."""


class NoEdges(InputError):
    """A list of edges is empty."""


class MissingId(InputError):
    """A row of a table lacks its source or its target."""


class CutShort(InputError):
    """A file holds fewer edges than its header says."""


class WebPage(InputError):
    """A host sent a page for people in place of the file."""


class UsageError(SccbenchError, ValueError):
    """A name or an option is wrong."""


class CannotRun(SccbenchError):
    """An algorithm cannot take this graph on this machine. A sweep records it as skipped."""


class Aside(str):
    """A warning about a source that has no bearing on how its rows are laid out."""


def suggestion(name: str, known: Iterable[str]) -> str:
    import difflib

    by_lower_case = {other.lower(): other for other in known}
    close = difflib.get_close_matches(name.lower(), list(by_lower_case), n=1, cutoff=0.65)
    return f"Did you mean {by_lower_case[close[0]]!r}?" if close else ""


def unknown(kind: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a mistyped name, with the nearest right one."""
    names = sorted(known)
    cure = suggestion(name, names) or f"Choose from: {', '.join(names) or 'nothing yet'}."
    return UsageError(f"unknown {kind} {name!r}. {cure}")


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Say what an `InputError` from the block is about."""
    try:
        yield
    except InputError as error:
        if not str(error).startswith(tuple(subject + sign for sign in ":, /")):
            error.args = (f"{subject}: {error}",)
        raise


def require_module(module: str, extra: str, needed_by: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise CannotRun(f"{needed_by} needs {module}. In sccbench's checkout, run: pip install '.[{extra}]'")

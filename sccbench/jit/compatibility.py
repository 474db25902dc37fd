"""This package uses numba's internals. With a numba in which they have changed, it says so."""

from collections.abc import Iterator
from contextlib import contextmanager

from sccbench.errors import SccbenchError

NEWEST_TRIED = (0, 68)
SUPPORTED = "numba>=0.68,<0.69"  # as in pyproject.toml


def is_untried() -> bool:
    return _installed() > NEWEST_TRIED


def _installed() -> tuple[int, ...]:
    import numba

    return tuple(map(int, numba.__version__.split(".")[:2]))


@contextmanager
def blaming_numba() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, SccbenchError) or not _is_numbas_fault(error):
            raise
        cause = str(error).strip().partition("\n")[0]
        raise SccbenchError(
            f"sccbench cannot work with the installed numba ({type(error).__name__}: {cause}). "
            f"Run: pip install '{SUPPORTED}'"
        ) from error


def _is_numbas_fault(error: Exception) -> bool:
    """It cannot be imported, is of another version than the one that was tried, or lacks something that it had."""
    try:
        if _installed() != NEWEST_TRIED:
            return True
    except Exception:
        return True
    lacking = getattr(getattr(error, "obj", None), "__name__", "") if isinstance(error, AttributeError) else ""
    lacking = (error.name or "") if isinstance(error, ImportError) else lacking
    return lacking.startswith(("numba", "llvmlite"))

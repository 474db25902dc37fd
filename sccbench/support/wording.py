"""Counts, sizes and exit statuses in sentences."""

import signal
from collections.abc import Iterable

_MOST_NAMED = 12
_WINDOWS_CRASHES = {0xC0000005: "an access violation", 0xC00000FD: "a stack overflow", 0xC0000409: "an abort"}


def counted(count: int, one: str, several: str | None = None) -> str:
    """As in `counted(3, "edge")`, or with a verb, `counted(3, "edge is", "edges are")`."""
    return f"1 {one}" if count == 1 else f"{count:,} {several or f'{one}s'}"


def listed(names: Iterable[str], separator: str = ", ") -> str:
    distinct = list(dict.fromkeys(names))
    if len(distinct) > _MOST_NAMED:
        return f"{separator.join(distinct[:_MOST_NAMED])} and {len(distinct) - _MOST_NAMED} more"
    return separator.join(distinct)


def format_bytes(count: float) -> str:
    for unit in ("B", "KiB", "MiB", "GiB", "TiB"):
        if count < 1024 or unit == "TiB":
            break
        count /= 1024
    return f"{count:,.0f} B" if unit == "B" else f"{count:,.1f} {unit}"


def how_it_ended(status: int) -> str:
    """A shell reports a signal as 128 more than its number."""
    valid = signal.valid_signals()
    names = {known.value: f"{known.name} ({signal.strsignal(known)})" for known in signal.Signals if known in valid}
    if status < 0 or status in _WINDOWS_CRASHES:
        return f"died of {_WINDOWS_CRASHES.get(status) or names.get(-status, f'signal {-status}')}"
    return f"ended with status {status}" + (
        f", a shell's sign of {names[status - 128]}" if status - 128 in names else ""
    )

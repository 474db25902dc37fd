"""Names in Graphviz's DOT, in which each stays text."""

import re

from sccbench.errors import InputError
from sccbench.support.escaping import printable

_LAST_BACKSLASH = re.compile(r'\\(?=["\r\n]|$)')


def quoted(name: object) -> str:
    """In quotes, a backslash escapes a quote or a line end, and nothing escapes it. In angle brackets it is itself."""
    text = str(name)
    if "\0" in text:
        raise InputError(f"the name {text[:60]!r} holds a zero byte, which DOT cannot; write CSV instead.")
    parts = text.split("\\") if _LAST_BACKSLASH.search(text) else [text]
    return " + <\\> + ".join('"' + part.replace('"', '\\"') + '"' for part in parts)


def label(text: str) -> str:
    """Graphviz would read a backslash or an entity in it."""
    return '"' + printable(text).replace("\\", "\\\\").replace("&", "&amp;").replace('"', '\\"') + '"'


def vertex(name: object) -> str:
    """Its statement, with a label if Graphviz would draw the name as something else."""
    text = str(name)
    is_plain = text.isprintable() and not re.search(r"[\\&]|^%", text)
    return f"{quoted(text)};" if is_plain else f"{quoted(text)} [label={label(text)}];"

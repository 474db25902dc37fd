"""Different names that a reader of the file could not tell apart, and names that look like a missing value."""

import re
import unicodedata
from collections.abc import Iterator

import numpy as np

from sccbench.graph.strings import PackedStrings
from sccbench.support.wording import counted

_CHUNK = 1 << 16  # names
_MAYBE_MISSING = ("NaN", "nan", "None", "null", "N/A", "n/a", "(null)")
_UNSEEN = re.compile("[\xad\u200b\u200e\u200f\u2060\ufeff]")
_ODD_SPACE = re.compile("[\t\xa0\u2000-\u200a\u202f\u205f]")
_HYPHEN = re.compile("[\u2010\u2011]")


def remark_on(names: PackedStrings) -> list[str]:
    if names.text.min(initial=0xFF) > ord(" ") and names.text.max(initial=0) < 0x80:
        return []
    odd: dict[str, list[str]] = {}
    for chunk in _chunks(names):
        if (seen := _as_seen(chunk)) != chunk:
            for name, look in zip(chunk.split("\0"), seen.split("\0"), strict=True):
                if look != name:
                    odd.setdefault(look, []).append(name)
    for chunk in _chunks(names) if odd else ():
        for name in odd.keys() & chunk.split("\0"):
            odd[name].append(name)
    alike = [sorted(group) for group in odd.values() if len(group) > 1]
    if not alike:
        return []
    first, second = min(alike)[:2]
    some_have = counted(len(alike), "name has", "names have")
    return [f"{some_have} a twin that looks the same but is another vertex, as {first!a} and {second!a}."]


def remark_on_missing(names: PackedStrings) -> list[str]:
    """For text in which a missing value has no form of its own. NA is left out: it is a continent and a country."""
    short = names.spans.chosen(np.diff(names.offsets) <= max(map(len, _MAYBE_MISSING))).packed()
    found = [word for word in _MAYBE_MISSING if word in short]
    return [f"{found[0]!r} was read as a name. If it marks a missing value, remove those rows."] if found else []


def _chunks(names: PackedStrings) -> Iterator[str]:
    """With a zero before and after each name."""
    for start in range(0, len(names), _CHUNK):
        yield "\0" + str(names.spans.chosen(slice(start, start + _CHUNK)).packed(gap=1).text.data, "utf-8")


def _as_seen(text: str) -> str:
    if not text.isascii():
        text = _HYPHEN.sub("-", _UNSEEN.sub("", unicodedata.normalize("NFC", text)))
    text = _ODD_SPACE.sub(" ", text)
    while "  " in text:
        text = text.replace("  ", " ")
    return text.replace("\0 ", "\0").replace(" \0", "\0")

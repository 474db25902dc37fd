"""The traces that a misreading leaves in the names of a graph, whatever its format."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from sccbench.errors import Aside
from sccbench.formats.options import Cure, ReadOptions
from sccbench.formats.tables.table import LITERAL, parts_of
from sccbench.formats.text.columns import ERROR_VALUES, about_error_value
from sccbench.formats.text.fields import NEVER_NAMES
from sccbench.graph import bitmap
from sccbench.graph.edges import Edges
from sccbench.graph.edges.numbering import mark_numbers
from sccbench.graph.strings import PackedStrings
from sccbench.jit import Team
from sccbench.support.wording import counted

_SAMPLED = 2048  # edges whose names are looked at, or four times the root of the vertices
_FIRST_EDGES = 1 << 17  # these mostly show that sources are targets too
_APART = 50  # the ends are apart if fewer than one in this many sources is a target
_CHUNK = 1 << 16  # names
_MAYBE_MISSING = ("", "NaN", "nan", "None", "null", "N/A", "n/a", "(null)", *NEVER_NAMES)  # NA is a continent
_SIGNS = re.compile(r"[-=+]{2,}>?|[-=]>|<-+>?|[→|]")  # arrows and rules
_FRAGMENT = re.compile(rf"[(\[{{<][^)\]}}>]*|[^(\[{{<]*[)\]}}>]|[^:]+:|{_SIGNS.pattern}")
_VERSIONED = re.compile(r"^([\w./@-]+?)( ?\(?(?:[<>=~!^]+ ?|@[v^~]?)[0-9].*)", re.M)
_FRACTION = re.compile(r"-?[0-9]+\.[0-9]+")
_BEFORE_SUFFIX = re.compile(r"(?<=[\w)\]])[^\w-]")
_UNSEEN = re.compile("[\xad\u200b\u200e\u200f\u2060\ufeff]")
_ODD_SPACE = re.compile("[\t\xa0\u2000-\u200a\u202f\u205f]")
_HYPHEN = re.compile("[\u2010\u2011]")
_AS_MEANT = "If the names are right as they are, pass --names."
Pairs = list[tuple[str, str]]


def judged(team: Team, edges: Edges, options: ReadOptions) -> Edges:
    """The same edges, with a note for each trace."""
    if not isinstance(names := edges.ids, PackedStrings) or not edges.lines:
        return edges
    edges.notes += map(about_error_value, among(edges, ERROR_VALUES)[:1])
    rows = np.linspace(0, edges.lines - 1, min(edges.lines, max(_SAMPLED, 4 * int(len(names) ** 0.5))), dtype=np.int64)
    sources, targets = (names.chosen(column[rows]).strings.tolist() for column in edges.columns)
    share = share_of_both(team, edges)
    found = [] if options.names else _of_names(edges, options, list(zip(sources, targets, strict=True)), share)
    is_in_doubt = found or any(type(note) is not Aside for note in edges.notes)
    if edges.reading.ends_are_guessed and edges.lines > 1 and not share and not is_in_doubt:
        found.append(
            f"no name is both a source and a target. If the first edge joins {sources[0]!r} to {targets[0]!r}, "
            "confirm that with --columns. If not, the columns or the delimiter are others."
        )
    edges.notes += found + ([] if options.names else _twins(names))
    return edges


def among(edges: Edges, words: set[str] | tuple[str, ...]) -> list[str]:
    """Those of the words that are names. Only ascending names are searched."""
    if not isinstance(names := edges.ids, PackedStrings) or not edges.ids_ascend:
        return []
    return [word for word in sorted(words) if names[min(bisect_left(names, word), len(names) - 1)] == word]


def share_of_both(team: Team, edges: Edges) -> float:
    """Of the sources or of the targets, whichever are fewer, that are the other too. A large share may be rough."""
    for stop in sorted({min(_FIRST_EDGES, edges.lines), edges.lines}):
        sources, targets = (mark_numbers(team, [column[:stop]], edges.vertices) for column in edges.columns)
        share = bitmap.count(sources & targets) / max(min(bitmap.count(sources), bitmap.count(targets)), 1)
        if share * _APART >= 1:
            break
    return share


def _of_names(edges: Edges, options: ReadOptions, pairs: Pairs, share: float) -> list[str]:
    sides = [{pair[side] for pair in pairs} for side in (0, 1)]
    if edges.reading.may_hide_missing and (words := among(edges, _MAYBE_MISSING)):
        return [f"{words[0]!r} was read as a name. If it marks a missing value, remove those rows. {_AS_MEANT}"]
    if not options.split and (found := _list_in_a_name(sides, edges.vertices)):
        cause = f"the name {found[0][:60]!r} looks like a list of names."
        cure = Cure("a cell lists several", split=found[1])
        return [f"{cause} {cure} {_AS_MEANT}" if edges.reading.is_of_a_table else f"{cause} {_AS_MEANT}"]
    for own in sides:
        odd = sorted(name for name in own if not (name[:1] + name[-1:]).isalnum() and _FRAGMENT.fullmatch(name))
        if odd := list(filter(_SIGNS.fullmatch, odd)) or (odd if 4 * len(odd) > len(own) else []):
            return [f"the name {odd[0][:60]!r} looks like a piece of some other notation. {_AS_MEANT}"]
    fractions = [list(filter(_FRACTION.fullmatch, own)) for own in sides]
    if 4 * len(fractions[1]) > len(sides[1]) and not fractions[0]:
        return [f"the target {min(fractions[1])!r} looks like a weight. {_AS_MEANT}"]
    if twins := _variant(pairs, sides) if share * _APART < 1 else _with_version(sides):
        how_often = "many targets are never sources" if share else "no target is ever a source"
        cause = f"{how_often}, yet {twins[0][:60]!r} and {twins[1][:60]!r} differ only in {twins[2]}."
        return [f"{cause} If they are one vertex, spell it one way in the source. {_AS_MEANT}"]
    return []


def _list_in_a_name(sides: list[set[str]], vertices: int) -> tuple[str, str] | None:
    """And its separator. The commoner that sign is in names, the more of the parts must be names too."""
    known, texts = sides[0] | sides[1], ["\0".join(own) for own in sides]
    literals = [sorted(filter(LITERAL.fullmatch, own)) for own in sides]
    if bool(literals[0]) != bool(literals[1]) and 4 * len(literals[0] + literals[1]) > len(sides[bool(literals[1])]):
        return (literals[0] + literals[1])[0], ","
    for separator in (sign for sign in ";|\n,+ " if sign in texts[0] + texts[1]):
        is_one_sided, is_rare = (separator in texts[0]) != (separator in texts[1]), separator in ";|\n"
        names = sorted(name for name in known if separator in name) if is_one_sided or is_rare else []
        least = 1 if is_one_sided and separator not in "+ " else 2
        lists = [name for name in names if sum(part in known for part in parts_of(name, separator)) >= least]
        if (lists and 2 * len(lists) * vertices >= len(names) * len(known)) or (
            is_one_sided and is_rare and 8 * len(names) > len(known)
        ):
            return (lists or names)[0], separator.replace("\n", "\\n")
    return None


def _with_version(sides: list[set[str]]) -> tuple[str, str, str] | None:
    """Some targets are a source and then `>=2` or the like, which no source has."""
    sources, targets = (_VERSIONED.findall("\n".join(sorted(own))) for own in sides)
    found = [(stem, stem + rest, "a suffix") for stem, rest in targets if stem in sides[0]]
    return found[0] if not sources and 10 * len(found) > len(sides[1]) else None


def _variant(pairs: Pairs, sides: list[set[str]]) -> tuple[str, str, str] | None:
    """A source and a target that may be one vertex, and how they differ."""
    folds = {"letter case": str.casefold, "leading zeros": lambda name: re.sub(r"0(?<![0-9]0)0*(?=[0-9])", "", name)}
    for how, fold in folds.items():
        sources, targets = (set(fold("\0".join(own)).split("\0")) for own in (sides[0], sides[1] - sides[0]))
        for form in sorted(sources & targets)[:1]:
            alike = [[name for name in own if fold(name) == form] for own in (sides[0], sides[1] - sides[0])]
            if all(alike):
                return min(alike[0]), min(alike[1]), how
    for side in (1, 0):  # an edge from `a` to `a.b` is to a part of it
        for pair in (pair for pair in pairs if not pair[side].startswith(pair[1 - side])):
            stems = (pair[side][: end.start()] for end in _BEFORE_SUFFIX.finditer(pair[side]))
            if stem := next((stem for stem in stems if stem in sides[1 - side]), None):
                return stem, pair[side], "a suffix"
    return None


def _twins(names: PackedStrings) -> list[str]:
    """Different names that a reader of the file could not tell apart."""
    text, offsets = names.text, names.offsets
    if text.min(initial=0xFF) >= ord(" ") and text.max(initial=0) < 0x80:
        spaces = np.flatnonzero(text == ord(" "))
        rims = np.concatenate([offsets[:-1], offsets[1:] - 1]).clip(0, len(text) - 1) if len(spaces) else spaces
        if not (np.diff(spaces) == 1).any() and not (text[rims] == ord(" ")).any():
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
    cause = f"{some_have} a twin that looks the same but is another vertex, as {first!a} and {second!a}."
    return [Aside(f"{cause} {_AS_MEANT}")]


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

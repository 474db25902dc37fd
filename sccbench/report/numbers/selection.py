"""Which part of a sweep to show, under what names, against what, and at what size."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sccbench.errors import UsageError, unknown

_ENDINGS = re.compile(
    r"(?<=[^/\\])(\.(txt|el|wel|edges|[ct]sv|mtx|gr|bin|npz|graph|properties|konect|parquet|arrow|feather|xlsx|json|dot|gv"
    r"|graphml|gexf|gml|net|paj|sif|adjlist|tar|tgz|zip|gz|bz2|xz|zst))+$",
    re.I,
)


class Baseline(NamedTuple):
    algorithm: str
    threads: int | None  # None: at the thread count of whatever is compared with it


@dataclass(frozen=True, kw_only=True)
class Selection:
    """As typed. What is empty was not given."""

    graphs: Sequence[str] = ()
    algorithms: Sequence[str] = ()
    rename: Sequence[str] = ()
    colours: Sequence[str] = ()
    over: str | None = None
    width: float | None = None  # in inches
    footer: bool = True
    published: bool = False  # whether others' measurements are drawn beside ours


class DisplayNames:
    """A sweep's graphs and algorithms, as a user may call them."""

    def __init__(self, graphs: list[str], algorithms: list[str], rename: Sequence[str]) -> None:
        self._known = {"graph": graphs, "algorithm": algorithms}
        self.new: dict[str, str] = {}
        for argument in rename:
            self._add_renaming(argument)
        for kind, names in self._known.items():
            shown = [self.new.get(name, name) for name in names]
            if twice := [name for name in shown if shown.count(name) > 1]:
                both = " and ".join(name for name in names if self.new.get(name, name) == twice[0])
                raise UsageError(f"--rename would give two {kind}s the name {twice[0]!r}: {both}. Rename one of them.")
        shorter = {name: _ENDINGS.sub("", name) for name in graphs}
        taken = Counter([*shorter.values(), *self.new.values()])
        self.new = {name: own for name, own in shorter.items() if own != name and taken[own] == 1} | self.new

    def colours(self, arguments: Sequence[str]) -> dict[str, str]:
        chosen = {}
        for argument in arguments:
            from matplotlib.colors import is_color_like  # slow, and a table needs no other part of matplotlib

            name, _, colour = argument.rpartition("=")
            if not name or not is_color_like(colour := colour.strip()):
                raise UsageError(f"--colour takes NAME=COLOUR, as in auto=teal or 'auto=#0072B2', not {argument!r}.")
            chosen[self.one("algorithm", name)] = colour
        return chosen

    def chosen(self, kind: str, arguments: Sequence[str]) -> list[str]:
        """In the order given; all of them if none is."""
        words = [word for argument in arguments for word in self._split(kind, argument)]
        return list(dict.fromkeys(self.one(kind, word) for word in words)) or self._known[kind]

    def one(self, kind: str, word: str) -> str:
        matches = self._matches(kind, word)
        if len(matches) > 1:
            raise UsageError(f"{word!r} could be any of these {kind}s: {'; '.join(matches)}.")
        if not matches:
            raise unknown(f"{kind} in this sweep:", word, self._known[kind])
        return matches[0]

    def baseline(self, argument: str) -> Baseline:
        at_count = re.fullmatch(r"(.+)@(\d+)", argument)
        if at_count and not self._matches("algorithm", argument):
            return Baseline(self.one("algorithm", at_count[1]), int(at_count[2]))
        return Baseline(self.one("algorithm", argument), None)

    def _matches(self, kind: str, word: str) -> list[str]:
        """By its name, its new name, either in any case, or what stands before its first colon or dot."""
        names, word = self._known[kind], word.strip()
        exact = [name for name in names if name == word] or [name for name in names if self.new.get(name) == word]
        any_case = [name for name in names if word.lower() in (name.lower(), self.new.get(name, name).lower())]
        starts = (
            name
            for name in names
            if word.lower() in (re.split("[:.]", name)[0].lower(), _ENDINGS.sub("", name).lower())
        )
        return exact or any_case or list(starts)

    def _split(self, kind: str, argument: str) -> list[str]:
        """At commas, but not those within a name."""
        parts, words = argument.split(","), []
        while parts:
            known = (size for size in range(len(parts), 1, -1) if self._matches(kind, ",".join(parts[:size])))
            size = next(known, 1)
            words.append(",".join(parts[:size]))
            parts = parts[size:]
        return words

    def _add_renaming(self, argument: str) -> None:
        """A generator's spec has `=` in it too, so the longest old name that fits is meant."""
        signs = [sign.start() for sign in re.finditer("=", argument)]
        if not signs:
            raise UsageError(f"--rename takes OLD=NEW, not {argument!r}.")
        for sign in reversed(signs):
            old, new = argument[:sign], argument[sign + 1 :].strip()
            kinds = [kind for kind in self._known if self._matches(kind, old)]
            if kinds and not new:
                raise UsageError(f"--rename {argument} gives no new name.")
            if kinds:
                self.new |= {self.one(kind, old): new for kind in kinds}
                return
        raise unknown("name to rename:", argument[: signs[-1]], [*self._known["graph"], *self._known["algorithm"]])

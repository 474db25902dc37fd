"""A row of a table as fields, and what the words of a header mean."""

import re
from dataclasses import dataclass

from sccbench.formats.text.fields import MISSING_WORDS

TICKS = ("true", "x", "✓")  # entries of a matrix
TITLE_ROWS = 20  # a header is looked for this far down
NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
EXTRA = re.compile(
    r"(weight|w|value|amount|cost|count|length|distance|rating|sign|time|timestamp|date|year|type|label)s?"
)
# What a header calls the column of ids, the most certain first.
_ID_WORDS = (r".*:id(\(.*\))?", r"((node|vertex)[ _]?)?ids?", "nodes?|vertex|vertices|key|index", "names?|label")
_FILLER = "(?:node|vertex|user|page|id|name|label){0,3}"
# Words for the two ends of an edge, the most certain first. The last two pairs may also be times.
_ENDS = [
    tuple(f"{_FILLER}({words}){_FILLER}" for words in pair)
    for pair in (
        ("source|src|origin", "target|tgt|trg|dst|dest|destination|sink"),
        ("(node|vertex|id)[1a]", "(node|vertex|id)[2b]"),
        ("sender|tail|citing|follower", "receiver|recipient|head|cited|followee|followed"),
        ("from", "to"),
        ("start", "end"),
    )
]
_CERTAIN_PAIRS = 3
_RELATION = re.compile(r"(rel|relation|relationship|predicate)(id|type|name|label)?")
_OF_TRIPLES = [[f"{end}(entity)?{_FILLER}" for end in pair] for pair in (("head", "tail"), ("subject", "object"))]
TIME = re.compile("time|date|year|month|day|hour|valid|ts$")
_NEO4J = [re.compile(rf"[^:]*:{end}_ID\s*(?:\((.*?)\))?\s*(\{{.*\}})?", re.I) for end in ("START", "END")]


@dataclass
class Row:
    index: int
    line: str
    fields: list[str]

    @classmethod
    def of(cls, fields: list[str]) -> "Row":
        return cls(0, ",".join(fields), fields)

    @property
    def filled(self) -> int:
        return sum(map(bool, self.fields))

    @property
    def words(self) -> list[str]:
        return [re.sub(r"[\W_]", "", name.lower()) for name in self.fields]

    def parts(self, column: int) -> list[str]:
        """The words of a title such as `fromAddress`."""
        return [part.lower() for part in re.findall(r"[A-Z]?[a-z0-9]+|[A-Z]+(?![a-z])", self.fields[column])]

    def numbers(self, columns: tuple[int, int]) -> int:
        return sum(c < len(self.fields) and bool(NUMBER.fullmatch(self.fields[c])) for c in columns)

    def missing(self, columns: tuple[int, int]) -> int:
        return sum(c < len(self.fields) and self.fields[c].lower() in MISSING_WORDS for c in columns)

    def unknown_words(self, stop: int, besides: tuple[int, int]) -> int:
        words = (word for i, word in enumerate(self.words[:stop]) if i not in besides)
        return sum(word not in ("", "id", "index") and not EXTRA.fullmatch(word) for word in words)

    def find(self, pair: str) -> tuple[int, int] | None:
        """The columns that `A,B` names, in any letter case if none has the same."""
        for fold in (str, str.lower):
            names, wanted = [fold(name) for name in self.fields], [fold(part.strip()) for part in pair.split(",")]
            if all(name in names for name in wanted):
                return names.index(wanted[0]), names.index(wanted[1])
        return None

    def ends(self) -> tuple[int, int] | None:
        """The source and target columns, if this is a header that names them."""
        if all(map(NUMBER.fullmatch, self.fields)):
            return None
        if self.fields == ["", "0", "1"]:  # as pandas writes pairs
            return 1, 2
        found = [[i for i, name in enumerate(self.fields) if pattern.fullmatch(name)] for pattern in _NEO4J]
        if all(found):
            return found[0][0], found[1][0]
        words = self.words
        for certainty, pair in enumerate(_ENDS):
            if certainty == _CERTAIN_PAIRS - 1 and (triple := self._of_a_triple()):
                return triple
            found = [[i for i, word in enumerate(words) if re.fullmatch(pattern, word)] for pattern in pair]
            if all(found):
                source, target = (min(at, key=lambda i: len(words[i])) for at in found)
                is_certain = certainty < _CERTAIN_PAIRS or words[source] not in ("from", "start")
                if is_certain or self.unknown_words(min(source, target), (source, target)) < 2:
                    return source, target
        return self._u_and_v() or self._mirrored()

    def known_ends(self) -> list[tuple[int, int]]:
        """Each column whose name is that of an end, with 0 for a source and 1 for a target."""
        return [
            (column, side)
            for column, word in enumerate(self.words)
            for side in (0, 1)
            if any(re.fullmatch(pair[side], word) for pair in _ENDS) or _NEO4J[side].fullmatch(self.fields[column])
        ]

    def spaces(self, columns: tuple[int, int]) -> tuple[str, str] | None:
        """The two spaces of ids that Neo4j's header puts these columns in, if they differ."""
        fields = [self.fields[c] if c < len(self.fields) else "" for c in columns]
        matches = [_NEO4J[0].fullmatch(name) or _NEO4J[1].fullmatch(name) for name in fields]
        names = [match[1] or "" for match in matches if match]
        return (names[0], names[1]) if len(set(names)) == 2 else None

    def _of_a_triple(self) -> tuple[int, int] | None:
        """An arc runs from its tail to its head, but a knowledge graph's relation runs from its head to its tail."""
        words = self.words
        for pair in _OF_TRIPLES:
            head, tail = (next((i for i, word in enumerate(words) if re.fullmatch(end, word)), -1) for end in pair)
            between = words[head + 1 : tail]
            is_between = len(between) == 1 and (between[0] in ("type", "label") or not EXTRA.fullmatch(between[0]))
            if min(head, tail) >= 0 and (is_between or any(map(_RELATION.fullmatch, words))):
                return head, tail
        return None

    def _u_and_v(self) -> tuple[int, int] | None:
        """NetworkX's and OSMnx's words. They might be names, so the other columns must be a header's too."""
        words = self.words
        if len(words) < 3 or "u" not in words or "v" not in words:
            return None
        columns = words.index("u"), words.index("v")
        return columns if "key" in words or not self.unknown_words(len(words), columns) else None

    def _mirrored(self) -> tuple[int, int] | None:
        """The only pair such as `from_address` and `to_address` that is not of times. Ids win over the rest."""
        names = list(map(self.parts, range(len(self.fields))))
        opposite = {"from": "to", "source": "target", "src": "dst"}
        pairs = []
        for source, name in enumerate(names):
            mirror = [opposite.get(part, part) for part in name]
            if len(name) > 1 and mirror != name and mirror in names and not TIME.search("".join(name)):
                pairs.append((source, names.index(mirror)))
        pairs = [pair for pair in pairs if "id" in names[pair[0]]] or pairs
        has_numbers = any(map(NUMBER.fullmatch, self.fields))
        return pairs[0] if len(pairs) == 1 and len(names) > 2 and not has_numbers else None


def id_column(titles: list[str]) -> int | None:
    found = (at for pattern in _ID_WORDS for at, title in enumerate(titles) if re.fullmatch(pattern, title, re.I))
    return next(found, None)


def names_the_ends(titles: list[str]) -> bool:
    return Row.of(titles).ends() is not None


def positions_in(columns: str | None) -> tuple[int, int] | None:
    match = re.fullmatch(r"\s*([1-9][0-9]{0,5})\s*,\s*([1-9][0-9]{0,5})\s*", columns or "")
    return (int(match[1]) - 1, int(match[2]) - 1) if match else None


def heads_a_matrix(titles: list[str], rows: list[list[str]]) -> bool:
    """Whether the titles after the first are the labels in the first column, above numbers. A few faults may pass."""
    labels, firsts = titles[1:], [row[0] for row in rows]
    if len(labels) < 2 or len(firsts) < 2 or NUMBER.fullmatch(titles[0]) or labels in (["0", "1"], ["0", "1", "2"]):
        return False  # the last are pandas' titles for a table that has none
    if len(set(labels)) < len(labels) or 3 * len(set(firsts) & set(labels)) < 2 * len(firsts):
        return False
    cells = [cell.lower().replace(",", ".") for row in rows[:TITLE_ROWS] for cell in row[1:]]
    words = [cell for cell in cells if cell not in ("", "false", *TICKS, *MISSING_WORDS) and not NUMBER.fullmatch(cell)]
    return 5 * len(words) < len(cells)

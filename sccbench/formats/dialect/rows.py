"""The first rows of an edge list as fields: which delimiter splits them, and what a header's words mean."""

import csv
import re
from dataclasses import dataclass

TITLE_ROWS = 20  # a header is looked for this far down
NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
EXTRA = re.compile(r"(weight|w|value|cost|count|length|distance|rating|sign|time|timestamp|date|year|type|label)s?")
_DELIMITERS = "\t;,|"  # in order of preference; blanks are the last resort
_NETWORKX = re.compile(r"\S+ \S+ \{.*\}$")
_FILLER = "(?:node|vertex|user|page|id|name|label){0,3}"
# Words for the two ends of an edge, the most certain first. The last two pairs may also be times.
_ENDS = [
    tuple(re.compile(f"{_FILLER}({words}){_FILLER}") for words in pair)
    for pair in (
        ("source|src|origin", "target|tgt|trg|dst|dest|destination|sink"),
        ("(node|vertex|id)[1a]", "(node|vertex|id)[2b]"),
        ("sender|tail|citing|follower", "receiver|recipient|head|cited|followee|followed"),
        ("from", "to"),
        ("start", "end"),
    )
]
_CERTAIN_PAIRS = 3


@dataclass
class Row:
    index: int
    line: str
    fields: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.fields))

    @property
    def words(self) -> list[str]:
        return [re.sub(r"[\W_]", "", name.lower()) for name in self.fields]

    def numbers(self, columns: tuple[int, int]) -> int:
        return sum(c < len(self.fields) and bool(NUMBER.fullmatch(self.fields[c])) for c in columns)

    def unknown_words(self, stop: int, besides: tuple[int, int]) -> int:
        words = (word for i, word in enumerate(self.words[:stop]) if i not in besides)
        return sum(word not in ("", "id", "index") and not EXTRA.fullmatch(word) for word in words)

    def ends(self) -> tuple[int, int] | None:
        """The source and target columns, if this is a header that names them."""
        words = self.words
        for certainty, pair in enumerate(_ENDS):
            found = [[i for i, word in enumerate(words) if pattern.fullmatch(word)] for pattern in pair]
            if all(found):
                source, target = (min(at, key=lambda i: len(words[i])) for at in found)
                if certainty < _CERTAIN_PAIRS or self.unknown_words(min(source, target), (source, target)) < 2:
                    return source, target
        return None


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^ \t]+', line.replace("\xa0", " "))]
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a field beyond the module's limit
        fields = line.split(delimiter)
    return [word.strip(" \t\xa0\x1a") for word in fields]


def rows_of(lines: list[tuple[int, str]], delimiter: str) -> list[Row]:
    rows = (Row(index, line, split(line, delimiter)) for index, line in lines)
    return [row for row in rows if row.filled]


def delimiter_of(lines: list[tuple[int, str]]) -> str:
    """The one that gives a known header, or else numbers, or else two fields, on most lines."""
    if all(_NETWORKX.match(line) for _, line in lines):
        return " "
    tables = {d: rows_of(lines, d) for d in (*_DELIMITERS, " ") if d == " " or any(d in line for _, line in lines)}
    splits = {d: sum(row.filled > 1 for row in rows) for d, rows in tables.items()}
    likely = [d for d in tables if d != " " and splits[d] and 2 * splits[d] >= len(tables[d])]
    likely.sort(key=lambda d: -splits[d])
    for delimiter in likely:
        if any(row.ends() for row in tables[delimiter][:TITLE_ROWS]):
            return delimiter
    numbers = {d: sum(row.numbers((0, 1)) == 2 for row in rows) for d, rows in tables.items()}
    for delimiter in likely:
        if numbers[delimiter]:
            return delimiter
    return likely[0] if likely and 2 * numbers[" "] <= splits[" "] else " "

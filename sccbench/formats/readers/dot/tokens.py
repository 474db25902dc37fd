"""The words and signs of DOT."""

import re

from sccbench.errors import InputError

ID, QUOTED, END = "an id", "a quoted id", "the end of the file"  # other tokens' kinds are their own text
_KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))
_LETTER = r"A-Za-z_\x80-\U0010ffff"
_TOKEN = re.compile(
    r"(?:[ \t\r\n\f\v\ufeff\x1a]++|//[^\r\n]*+|#[^\r\n]*+|/\*.*?\*/)*+"
    r'(?:"((?:[^"\\]++|\\.)*+)"'
    r"|(->|--|[{}\[\];,=:+<])"
    rf"|([{_LETTER}][{_LETTER}0-9]*+|-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?))"
    r"|(.|\Z))",
    re.S,
)
_ESCAPE = re.compile(r"\\(\r\n|.)", re.S)
_UNESCAPED = {'"': '"', "\n": "", "\r\n": ""}  # every other backslash stays
_ANGLE = re.compile("[<>]")


class Tokens:
    """`kind` and `value` are those of the next one."""

    def __init__(self, name: str, text: str) -> None:
        self._name, self._text, self._at = name, text, 0
        self.kind = self.value = ""
        self.advance()

    def done(self) -> float:
        return self._at / max(len(self._text), 1)

    def advance(self) -> None:
        token = _TOKEN.match(self._text, self._at)
        assert token is not None
        quoted, sign, word, stray = token.groups()
        self._at = token.end()
        if quoted is not None:
            self.kind, self.value = QUOTED, _ESCAPE.sub(_unescaped, quoted) if "\\" in quoted else quoted
        elif word:
            self.kind, self.value = word.lower() if word.lower() in _KEYWORDS else ID, word
        elif sign == "<":
            self.kind, self.value = QUOTED, self._html()
        elif sign or not stray:
            self.kind = self.value = sign or END
        elif stray == '"' or self._text.startswith("/*", self._at - 1):
            raise self.error("a quote or a comment is never closed.")
        else:
            raise self.error(f"{stray!r} has no meaning in DOT. If it is part of a name, put the name in quotes.")

    def _html(self) -> str:
        start, depth = self._at, 1
        for angle in _ANGLE.finditer(self._text, start):
            depth += 1 if angle[0] == "<" else -1
            if not depth:
                self._at = angle.end()
                return self._text[start : angle.start()]
        raise self.error("a `<` is never closed.")

    def take(self, kind: str) -> bool:
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> None:
        if not self.take(kind):
            raise self.unexpected(f"`{kind}`")

    def is_id(self) -> bool:
        return self.kind is ID or self.kind is QUOTED

    def id(self) -> str:
        """Quoted ones may be joined by `+`."""
        if not self.is_id():
            raise self.unexpected(ID)
        kind, parts = self.kind, [self.value]
        self.advance()
        while kind is QUOTED and self.take("+"):
            parts.append(self.value)
            if not self.take(QUOTED):
                raise self.unexpected(QUOTED)
        return "".join(parts)

    def unexpected(self, wanted: str) -> InputError:
        return self.error(f"expected {wanted}, not {END if self.kind == END else repr(self.value[:40])}.")

    def error(self, problem: str) -> InputError:
        before = self._text[: self._at]
        line = 1 + before.count("\n") + before.count("\r") - before.count("\r\n")
        return InputError(f"{self._name}, line {line}: {problem}")


def _unescaped(escape: re.Match[str]) -> str:
    return _UNESCAPED.get(escape[1], escape[0])

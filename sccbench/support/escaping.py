"""Keeping users' names as text wherever they are written."""

import re
import unicodedata

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")
_PLAIN = re.compile(r"[^\s,→'\"][^\s,→]*")
_SIGNS = {"→": "->", "×": "x", "†": "*", "–": "-", "±": "+-", "“": '"', "”": '"'}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "×": r"$\times$", "†": r"\dag{}", "–": "--"}
_LATEX |= {"[": "{[}", "*": "{*}"} | {character: f"\\{character}" for character in "&%$#_{}"}
_ACCENTS = set("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327")  # all but the ogonek


def spreadsheet_safe(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell) else cell


def reversibly_safe(cell: str) -> str:
    """A cell that only looks as if it had been made safe gets an apostrophe too."""
    return f"'{cell}" if _is_formula_behind_apostrophes(cell) else cell


def before_made_safe(cell: str) -> str:
    return cell.removeprefix("'") if _is_formula_behind_apostrophes(cell) else cell


def _is_formula_behind_apostrophes(cell: str) -> bool:
    return spreadsheet_safe(bare := cell.lstrip("'")) != bare


def shown(name: object) -> str:
    """Quoted unless it is plain, so that no name can pass for two or steer the terminal."""
    text = str(name)
    return text if _PLAIN.fullmatch(text) and text.isprintable() else repr(text)


def printable(text: str) -> str:
    """With an escape in place of each character that could steer a terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def without_credentials(text: str) -> str:
    """With no user or password in any web address. The user goes too, since it may be a token."""
    return re.sub(r"(?i)\b(https?://)[^/\s]*@", r"\1", text)


def plainer_signs(error: UnicodeError) -> tuple[str, int]:
    """For a console that is not UTF-8: our signs in ASCII, and escapes for the letters of a name that it lacks."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_SIGNS.get(c) or ascii(c)[1:-1] for c in error.object[error.start : error.end]), error.end


def typesettable(text: str) -> str:
    """With its code point in place of each character that would stop pdfLaTeX."""
    return "".join(letter if _is_typesettable(letter) else f"U+{ord(letter):04X}" for letter in text)


def _is_typesettable(letter: str) -> bool:
    base, *accents = list(unicodedata.normalize("NFD", letter))
    is_accented = letter < "\u017f" and base.isascii() and set(accents) <= _ACCENTS
    return (is_accented and letter.isprintable()) or letter in _LATEX or letter in "ßæÆøØłŁœŒ±—‘’“”"


def latex(text: str) -> str:
    return typesettable(text).translate(str.maketrans(_LATEX))


def markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.splitlines()))

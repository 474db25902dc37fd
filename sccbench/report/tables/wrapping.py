"""Breaking text into lines of a given width. Names have few spaces, so their punctuation serves too."""

import re
from collections.abc import Callable


def lines_of(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    lines = [""]
    for word in _pieces(text, width, measure):
        if lines[-1] and measure((lines[-1] + word).rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def _pieces(text: str, width: float, measure: Callable[[str], float]) -> list[str]:
    """Cut at the best places that leave every piece narrow enough: spaces, commas and colons, dashes, or anywhere."""
    pieces = [text]
    for cut in (r"(?<= )", r"(?<=[,:;/])", r"(?<=[-_=.])", r"(?<=.)"):
        cut_up = (re.split(cut, piece) if measure(piece.rstrip()) > width else [piece] for piece in pieces)
        pieces = [part for parts in cut_up for part in parts if part]
    return pieces

"""Breaking text into lines, and a table into groups of columns. Names have few spaces, so punctuation serves too."""

import re
from collections.abc import Callable, Mapping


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


def column_groups(widths: Mapping[int, float], keys: int, room: float) -> list[list[int]]:
    """Each starts with the key columns."""
    key_columns = [column for column in widths if column < keys]
    groups = [key_columns.copy()]
    for column in (column for column in widths if column >= keys):
        if groups[-1] != key_columns and sum(widths[i] for i in [*groups[-1], column]) > room:
            groups.append(key_columns.copy())
        groups[-1].append(column)
    return groups

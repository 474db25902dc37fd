"""The colour and marker of each algorithm and phase. An algorithm's depend on its name, unless a user chooses."""

import itertools
import zlib
from typing import NamedTuple

from sccbench.bench.store.rows import OUTSIDE_PHASES

GREY, LIGHT_GREY, SHADE = "#555555", "#bbbbbb", "#f0f0f0"

# Okabe and Ito's colours, then Tol's: both sets are told apart under the common kinds of colour blindness.
_COLOURS = (
    *("#E69F00", "#009E73", "#0072B2", "#D55E00", "#CC79A7", "#56B4E9"),
    *("#332288", "#999933", "#882255", "#44AA99", "#DDCC77"),
)
_FURTHER_COLOURS = (
    *("#000000", "#EE3377", "#8C564B", "#7B3FC4", "#117733", "#B30000", "#17BECF"),
    *("#86C400", "#FF00FF", "#FF8C8C", "#003F5C", "#6B6B00", "#9999FF"),
)
_MARKERS = "s^oDvPX<>hp*"
_ALGORITHMS = (
    *("baseline", "method1", "method2", "auto", "dcsc", "multipivot"),
    *("sccmulti", "sccmulti-pa", "multistep", "dcsc-mid", "scipy"),
)
_RELATED = (  # they appear together, so each has one of the further colours to itself
    *("log-n-queries", "gpu-hybrid", "gpu-fbtrim", "gpu-hybrid-no-wcc", "igraph", "networkit", "rustworkx"),
    *("gpu-hybrid-topo", "gpu-hybrid-topo-lb", "gpu-hybrid-data", "gpu-hybrid-data-lb", "mpi-sccmulti"),
    *("colouring", "ispan", "obf", "nscc", "method2-no-trim", "method2-no-trim2"),
    *("pasgal", "gbbs", "multistep-cpp", "ispan-cpp", "par-scc", "par-scc-method1", "par-scc-baseline"),
    *("wang", "ufscc-cpp", "ufscc", "ecl-scc", "fb-ai-trim", "fb-full-trim", "fb-no-trim"),
)
_PHASES = ("trim", "trim-again", "parallel-fwbw", "wcc", "recursive-fwbw", "reach", "tarjan")
PAPER_NAMES = {
    "trim": "Par-Trim",
    "parallel-fwbw": "Par-FWBW",
    "trim-again": "Par-Trim'",
    "wcc": "Par-WCC",
    "recursive-fwbw": "Recur-FWBW",
}


class LineStyle(NamedTuple):
    colour: str
    marker: str


class BarStyle(NamedTuple):
    colour: str
    hatch: str  # once the colours have run out
    label: str


def of_algorithms(names: list[str], chosen: dict[str, str] | None = None) -> dict[str, LineStyle]:
    """Should two names give the same colour and marker, the second gets another marker."""
    styles: dict[str, LineStyle] = {}
    for name in names:
        colour, first = _colour_and_place(name)
        colour = (chosen or {}).get(name, colour)
        choices = [LineStyle(colour, _MARKERS[(first + step) % len(_MARKERS)]) for step in range(len(_MARKERS))]
        styles[name] = next((style for style in choices if style not in styles.values()), choices[0])
    return styles


def _colour_and_place(name: str) -> tuple[str, int]:
    if name == "tarjan":
        return GREY, _MARKERS.index("o")
    if name in _ALGORITHMS:
        return _COLOURS[_ALGORITHMS.index(name)], _ALGORITHMS.index(name)
    number = _RELATED.index(name) if name in _RELATED else zlib.crc32(name.encode(errors="replace"))
    return _FURTHER_COLOURS[number % len(_FURTHER_COLOURS)], number


def of_phases(names: list[str]) -> dict[str, BarStyle]:
    """The usual phases keep their colour in every sweep, and the others take the free ones."""
    places = {name: _PHASES.index(name) for name in names if name in _PHASES}
    free = (place for place in itertools.count() if place not in places.values())
    places |= {name: next(free) for name in names if name not in (*_PHASES, OUTSIDE_PHASES)}
    colours = _COLOURS + _FURTHER_COLOURS[1:]
    styles = {OUTSIDE_PHASES: BarStyle(LIGHT_GREY, "", OUTSIDE_PHASES)}
    for name, place in places.items():
        styles[name] = BarStyle(
            colours[place % len(colours)], "//" * (place // len(colours)), PAPER_NAMES.get(name, name)
        )
    return styles
